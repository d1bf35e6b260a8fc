#!/usr/bin/python3
"""Write FrameTables.cs from PROJ's database and its file of the ITRF2014 plate motion model.

usage: make_frame_tables.py [FOLDER OF proj.db] > FrameTables.cs      (by default /usr/share/proj)
"""
import math
import re
import sqlite3
import sys
from pathlib import Path
from typing import Iterator, Optional

MILLIARCSECOND = math.radians(1 / 3_600_000)
SECONDS_PER_YEAR = 31_556_925.445
COORDINATE_FRAME_METHODS = {1032, 1056, 1066, 9607}
GLOBAL = "-"

# Its own sets to ITRF96 differ from those for the world.
NEW_ZEALAND = 1175

# The frames that are transformed, by their names, and the plate that each is fixed to.
FAMILIES = {
    r"ITRF\d+|ATRF2014": GLOBAL,
    r"GDA94|GDA2020": "AUST",
    r"ETRF\d+": "EURA",
    r"NAD83\((2011|CORS96|CSRS96)\)|NAD83\(CSRS\)v\d": "NOAM",
    r"NAD83\((PA11|PACP00)\)": "PCFC",
    r"NAD83\((MA11|MARP00)\)": "MARI",
}

# GDA94 to GDA2020, and ITRF2014 to ATRF2014. Any other set without rates holds at one epoch only.
TIMELESS = {8048, 9460}

# EPSG gives these only in the prose of its datums.
DEFINING_EPOCHS = {"GDA94": "1994", "GDA2020": "2020"}

SETS = """
    select h.*, s.name as source, t.name as target, u.extent_code as area
    from helmert_transformation_table h
    join geodetic_crs s on s.auth_name = h.source_crs_auth_name and s.code = h.source_crs_code
    join geodetic_crs t on t.auth_name = h.target_crs_auth_name and t.code = h.target_crs_code
    join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = 'EPSG'
        and u.object_code = h.code
    where h.auth_name = 'EPSG' and not h.deprecated and h.code not in (
        select superseded_code from supersession
        where superseded_table_name = 'helmert_transformation' and same_source_target_crs)
    order by h.accuracy, h.code
"""


def plate_of(frame: str) -> Optional[str]:
    return next((plate for names, plate in FAMILIES.items() if re.fullmatch(names, frame)), None)


def is_wanted(row: sqlite3.Row) -> bool:
    if not plate_of(row["source"]) or not plate_of(row["target"]) or row["area"] == NEW_ZEALAND:
        return False
    return row["rate_tx"] is not None or row["code"] in TIMELESS


def parameters(db: sqlite3.Connection, row: sqlite3.Row, prefix: str) -> Iterator[float]:
    """In millimetres, milliarcseconds by the position vector convention, and parts per billion."""
    sense = -1 if row["method_code"] in COORDINATE_FRAME_METHODS else 1
    for names, quantity, unit in (
        (("tx", "ty", "tz"), "translation", 1e-3),
        (("rx", "ry", "rz"), "rotation", sense * MILLIARCSECOND),
        (("scale_difference",), "scale_difference", 1e-9),
    ):
        query = "select conv_factor from unit_of_measure where auth_name = 'EPSG' and code = ?"
        (factor,) = db.execute(query, [row[f"{prefix}{quantity}_uom_code"]]).fetchone() or (0,)
        for name in names:
            yield (row[prefix + name] or 0) * factor * (SECONDS_PER_YEAR if prefix else 1) / unit


def line(*cells: object) -> str:
    return " ".join(f"{round(cell, 6) + 0.0:.10g}" if isinstance(cell, float) else str(cell) for cell in cells)


def table(name: str, summary: str, lines: list[str]) -> str:
    body = "".join(f"        {text}\n" for text in lines)
    return f'    /// <summary>{summary}</summary>\n    public const string {name} = """\n{body}        """;\n'


def main(folder: Path) -> None:
    db = sqlite3.connect(f"file:{folder / 'proj.db'}?mode=ro", uri=True)
    db.row_factory = sqlite3.Row
    sets: dict[frozenset[str], sqlite3.Row] = {}
    for row in filter(is_wanted, db.execute(SETS).fetchall()):
        sets.setdefault(frozenset((row["source"], row["target"])), row)
    names = sorted({name for pair in sets for name in pair})

    def code(name: str, kind: str) -> int:
        query = "select code from geodetic_crs where auth_name = 'EPSG' and name = ? and type = ? and not deprecated"
        return int(db.execute(query, [name, kind]).fetchone()[0])

    frames = []
    for name in names:
        codes = code(name, "geographic 2D"), code(name, "geocentric")
        frames.append(line(name, *codes, plate_of(name), DEFINING_EPOCHS.get(name, "-")))
    bounds = "select south_lat, west_lon, north_lat, east_lon from extent where auth_name = 'EPSG' and code = ?"
    areas = [line(area, *db.execute(bounds, [area]).fetchone()) for area in sorted({s["area"] for s in sets.values()})]
    helmerts = []
    for row in sorted(sets.values(), key=lambda row: int(row["code"])):
        helmerts.append(line(row["code"], row["source"], row["target"], row["area"], row["epoch"] or 0))
        helmerts.append("  " + line(*parameters(db, row, ""), *parameters(db, row, "rate_")))
    poles = re.findall(r"<([A-Z]{4})> \S+ \+drx=(\S+) \+dry=(\S+) \+drz=(\S+)", (folder / "ITRF2014").read_text())
    plates = [line(name, *(1000 * float(rate) for rate in rates)) for name, *rates in poles]

    about = dict(db.execute("select key, value from metadata").fetchall())
    print(f"// Written by make_frame_tables.py from the files of PROJ {about['PROJ.VERSION']}. Do not edit.")
    print(f"// Frames, areas and sets: the EPSG Geodetic Parameter Dataset {about['EPSG.VERSION']}, owned by IOGP.")
    print("// Plates: Altamimi, Métivier, Rebischung, Rouby and Collilieux (2017), ITRF2014 plate motion model.")
    print("namespace Pilm.Networks.Geodesy.Frames;\n\ninternal static class FrameTables\n{")
    tables = [
        table("Frames", "Name, geographic and geocentric code, its plate, and its defining epoch.", frames),
        table("Areas", "Code, and the limits south, west, north and east.", areas),
        table("Sets", "Code, from, to, area and epoch; then mm, mas and ppb, and the same per year.", helmerts),
        table("Plates", "Name, and the rotation about x, y and z in mas per year.", plates),
    ]
    print("\n".join(tables) + "}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/proj"))
