"""Finds a package's modules, so that adding a declaration never means editing a list."""

import importlib
import pkgutil
from types import ModuleType
from typing import Any


def modules_in(package: str) -> list[ModuleType]:
    """In the order of their names."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = sorted(module.name for module in found if not module.name.startswith("_"))
    return [importlib.import_module(f"{package}.{name}") for name in names]


def declared_in(package: str, name: str) -> list[Any]:
    """Everything that the package's modules list under `name`."""
    return [each for module in modules_in(package) for each in getattr(module, name, ())]
