#!/usr/bin/env python3
"""Writes the tables beside this script, which EpsgTable reads, from PROJ's copy of the EPSG dataset.

usage: make_tables.py [PROJ.DB]

Angles are degrees and lengths metres. An area is south, west, north and east.
"""
import math
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

Cell = str | float | None
Row = list[Cell]

# EPSG's methods, by the names of ProjectionMethod.
METHODS = {
    9807: "TransverseMercator",
    9808: "TransverseMercator",
    9801: "LambertConic",
    9802: "LambertConic",
    1051: "LambertConic",
    9810: "PolarStereographic",
    9829: "PolarStereographic",
    9809: "ObliqueStereographic",
    9812: "HotineFromEquator",
    9815: "HotineFromCentre",
    9819: "Krovak",
    1041: "Krovak",
    9822: "Albers",
    9806: "Cassini",
}

# EPSG's parameters, in the order of GridParameter.
PARAMETERS = {
    "latitude": (8801, 8811, 8821),
    "longitude": (8802, 8812, 8822, 8833),
    "scale": (8805, 8815, 8819, 1038),
    "false easting": (8806, 8816, 8826),
    "false northing": (8807, 8817, 8827),
    "first parallel": (8823, 8832, 8818),
    "second parallel": (8824,),
    "azimuth": (8813, 1036),
    "skew": (8814,),
}

# The directions of the first two axes, by the names of GridAxes. Those of a polar grid run along meridians.
AXES = {"east north": "EastNorth", "north east": "NorthEast", "west south": "WestSouth", "south west": "SouthWest"}

WGS84 = 4326
US_SURVEY_FOOT, DEGREES, PACKED_DMS = 9003, (9102, 9122), 9110
LONGITUDE_ROTATION = 9601
TRANSLATION, POSITION_VECTOR, COORDINATE_FRAME = (9603,), (9606, 1063), (9607, 9636)

# EPSG rounds this meridian, in grads, by a quarter of a millimetre. PROJ computes with the exact value.
PARIS, PARIS_LONGITUDE = 8903, 2 + 20 / 60 + 14.025 / 3600

# PROJ computes with this ellipsoid's axis in whole millimetres, which moves Namibia's UTM zone by 0.15 mm.
BESSEL_NAMIBIA, BESSEL_NAMIBIA_AXIS = 7046, 6377483.865

# In metres: how far the frames that were measured by satellite lie from WGS 84, where EPSG does not say.
GEOCENTRIC_ACCURACY = 2


class Area(NamedTuple):
    south: float
    west: float
    north: float
    east: float


class Shift(NamedTuple):
    """A Helmert set that turns the position vector: metres, seconds of arc and parts per million."""

    source: int
    target: int
    code: int | None
    accuracy: float
    area: Area
    values: list[float]


