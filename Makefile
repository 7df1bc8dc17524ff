PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint bench lock

install: .venv/installed

.venv/installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

demo: install
	$(BIN)/gridpost demo

# gridstatus needs pandas 2, so ERCOT's clients get an environment of their own.
.venv-clients/installed: tests/ercot_clients/requirements.lock
	$(PYTHON) -m venv .venv-clients
	.venv-clients/bin/python -m pip install --quiet --no-compile --requirement $<
	touch $@

test: install .venv-clients/installed
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv. The lock holds names and versions only, so it installs from any index.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	uv pip compile tests/ercot_clients/requirements.in --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file tests/ercot_clients/requirements.lock
