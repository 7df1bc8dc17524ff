"""The files of ERCOT's Settlement Points List and Electrical Bus Mapping (NP4-160-SG)."""

from settlement.feeds.feed import Feed, Stage
from settlement.tables.columns import Column, Kind, Table, number


def _text(header: str, description: str, **options: bool) -> Column:
    return Column(header.lower(), header, description).but(**options)


BUS_MAP = Feed(
    "bus-map",
    "Each Electrical Bus's station, voltage and Load Zone.",
    Table(
        (
            Column("bus", "ELECTRICAL_BUS", "The Electrical Bus."),
            _text("NODE_NAME", "Its node in the network model.", optional=True),
            _text("PSSE_BUS_NAME", "Its name in the planning model.", optional=True),
            number("voltage_kv", "VOLTAGE_LEVEL", "Its voltage.", "kV"),
            Column("station", "SUBSTATION", "Its station."),
            Column("load_zone", "SETTLEMENT_LOAD_ZONE", "Its Load Zone."),
            _text("RESOURCE_NODE", "The Resource Node at it.", optional=True),
            _text("HUB_BUS_NAME", "The Hub Bus that it belongs to.", optional=True),
            _text("HUB", "The Hub that it belongs to.", optional=True),
            _text("PSSE_BUS_NUMBER", "Its number in the planning model.", optional=True),
            Column(
                "start_date",
                "StartDate",
                "The day from which the row takes over. Without it, the row holds for all days.",
                Kind.DATE,
                optional=True,
            ),
        ),
        key=("bus", "start_date"),
    ),
    stage=Stage.NETWORK,
)


def _companion(name: str, description: str, *columns: Column) -> Feed:
    table = Table(columns, key=tuple(column.field for column in columns))
    return Feed(name, description, table, stage=Stage.NETWORK, restates=True)


BUS_MAP_COMPANIONS = (
    _companion(
        "resource-node-units",
        "The units at each Resource Node.",
        _text("RESOURCE_NODE", "The Resource Node."),
        _text("UNIT_SUBSTATION", "The unit's station."),
        _text("UNIT_NAME", "The unit."),
    ),
    _companion(
        "combined-cycle-nodes",
        "Each combined-cycle plant's logical Resource Node.",
        _text("CCP_NAME", "The plant."),
        _text("LOGICALREOURCENODENAME", "Its logical node. The spelling is ERCOT's."),
    ),
    _companion(
        "noie-loads",
        "The loads in each Non-Opt-In Entity's zone.",
        _text("PHYSICAL_LOAD", "The load."),
        _text("NOIE", "The entity's Load Zone."),
        _text("VOLTAGE_NAME", "The load's voltage."),
        _text("SUBSTATION", "The load's station."),
        _text("ELECTRICAL_BUS", "The load's Electrical Bus.", blank=True),
    ),
    _companion("hubs-and-dc-ties", "The Hubs and DC Ties.", _text("NAME", "Its name.")),
)

FEEDS = (BUS_MAP, *BUS_MAP_COMPANIONS)