class Dataset:
    def __init__(self, path: str) -> None:
        self.connection = sqlite3.connect(f"file:{path}?mode=ro", uri=True)
        self.connection.row_factory = sqlite3.Row
        self.factors = {unit["code"]: unit["conv_factor"] for unit in self.rows("unit_of_measure")}
        self.factors[US_SURVEY_FOOT] = 1200 / 3937
        self.version = dict(self.connection.execute("SELECT key, value FROM metadata").fetchall())

    def rows(self, table: str, condition: str = "1", *values: Cell) -> list[sqlite3.Row]:
        query = f"SELECT * FROM {table} WHERE auth_name = 'EPSG' AND {condition} ORDER BY code"
        return self.connection.execute(query, values).fetchall()

    def one(self, table: str, code: int) -> sqlite3.Row:
        return self.rows(table, "code = ?", code)[0]

    def value(self, number: float | None, unit: int) -> float:
        """In degrees, metres or as a ratio."""
        if number is None:
            return 0
        if unit == PACKED_DMS:
            degrees, rest = divmod(abs(Decimal(str(number))) * 10000, 10000)
            minutes, seconds = divmod(rest, 100)
            return math.copysign(float(degrees + minutes / 60 + seconds / 3600), number)
        if unit in DEGREES:
            return number
        converted = float(number * self.factors[unit])
        return math.degrees(converted) if self.one("unit_of_measure", unit)["type"] == "angle" else converted

    def axes(self, system: sqlite3.Row) -> list[sqlite3.Row]:
        query = "SELECT * FROM axis WHERE coordinate_system_auth_name = 'EPSG' AND coordinate_system_code = ?"
        found = self.connection.execute(query, [system["coordinate_system_code"]])
        return sorted(found, key=lambda axis: int(axis["coordinate_system_order"]))

    def area(self, table: str, code: int) -> Area:
        """The box around all its uses."""
        query = """SELECT south_lat, west_lon, north_lat, east_lon FROM usage JOIN extent
            ON extent.auth_name = extent_auth_name AND extent.code = extent_code
            WHERE object_table_name = ? AND object_auth_name = 'EPSG' AND object_code = ? AND south_lat NOT NULL"""
        boxes = [Area(*box) for box in self.connection.execute(query, [table, code])] or [Area(-90, -180, 90, 180)]
        east = max(box.east + (360 if box.east < box.west else 0) for box in boxes)
        south, north = min(box.south for box in boxes), max(box.north for box in boxes)
        return Area(south, min(box.west for box in boxes), north, east - 360 if east > 180 else east)

    def aliases(self, table: str, code: int) -> list[str]:
        query = """SELECT alt_name FROM alias_name
            WHERE table_name = ? AND auth_name = 'EPSG' AND code = ? AND source = 'ESRI' ORDER BY 1"""
        return [name for name, in self.connection.execute(query, [table, code])]

    def replacement(self, table: str, system: sqlite3.Row) -> int | None:
        query = """SELECT min(replacement_code) FROM deprecation
            WHERE table_name = ? AND deprecated_auth_name = 'EPSG' AND deprecated_code = ?"""
        code: int | None = self.connection.execute(query, [table, system["code"]]).fetchone()[0]
        return code if system["deprecated"] else None

    def flat_twin(self, system: sqlite3.Row) -> int | None:
        """The system of latitude and longitude on the same datum."""
        twins = self.rows("geodetic_crs", "type = 'geographic 2D' AND datum_code = ?", system["datum_code"])
        current = [twin["code"] for twin in twins if not twin["deprecated"]]
        return system["code"] if system["type"] == "geographic 2D" else next(iter(current), None)


