"""Tiny sets of offers, as the feeds spell them."""

from tests.market import DAY, HOUR, RUN, Unit, at, register, run_cells, send

NOON = at("12:00")
FIRST_HOUR = f"{DAY:%m/%d/%Y},1,N"
SNAPSHOT = (
    f"{RUN},Resource Name,Resource Type,Telemetered Resource Status,LSL,HSL,Base Point,"
    "Telemetered Net Output,LMP,Submitted Curve,SCED1 Curve,SCED2 Curve,Proxy Extension"
)
DAM_AS = f"{HOUR},QSE,ID,AS Type,Resource Name,Blocks,Block Indicator,Multi-Hour Block,Award MW"


def generators(**zones):
    """WEST="ABC" registers WEST_A of QA, WEST_B of QB and WEST_C of QC in LZ_WEST."""
    units = [
        Unit(f"{zone}_{letter}", "GEN", f"Q{letter}", 100, zone=f"LZ_{zone}")
        for zone, letters in zones.items()
        for letter in letters
    ]
    register(*units)
    return [unit.name for unit in units]


def snapshot_row(
    name, curve="10@20 100@50", base_point=40, lmp=30, run=NOON, limits="10,100", **cells
):
    submitted = cells.get("submitted", curve)
    return (
        f"{run_cells(run)},{name},{cells.get('technology', 'CCGT90')},ON,{limits},{base_point},"
        f"{base_point},{lmp},{submitted},{curve},{curve},{cells.get('proxy', 'N')}"
    )


def snapshots(*rows):
    return send(SNAPSHOT, rows)
