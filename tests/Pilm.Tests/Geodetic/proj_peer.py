"""What PROJ, through GDAL, makes of coordinate systems. It prints one line of JSON for each.

usage: proj_peer.py codes          every current projected system of EPSG
       proj_peer.py texts FILE     every line of FILE: an EPSG code for the area, a tab and well-known text
"""
import json
import sys
from typing import Any

from osgeo import gdal, osr

DIALECTS = ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2015", "WKT2_2019", "WKT2_2019_SIMPLIFIED"]

# To save time, the text is given only for one code in so many, and for the first of each method, unit and axes.
TEXT_STRIDE = 40

# The shares of the way across the area of use: its edges and its middle.
SHARES = [0, 0.5, 1]


def system_of(definition: str) -> Any:
    """With its axes in the order that a GIS takes."""
    system = osr.SpatialReference()
    system.SetFromUserInput(definition)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def places_in(system: Any) -> list[tuple[float, float]]:
    area = system.GetAreaOfUse()
    width = (area.east_lon_degree - area.west_lon_degree) % 360 or 359
    height = area.north_lat_degree - area.south_lat_degree
    return [(area.west_lon_degree + x * width, area.south_lat_degree + y * height) for x in SHARES for y in SHARES]


def describe(code: int, system: Any, places: list[tuple[float, float]]) -> dict[str, Any]:
    geographic = system.CloneGeogCS()
    if float(geographic.GetAttrValue("PRIMEM", 1) or 0) != 0 or geographic.GetAngularUnitsName() != "degree":
        geographic = system_of(f"+proj=longlat +a={system.GetSemiMajor()!r} +b={system.GetSemiMinor()!r}")
    geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    positions = osr.CoordinateTransformation(geographic, system).TransformPoints(places)
    return {
        "code": code,
        "southFirst": system.GetAxisOrientation(None, 1) == osr.OAO_West,
        "points": [[*place, *position[:2]] for place, position in zip(places, positions)],
    }


def texts_of(system: Any) -> list[str]:
    texts = []
    for dialect in DIALECTS:
        try:
            texts.append(system.ExportToWkt([f"FORMAT={dialect}"]))
        except RuntimeError:
            pass  # The dialect has no name for the method.
    return texts


def list_codes() -> None:
    seen = set()
    for entry in {entry.code: entry for entry in osr.GetCRSInfoListFromDatabase("EPSG")}.values():
        if entry.deprecated or entry.type != osr.OSR_CRS_TYPE_PROJECTED:
            continue
        code, system = int(entry.code), system_of(f"EPSG:{entry.code}")
        try:
            line = describe(code, system, places_in(system))
            json.dumps(line, allow_nan=False)
        except (RuntimeError, TypeError, ValueError):
            line = {"code": code, "points": []}  # PROJ cannot compute it either.
        axes = system.GetLinearUnits(), system.GetAxisOrientation(None, 0)
        sort = (entry.projection_method, *axes, system.GetAttrValue("PRIMEM"))
        line["texts"] = texts_of(system) if sort not in seen or code % TEXT_STRIDE == 0 else []
        seen.add(sort)
        print(json.dumps(line))


def read_texts(path: str) -> None:
    with open(path, encoding="utf-8") as lines:
        for code, text in (line.split("\t") for line in lines):
            print(json.dumps(describe(int(code), system_of(text), places_in(system_of(f"EPSG:{code}")))))


if __name__ == "__main__":
    osr.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    if sys.argv[1] == "codes":
        list_codes()
    else:
        read_texts(sys.argv[2])