class Tables:
    def __init__(self, epsg: Dataset) -> None:
        self.epsg = epsg
        self.others: list[Row] = []

    def meridian(self, datum: sqlite3.Row) -> float:
        meridian = self.epsg.one("prime_meridian", datum["prime_meridian_code"])
        if meridian["code"] == PARIS:
            return PARIS_LONGITUDE
        return self.epsg.value(meridian["longitude"], meridian["uom_code"])

    def figure(self, datum: sqlite3.Row) -> tuple[str, float, float]:
        """The ellipsoid's name, its semi-major axis and its inverse flattening, which is 0 for a sphere."""
        ellipsoid = self.epsg.one("ellipsoid", datum["ellipsoid_code"])
        major, minor = ellipsoid["semi_major_axis"], ellipsoid["semi_minor_axis"]
        inverse_flattening = ellipsoid["inv_flattening"] or (0 if major == minor else major / (major - minor))
        if ellipsoid["code"] == BESSEL_NAMIBIA:
            return ellipsoid["name"], BESSEL_NAMIBIA_AXIS, inverse_flattening
        return ellipsoid["name"], self.epsg.value(major, ellipsoid["uom_code"]), inverse_flattening

    def geographic(self, bases: set[Cell]) -> Iterator[Row]:
        for system in self.epsg.rows("geodetic_crs"):
            code, twin = system["code"], self.epsg.flat_twin(system)
            datum = self.epsg.one("geodetic_datum", system["datum_code"])
            if replacement := self.epsg.replacement("geodetic_crs", system):
                self.others.append([code, "replaced", replacement])
            elif system["type"] == "geocentric":
                self.others.append([code, "geocentric", twin])
            elif twin and twin != code:
                self.others.append([code, "same", twin])
            elif self.meridian(datum) != 0 or self.epsg.axes(system)[0]["uom_code"] not in DEGREES:
                self.others.append([code, "angles", None])
            if twin == code and (not replacement or code in bases):
                aliases = self.epsg.aliases("geodetic_crs", code) + self.epsg.aliases("geodetic_datum", datum["code"])
                names = [system["name"], datum["name"].removesuffix(" ensemble"), "|".join(aliases)]
                yield [code, *names, *self.figure(datum), self.meridian(datum), *self.epsg.area("geodetic_crs", code)]

    def projected(self) -> Iterator[Row]:
        for system in self.epsg.rows("projected_crs"):
            code = system["code"]
            conversion = self.epsg.one("conversion", system["conversion_code"])
            base = self.epsg.flat_twin(self.epsg.one("geodetic_crs", system["geodetic_crs_code"]))
            first, second = self.epsg.axes(system)[:2]
            directions = f"{first['orientation']} {second['orientation']}"
            axes = "EastNorth" if "along" in directions else AXES.get(directions)
            if replacement := self.epsg.replacement("projected_crs", system):
                self.others.append([code, "replaced", replacement])
            elif conversion["method_code"] not in METHODS or not axes:
                self.others.append([code, "method", conversion["method_name"]])
            else:
                area = self.epsg.area("projected_crs", code)
                unit = str(self.epsg.factors[first["uom_code"]]).removesuffix(".0")
                grid = [METHODS[conversion["method_code"]], axes, *self.parameters(conversion)]
                yield [code, system["name"], base, unit, *area, *grid]

    def parameters(self, conversion: sqlite3.Row) -> Row:
        values = {
            conversion[f"param{n}_code"]: self.epsg.value(conversion[f"param{n}_value"], unit)
            for n in range(1, 8)
            if (unit := conversion[f"param{n}_uom_code"])
        }
        return [next((values[code] for code in codes if code in values), None) for codes in PARAMETERS.values()]

    def add_compounds(self) -> None:
        """One stands for its grid if its heights run upwards in the grid's unit."""
        for system in self.epsg.rows("compound_crs", "NOT deprecated"):
            grids = self.epsg.rows("projected_crs", "code = ?", system["horiz_crs_code"])
            height = self.epsg.axes(self.epsg.one("vertical_crs", system["vertical_crs_code"]))[0]
            unit = self.epsg.axes(grids[0])[0]["uom_code"] if grids else None
            fits = height["orientation"] == "up" and height["uom_code"] == unit
            self.others.append([system["code"], "same" if fits else "heights", system["horiz_crs_code"]])

    def published_shifts(self) -> Iterator[Shift]:
        superseded = """code NOT IN (SELECT superseded_code FROM supersession WHERE superseded_auth_name = 'EPSG'
            AND replacement_table_name = 'helmert_transformation' AND same_source_target_crs)"""
        for row in self.epsg.rows("helmert_transformation", f"NOT deprecated AND accuracy NOT NULL AND {superseded}"):
            if row["method_code"] in TRANSLATION + POSITION_VECTOR + COORDINATE_FRAME:
                source, values = row["source_crs_code"], self.helmert(row)

                # A set of zeros holds wherever its datum is used.
                holder = ("helmert_transformation", row["code"]) if any(values) else ("geodetic_crs", source)
                area = self.epsg.area(*holder)
                yield Shift(source, row["target_crs_code"], row["code"], row["accuracy"], area, values)

    def helmert(self, row: sqlite3.Row) -> list[float]:
        def vector(prefix: str, unit: str) -> list[float]:
            return [self.epsg.value(row[prefix + axis], row[f"{unit}_uom_code"]) for axis in "xyz"]

        sense = -1 if row["method_code"] in COORDINATE_FRAME else 1
        turn = [sense * math.radians(angle) for angle in vector("r", "rotation")]
        scale = self.epsg.value(row["scale_difference"], row["scale_difference_uom_code"])

        # A set that turns about a pivot is one that turns about the centre, with another translation.
        pivot = vector("p", "pivot")
        moved = [scale * pivot[k] + turn[k - 2] * pivot[k - 1] - turn[k - 1] * pivot[k - 2] for k in range(3)]
        translation = [given - part for given, part in zip(vector("t", "translation"), moved)]
        return [round(value, 6) for value in [*translation, *(3600 * math.degrees(a) for a in turn), 1e6 * scale]]

    def shifts(self) -> Iterator[Row]:
        """To WGS 84: directly, or else through a datum that EPSG equates with it."""
        published = list(self.published_shifts())
        shifts = [shift for shift in published if shift.target == WGS84]
        direct = {shift.source for shift in shifts} | {WGS84}
        equated = {shift.source: shift.accuracy for shift in shifts if not any(shift.values)}
        for shift in published:
            if shift.source not in direct and shift.target in equated:
                shifts.append(shift._replace(accuracy=round(math.hypot(shift.accuracy, equated[shift.target]), 1)))

        # Longitudes are kept from Greenwich, so a datum on another meridian shares the sets of its twin.
        rotations = self.epsg.rows("other_transformation", "method_code = ? AND NOT deprecated", LONGITUDE_ROTATION)
        for source, target in sorted({(row["source_crs_code"], row["target_crs_code"]) for row in rotations}):
            shifts += [shift._replace(source=source) for shift in shifts if shift.source == target]

        # Israel's intermediate systems have geocentric axes, but another centre.
        shifted = {shift.source for shift in shifts} | {WGS84}
        geocentric = "type = 'geocentric' AND NOT deprecated AND name NOT LIKE '%Intermediate%'"
        for system in self.epsg.rows("geodetic_crs", geocentric):
            twin = self.epsg.flat_twin(system)
            _, major, _ = self.figure(self.epsg.one("geodetic_datum", system["datum_code"]))
            if twin and twin not in shifted and abs(major - 6378137) < GEOCENTRIC_ACCURACY:
                area = self.epsg.area("geodetic_crs", twin)
                shifts.append(Shift(twin, WGS84, None, GEOCENTRIC_ACCURACY, area, [0] * 7))
        return ([shift.source, shift.code, shift.accuracy, *shift.area, *shift.values] for shift in shifts)

    def write(self, name: str, heading: str, rows: Iterable[Row]) -> None:
        def text(cell: Cell) -> str:
            if cell is None:
                return ""
            return str(round(cell, 12) + 0).removesuffix(".0") if isinstance(cell, float) else str(cell)

        version = self.epsg.version
        credit = f"From IOGP's EPSG Dataset {version['EPSG.VERSION']}, as in PROJ {version['PROJ.VERSION']}"
        lines = [f"# {credit}. Written by make_tables.py.", f"# {heading}"]
        lines += ["\t".join(map(text, row)).rstrip("\t") for row in sorted(rows, key=lambda row: int(row[0] or 0))]
        Path(__file__).with_name(f"{name}.tsv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    tables = Tables(Dataset(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/proj/proj.db"))
    grids = list(tables.projected())
    heading = "code, name, datum, Esri's names, ellipsoid, semi-major axis, inverse flattening, prime meridian, area"
    tables.write("geographic", heading, tables.geographic(bases={grid[2] for grid in grids}))
    heading = f"code, name, geographic system, unit, area, method, axes, {', '.join(PARAMETERS)}"
    tables.write("projected", heading, grids)
    tables.add_compounds()
    tables.write("others", "code, why it is not taken as it is, and the code or the method concerned", tables.others)
    heading = "geographic system, transformation to WGS 84, accuracy, area, translations, rotations in seconds, ppm"
    tables.write("shifts", heading, tables.shifts())


if __name__ == "__main__":
    main()
