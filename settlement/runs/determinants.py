"""The vocabulary of the extracts and the explanations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Determinant:
    meaning: str
    unit: str
    section: str
    formula: str = ""
    """Empty for an input."""


_PRICE = "max(floor, Σ w·TLMP·LMP / Σ w·TLMP + Σ TLMP·adder / 900)"
_PLAIN_PRICE = "max(floor, Σ TLMP·LMP / 900 + Σ TLMP·adder / 900)"

REAL_TIME = {
    "NET": Determinant("Reading at the point of interconnection", "MWh", "10.3.2.3"),
    "WSL": Determinant("Reading of Wholesale Storage Load", "MWh", "10.3.2.5"),
    "NONWSL": Determinant("Reading of charging that is not WSL", "MWh", "10.3.2.5"),
    "CLR": Determinant("Reading of a Controllable Load Resource", "MWh", "10.3.2.3"),
    "MEB": Determinant(
        "Net energy at the bus",
        "MWh",
        "10.3.2.3",
        "NET - WSL - NONWSL - CLR; before RTC, an ESR's WSL is not taken out",
    ),
    "MEBL": Determinant(
        "Energy drawn at the bus that settles at the node",
        "MWh",
        "10.3.2.5",
        "WSL + NONWSL + CLR; before RTC, only as much WSL as the site drew from the grid",
    ),
    "RTSPP": Determinant("Settlement Point Price", "$/MWh", "6.6.1", _PLAIN_PRICE),
    "RTSPPEW": Determinant(
        "Load Zone price, weighted by load",
        "$/MWh",
        "6.6.1.2",
        "max(floor, ΣΣ LMP·SEL·TLMP / ΣΣ SEL·TLMP + Σ TLMP·adder / 900)",
    ),
    "RTESOGPR": Determinant("Price at a settlement-only meter", "$/MWh", "6.6.3.8", _PLAIN_PRICE),
    "RTRMPR": Determinant(
        "Meter price for generation", "$/MWh", "6.6.3.1", f"{_PRICE}, w = max(0.001, Σ max(0, BP))"
    ),
    "RTRMPRES": Determinant(
        "Meter price for energy drawn",
        "$/MWh",
        "6.6.3.1",
        f"{_PRICE}, w = max(0.001, -Σ min(0, BP)); before RTC, an ESR's telemetry stands for BP",
    ),
    "GSPLITPER": Determinant(
        "Share of the site's generation",
        "",
        "6.6.3.1",
        "Σ TLMP·max(0, telemetry), over the same for the whole site",
    ),
    "LSPLITPER": Determinant(
        "Share of what the site drew",
        "",
        "6.6.3.1",
        "Σ TLMP·min(0, telemetry), over the same for the whole site",
    ),
    "RESREV": Determinant(
        "The Resource's part of the site's generation", "$", "6.6.3.1", "GSPLITPER·Σ RTRMPR·MEB"
    ),
    "RESCHG": Determinant(
        "The Resource's part of what the site drew", "$", "6.6.3.1", "LSPLITPER·Σ RTRMPRES·MEBL"
    ),
    "SSSK": Determinant("Self-schedule with its sink here", "MW", "6.6.3.1"),
    "SSSR": Determinant("Self-schedule with its source here", "MW", "6.6.3.1"),
    "RTQQEP": Determinant("Energy trades bought", "MW", "6.6.3.1"),
    "RTQQES": Determinant("Energy trades sold", "MW", "6.6.3.1"),
    "DAEP": Determinant("Energy bought day-ahead", "MW", "4.6.2.2"),
    "DAES": Determinant("Energy sold day-ahead", "MW", "4.6.2.1"),
    "LOAD": Determinant("Load, adjusted for losses", "MWh", "11.4.5"),
    "SITELOAD": Determinant(
        "What the site drew on balance",
        "MWh",
        "10.3.2.3",
        "max(0, -Σ MEB), less any WSL left inside MEB, split by nameplate",
    ),
    "METERLOAD": Determinant(
        "Consumption behind a NET meter", "MWh", "11.4.4", "-(NONWSL or CLR), split by nameplate"
    ),
    "NODELOAD": Determinant(
        "Load that settles at a node", "MWh", "6.6.3.2", "METERLOAD, where it has a nodal price"
    ),
    "UDG": Determinant(
        "Excess from Unregistered Distributed Generators",
        "MWh",
        "11.4.4.2",
        "Σ UDGREAD / 1000, shaped. PV: 1 / (days·16) from 11:00 to 15:00. Wind: 0.65 / (days·48)"
        " from 08:00 to 20:00, else 0.35 / (days·48 + DST). Other: 1 / intervals",
    ),
    "UDGREAD": Determinant("A premise's excess over a whole read", "kWh", "11.4.4.2"),
    "UFE": Determinant(
        "The QSE's Unaccounted For Energy",
        "MWh",
        "11.4.6",
        "the market's UFE · the QSE's load / all load",
    ),
    "ZONALGEN": Determinant("Generation at a zonal site", "MWh", "6.6.3.2", "max(0, Σ MEB)"),
    "ZONALWSL": Determinant("WSL drawn at a zonal site", "MWh", "6.6.3.2", "-WSL"),
}

DAY_AHEAD = {
    "DAEP": REAL_TIME["DAEP"],
    "DAES": REAL_TIME["DAES"],
    "DASPP": Determinant("Day-ahead Settlement Point Price", "$/MWh", "4.6.1"),
    "RTOBL": Determinant("Point-to-Point Obligation bought", "MW", "4.6.2.3.2"),
    "DAMWAMTTOT": Determinant("The hour's make-whole payments", "$", "4.6.2.3.2"),
    "DAERS": Determinant(
        "Share of the hour's purchases", "", "4.6.2.3.2", "(Σ DAEP + Σ RTOBL) / all QSEs' sum"
    ),
    "REMAINDER": Determinant(
        "A cent that makes the charges sum to the payments",
        "$",
        "4.6.2.3.2",
        "0.01 for the QSEs with the largest remainders, else 0",
    ),
}

CHARGE_TYPES = {
    "RTEIAMT": Determinant(
        "Real-Time Energy Imbalance",
        "$",
        "6.6.3.1, 6.6.3.2",
        "-(Σ RESREV + Σ RESCHG + RTSPP·S + RTSPPEW·Z)",
    ),
    "RTESOGSAMT": Determinant(
        "Settlement-Only Generation", "$", "6.6.3.8", "-Σ RTESOGPR·MEB, where Σ MEB > 0"
    ),
    "RTWSLSOAMT": Determinant(
        "Settlement-Only Wholesale Storage Load", "$", "6.6.3.8", "-Σ RTESOGPR·WSL"
    ),
    "RTNWSLSOAMT": Determinant(
        "Settlement-Only Non-WSL Charging", "$", "6.6.3.8", "-Σ RTESOGPR·NONWSL"
    ),
    "DAESAMT": Determinant("Day-Ahead Energy Sale", "$", "4.6.2.1", "-DASPP·DAES"),
    "DAEPAMT": Determinant("Day-Ahead Energy Purchase", "$", "4.6.2.2", "DASPP·DAEP"),
    "LADAMWAMT": Determinant(
        "Day-Ahead Make-Whole Charge",
        "$",
        "4.6.2.3.2",
        "-DAMWAMTTOT·DAERS, cut to whole cents, + REMAINDER",
    ),
}
