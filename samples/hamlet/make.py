#!/usr/bin/python3
"""Simulate this sample: an old map, the survey that improves it, and the truth. It needs GDAL and numpy.

Twelve blocks each have two rows of plots, whose rear corners lie on the sides of the other row. The old map is off by
about a metre, smoothly, but was drawn with a ruler: its street fronts are straight, and its houses square.
"""
import cmath
import itertools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import ogr, osr

FOLDER = Path(__file__).parent
ORIGIN = 512_000 + 5_534_000j  # in EPSG:25832
COLUMNS, ROWS = 4, 3
SCALES = ((900.0, 0.7), (250.0, 0.3), (60.0, 0.08))  # wavelength and standard deviation, in metres
WAVES = 24
CONTROL, CONTROL_SIGMA, TAPE_SIGMA, SKETCH_SHARE = 30, 0.02, 0.02, 0.4

rng = np.random.default_rng(3)
waves = [
    (complex(*rng.normal(0, 2 * np.pi / length / np.sqrt(2), 2)), rng.uniform(0, 7), axis * size * np.sqrt(2 / WAVES))
    for (length, size), axis, _ in itertools.product(SCALES, (1, 1j), range(WAVES))
]


class Vertex(NamedTuple):
    true: complex
    old: complex


def drawn(true: complex) -> Vertex:
    shift = sum(size * np.cos((wave.conjugate() * true).real + phase) for wave, phase, size in waves)
    return Vertex(true, true + shift)


def ruled(start: Vertex, end: Vertex, share: float) -> Vertex:
    """A vertex on a line, in the field and on the map."""
    true, old = drawn(start.true + share * (end.true - start.true))
    return Vertex(true, start.old + ((old - start.old) / (end.old - start.old)).real * (end.old - start.old))


def row_of_plots(front: tuple[Vertex, Vertex], rear: tuple[Vertex, Vertex]) -> list[list[Vertex]]:
    shares = np.cumsum(rng.uniform(0.7, 1.4, rng.integers(5, 8)))
    inner = [(ruled(*front, share), ruled(*rear, share)) for share in shares[:-1] / shares[-1]]
    fences = [(front[0], rear[0]), *inner, (front[1], rear[1])]
    return [[left[0], right[0], right[1], left[1]] for left, right in zip(fences, fences[1:])]


def house(plot: list[Vertex]) -> list[Vertex]:
    front, rear = (plot[0].true + plot[1].true) / 2, (plot[2].true + plot[3].true) / 2
    centre = drawn(front + rng.uniform(0.28, 0.4) * (rear - front))
    turn = cmath.rect(1, cmath.phase(rear - front))
    depth, width = rng.uniform(4, 6), min(6, 0.28 * abs(plot[1].true - plot[0].true))
    corners = [turn * complex(x * depth, y * width) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return [Vertex(centre.true + corner, centre.old + corner) for corner in corners]


def plots() -> list[list[Vertex]]:
    crossings = {
        (column, row): cmath.rect(1, 0.25 - 0.07 * column) * complex(135 * column + 9 * row, 88 * row)
        + complex(*rng.normal(0, 5, 2))
        for column, row in itertools.product(range(COLUMNS + 1), range(ROWS + 1))
    }
    found = []
    for column, row in itertools.product(range(COLUMNS), range(ROWS)):
        around = [crossings[column + east, row + north] for east, north in ((0, 0), (1, 0), (1, 1), (0, 1))]
        a, b, c, d = (drawn(corner + 0.1 * (sum(around) / 4 - corner)) for corner in around)
        west, east = ruled(a, d, rng.uniform(0.45, 0.55)), ruled(b, c, rng.uniform(0.45, 0.55))
        found += row_of_plots((a, b), (west, east)) + row_of_plots((c, d), (east, west))
    return found


def cells(position: complex) -> str:
    return f"{(ORIGIN + position).real:.3f},{(ORIGIN + position).imag:.3f}"


def write_layer(target: Any, name: str, field: str, rings: list[list[Vertex]]) -> None:
    system = osr.SpatialReference()
    system.ImportFromEPSG(25832)
    layer = target.CreateLayer(name, system, ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn(field, ogr.OFTString))
    for number, ring in enumerate(rings, 1):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature[field] = f"{field[0].upper()}{number}"
        corners = ",".join(cells(vertex.old).replace(",", " ") for vertex in [*ring, ring[0]])
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON(({corners}))"))
        layer.CreateFeature(feature)


def write_survey(parcels: list[list[Vertex]]) -> None:
    corners = list(dict.fromkeys(itertools.chain(*parcels)))
    control = [int(corner) for corner in rng.choice(len(corners), CONTROL, replace=False)]
    sketches = [[corners.index(vertex) for vertex in plot] for plot in parcels if rng.random() < SKETCH_SHARE]
    taped = sorted({pair for sketch in sketches for pair in itertools.combinations(sorted(sketch), 2)})

    points = ["id,x,y,sigma,map_x,map_y"]
    for number in control:
        measured = corners[number].true + complex(*rng.normal(0, CONTROL_SIGMA, 2))
        points.append(f"C{number},{cells(measured)},{CONTROL_SIGMA},{cells(corners[number].old)}")
    points += [f"C{number},,,,{cells(corners[number].old)}" for number in sorted(set().union(*taped) - set(control))]
    observations = ["kind,from,to,value,sigma"]
    for a, b in taped:
        length = abs(corners[a].true - corners[b].true) + rng.normal(0, TAPE_SIGMA)
        observations.append(f"distance,C{a},C{b},{length:.2f},{TAPE_SIGMA}")
    write_lines("survey/points.csv", points)
    write_lines("survey/observations.csv", observations)


def write_lines(name: str, lines: list[str]) -> None:
    (FOLDER / name).parent.mkdir(exist_ok=True)
    (FOLDER / name).write_text("\n".join(lines) + "\n")


def main() -> None:
    ogr.UseExceptions()
    parcels = plots()
    houses = [house(plot) for plot in parcels if rng.random() < 0.8]
    (FOLDER / "old.gpkg").unlink(missing_ok=True)
    target = ogr.GetDriverByName("GPKG").CreateDataSource(str(FOLDER / "old.gpkg"))
    write_layer(target, "parcels", "parcel", parcels)
    write_layer(target, "buildings", "house", houses)
    write_survey(parcels)
    vertices = dict.fromkeys(itertools.chain(*parcels, *houses))
    write_lines("truth.csv", ["map_x,map_y,x,y", *(f"{cells(each.old)},{cells(each.true)}" for each in vertices)])


if __name__ == "__main__":
    main()
