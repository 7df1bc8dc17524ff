"""What was measured and what was traded."""

from settlement.feeds.checks import known_meters, known_participants, known_resources, meter_signs
from settlement.feeds.feed import Feed, Stage
from settlement.feeds.protection import Protected
from settlement.formulas.injection import SAMPLE_LIFE
from settlement.registry.kinds import ParticipantKind
from settlement.tables.columns import Column, Table, number
from settlement.tables.common import (
    DST_FLAG,
    LOAD_ZONE,
    METER,
    QSE,
    RESOURCE,
    SETTLEMENT_INTERVAL,
    SETTLEMENT_POINT,
    timestamp,
)

_KNOWN_QSES = known_participants("qse", ParticipantKind.QSE)

METER_DATA = Feed(
    "meter-data",
    "Settlement meter readings.",
    Table(
        (
            *SETTLEMENT_INTERVAL,
            METER,
            number("mwh", "MWh", "Positive is injection.", "MWh"),
            DST_FLAG,
        ),
        key=("interval", "meter"),
    ),
    protected=Protected.METERING,
    checks=(known_meters, meter_signs),
)

SOG_TELEMETRY = Feed(
    "sog-telemetry",
    "Net output of settlement-only units, sampled at any rate.",
    Table(
        (
            *timestamp("sample_time", "Timestamp", "When the sample was taken"),
            RESOURCE,
            number("net_mw", "NetMW", "Positive is injection.", "MW"),
        ),
        key=("sample_time", "resource"),
    ),
    protected=Protected.TELEMETRY,
    holds_for=SAMPLE_LIFE,
    checks=(known_resources,),
)

LOAD = Feed(
    "load",
    "Each QSE's load, already adjusted for losses.",
    Table(
        (
            *SETTLEMENT_INTERVAL,
            QSE,
            LOAD_ZONE,
            Column("dsp", "DSP", "The Distribution Service Provider's short name."),
            number("load_mwh", "LoadMWh", "Positive is consumption.", "MWh"),
            DST_FLAG,
        ),
        key=("interval", "qse", "load_zone", "dsp"),
    ),
    protected=Protected.QSE_LOAD,
    checks=(_KNOWN_QSES, known_participants("dsp", ParticipantKind.DSP, ParticipantKind.TSP)),
)

POSITIONS = Feed(
    "positions",
    "Self-schedules, energy trades and DC Tie schedules. No row means no position.",
    Table(
        (
            *SETTLEMENT_INTERVAL,
            QSE,
            SETTLEMENT_POINT,
            Column(
                "determinant",
                "Determinant",
                "Self-schedule sink or source, trade bought or sold, DC Tie import or export.",
                choices=("SSSK", "SSSR", "RTQQEP", "RTQQES", "RTDCIMP", "RTDCEXP"),
            ),
            number("mw", "MW", "The quantity. Its direction is in the determinant.", "MW"),
            DST_FLAG,
        ),
        key=("interval", "qse", "point", "determinant"),
    ),
    protected=Protected.TRADES,
    stage=Stage.SUPPORTING,
    checks=(_KNOWN_QSES,),
)

FEEDS = (SOG_TELEMETRY, POSITIONS, LOAD, METER_DATA)
