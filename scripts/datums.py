"""Writes the table of datums from the records that pyproj carries.

python scripts/datums.py > src/input/system/datums.tsv
"""

import math
import re
import sqlite3
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from pyproj import CRS, Geod, Transformer, database, datadir
from pyproj.transformer import TransformerGroup

# West, south, east and north.
Box = tuple[float, float, float, float]
# An area, and the shift that holds in it.
Shift = tuple[Box, str]
Place = tuple[float, float]

# A shift is left out if the others put every place within this many metres of where it would.
TOLERANCE = 3
# A country of this many square degrees is over 3,000 km across.
LARGE = 1000
# ETRS89 lies within a metre of WGS 84, and some datums have shifts only to it.
TARGETS = (4326, 4258)
WGS84 = Geod(ellps="WGS84")
RECORDS = sqlite3.connect(Path(datadir.get_data_dir()) / "proj.db")
# The datum that is left out has no maps, and pyproj fails to list its shifts.
DATUMS = """SELECT d.auth_name, d.code, d.name, c.code FROM geodetic_datum d JOIN geodetic_crs c
    ON (c.auth_name, c.datum_auth_name, c.datum_code) = (d.auth_name, d.auth_name, d.code)
    WHERE d.auth_name IN ('EPSG', 'ESRI') AND c.type = 'geographic 2D' AND d.name <> 'Parametry Zemli 1990.02'
    GROUP BY 1, 2 HAVING min(c.deprecated * 1e6 + c.code) ORDER BY 1, 2"""
ALIASES = """SELECT alt_name FROM alias_name
    WHERE table_name = 'geodetic_datum' AND auth_name = ? AND code = ? AND source LIKE 'ESRI%'"""


def area(user: CRS | Transformer) -> Box:
    assert user.area_of_use
    return user.area_of_use.bounds


def axes(crs: CRS) -> tuple[float, float]:
    assert crs.ellipsoid
    return crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre


def width(box: Box) -> float:
    return box[2] - box[0] + (360 if box[2] < box[0] else 0)


def size(box: Box) -> float:
    return width(box) * (box[3] - box[1])


def holds(box: Box, lon: float, lat: float) -> bool:
    return box[1] <= lat <= box[3] and (lon - box[0]) % 360 <= width(box)


def within(box: Box, across: float, up: float) -> Place:
    return (box[0] + across * width(box) + 180) % 360 - 180, box[1] + up * (
        box[3] - box[1]
    )


def is_modern(crs: CRS) -> bool:
    return abs(axes(crs)[0] - WGS84.a) < 1


def written(values: list[float]) -> str:
    rounded = [round(value, 1 if i < 3 else 3) + 0.0 for i, value in enumerate(values)]
    return ",".join(
        f"{value:.10g}" for value in (rounded if any(rounded[3:]) else rounded[:3])
    )


def mover(crs: CRS, shift: str) -> Transformer:
    major, minor = axes(crs)
    return Transformer.from_crs(
        f"+proj=longlat +a={major} +b={minor} +towgs84={shift}", 4326, always_xy=True
    )


def helmert(crs: CRS, operation: Transformer) -> str:
    """The value for `+towgs84`. The parameters of a chain of steps are small enough to be added."""
    total = [0.0] * 7
    for step in operation.definition.split("step"):
        given = dict(re.findall(r"(\w+)=(\S+)", step))
        if given.get("proj") not in ("helmert", "molobadekas"):
            continue
        own = [
            float(given.get(name, 0)) for name in ("x", "y", "z", "rx", "ry", "rz", "s")
        ]
        if given.get("convention") == "coordinate_frame":
            own[3:6] = [-angle for angle in own[3:6]]
        pivot = [float(given.get(name, 0)) for name in ("px", "py", "pz")]
        for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            turn = own[3 + j] * pivot[k] - own[3 + k] * pivot[j]
            own[i] -= math.radians(turn / 3600) + own[6] * 1e-6 * pivot[i]
        sign = -1 if "inv" in step.split() else 1
        total = [before + sign * more for before, more in zip(total, own)]
    # Other steps add a constant to the longitude or the latitude, which is measured in the middle of the area.
    lon, lat = within(area(operation), 0.5, 0.5)
    unit, meridian = (
        math.degrees(crs.axis_info[0].unit_conversion_factor),
        crs.prime_meridian,
    )
    assert meridian
    east = lon - math.degrees(
        meridian.longitude * float(meridian.unit_conversion_factor)
    )
    right = operation.transform(east / unit, lat / unit)
    placed = mover(crs, written(total)).transform(lon, lat)
    if WGS84.inv(*right, *placed)[2] > 1:
        total[5] += 3600 * (right[0] - placed[0])
        north, lon, lat = (
            WGS84.a * math.radians(right[1] - placed[1]),
            math.radians(lon),
            math.radians(lat),
        )
        total[0] -= north * math.sin(lat) * math.cos(lon)
        total[1] -= north * math.sin(lat) * math.sin(lon)
        total[2] += north * math.cos(lat)
    return written(total)


def published(crs: CRS) -> list[Shift]:
    """Areas and shifts, in the order in which PROJ prefers them."""
    groups = (
        TransformerGroup(crs, code, always_xy=True, allow_ballpark=False)
        for code in TARGETS
    )
    found = next((group.transformers for group in groups if group.transformers), [])
    # A modern datum is nearer to WGS 84 than a rough shift by way of an old one would say.
    found = [
        one
        for one in found
        if not (is_modern(crs) and one.accuracy > 10 and "Inverse" in one.description)
    ]
    found.sort(
        key=lambda one: (
            one.accuracy if one.accuracy >= 0 else math.inf,
            size(area(one)),
        )
    )
    return [(area(one), helmert(crs, one)) for one in found]


def needed(crs: CRS, found: list[Shift]) -> list[str]:
    """The areas and shifts that matter, and last the shift for anywhere else."""
    movers = {shift: mover(crs, shift) for _, shift in found}
    places = [
        within(box, *at)
        for box, _ in found
        for at in product((0.02, 0.25, 0.5, 0.75, 0.98), repeat=2)
    ]

    def widest(rows: list[Shift]) -> Shift:
        return max(rows, key=lambda row: size(row[0]))

    def placed(rows: list[Shift]) -> Iterator[Place]:
        for place in places:
            _, shift = next(
                (row for row in rows if holds(row[0], *place)), widest(rows)
            )
            yield movers[shift].transform(*place)

    right, kept = list(placed(found)), found
    for row in reversed(found):
        rest = [other for other in kept if other is not row]
        if rest and all(
            WGS84.inv(*a, *b)[2] < TOLERANCE for a, b in zip(placed(rest), right)
        ):
            kept = rest
    last = widest(kept)
    regional = kept[:-1] if kept[-1] is last else kept
    return [
        ",".join(f"{edge:g}" for edge in box) + ":" + shift for box, shift in regional
    ] + [last[1]]


def is_doubtful(crs: CRS, found: list[Shift]) -> bool:
    """An old survey drifts with distance, so shifts from corners of a large country do not hold for the rest."""
    whole = size(area(crs))
    return (
        not is_modern(crs)
        and whole > LARGE
        and sum(size(box) for box, _ in found) < whole / 4
    )


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.removeprefix("D_")).lower()


warnings.simplefilter("ignore")
epsg, esri = (
    database.get_database_metadata(f"{source}.VERSION") for source in ("EPSG", "ESRI")
)
print(
    f"# Written by scripts/datums.py from PROJ's copies of IOGP's EPSG dataset {epsg} and Esri's records for {esri}."
)
print(
    "# A datum's code, names and shifts to WGS 84. All but the last shift start with west,south,east,north:"
)
for authority, datum, name, code in RECORDS.execute(DATUMS).fetchall():
    crs = CRS.from_authority(authority, code)
    if abs(axes(crs)[0] - WGS84.a) > 1e4 or not (found := published(crs)):
        continue
    shifts = needed(crs, found)
    # A datum on WGS 84's ellipsoid is taken for WGS 84 unless it is listed.
    if is_modern(crs) and all(
        abs(float(value)) < 5
        for shift in shifts
        for value in shift.split(":")[-1].split(",")
    ):
        continue
    names = dict.fromkeys(
        map(
            key,
            [
                name,
                *(alias for (alias,) in RECORDS.execute(ALIASES, [authority, datum])),
            ],
        )
    )
    print(
        datum,
        " ".join(names),
        " ".join(shifts),
        *["doubtful"] * is_doubtful(crs, found),
        sep="\t",
    )
