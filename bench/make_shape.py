#!/usr/bin/python3
"""Write a simulated survey of an awkward shape: points.csv, observations.csv and truth.csv.

usage: make_shape.py SHAPE SIZE SEED FOLDER [--starts]      (needs Debian's python3-numpy)

SIZE counts legs, targets, stations, epochs or parts. Only control has coordinates, unless --starts gives the
other points theirs to a centimetre. The earth is flat, so solve with --refraction none. The shapes are:
"""
import itertools
import math
import sys
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray

LENGTH_SIGMA, ANGLE_SIGMA = 0.002, 0.001
CORRELATION = 0.3
ORIGIN = np.array([400_000.0, 5_000_000.0, 300.0])


class Survey:
    """True points, and the rows of what was measured between them."""

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.points: list[NDArray[np.float64]] = []
        self.rows: list[str] = []
        self.fixed: set[int] = set()
        self.unplaced: set[int] = set()
        self.axes = "xy"
        self.is_free = False
        self.header = "kind,from,to,third,value,sigma,set"

    def add(self, x: float, y: float, z: float = 0, fixed: bool = False) -> int:
        if fixed:
            self.fixed.add(len(self.points))
        self.points.append(np.array([x, y, z]))
        return len(self.points) - 1

    def near(self, point: int, reach: float) -> int:
        turn, length = self.rng.uniform(0, math.tau), reach * self.rng.uniform(0.3, 1)
        x, y, z = self.points[point] + length * np.array([math.sin(turn), math.cos(turn), self.rng.normal(0, 0.1)])
        return self.add(x, y, z)

    def path(self, count: int, bend: float = 0) -> list[int]:
        heading = bend * np.arange(count) + self.rng.normal(0, 0.2, count)
        legs = 50 * np.column_stack([np.sin(heading), np.cos(heading), self.rng.normal(0, 0.02, count)])
        return [self.add(x, y, z) for x, y, z in np.cumsum(legs, axis=0)]

    def read(self, kind: str, a: int, b: int, third: int | None = None, epoch: int = 0) -> None:
        dx, dy, dz = self.points[b] - self.points[a]
        azimuth, level = math.degrees(math.atan2(dx, dy)), math.hypot(dx, dy)
        lengths = {"distance": level, "slope-distance": math.hypot(level, dz), "dx": dx, "dy": dy, "dz": dz, "dh": dz}
        rise = math.degrees(math.atan2(dz, level))
        direction = azimuth + 31 * epoch + a
        angles = {"azimuth": azimuth, "direction": direction, "zenith": 90 - rise, "vertical-angle": rise}
        if third is not None:
            angles["angle"] = math.degrees(math.atan2(*(self.points[third] - self.points[a])[:2])) - azimuth
        sigma = LENGTH_SIGMA if kind in lengths else ANGLE_SIGMA
        value = (lengths | angles)[kind] + sigma * self.rng.normal()
        value = value % 360 if kind in ("azimuth", "direction", "angle") else value
        last, number = "" if third is None else f"P{third}", epoch if kind == "direction" else ""
        self.rows.append(f"{kind},P{a},P{b},{last},{value:.7f},{sigma},{number}")

    def vector(self, a: int, b: int) -> None:
        for kind in ("dx", "dy", "dz"):
            self.read(kind, a, b)

    def correlated_vector(self, a: int, b: int) -> None:
        """A survey that has these has no other rows."""
        self.header = "kind,from,to,value,sigma,group,correlations"
        errors = math.sqrt(CORRELATION) * self.rng.normal() + math.sqrt(1 - CORRELATION) * self.rng.normal(size=3)
        for axis, value in enumerate(self.points[b] - self.points[a] + LENGTH_SIGMA * errors):
            later = " ".join([str(CORRELATION)] * (2 - axis))
            self.rows.append(f"d{'xyz'[axis]},P{a},P{b},{value:.7f},{LENGTH_SIGMA},V{a}-{b},{later}")

    def sight(self, a: int, b: int, epoch: int = 0) -> None:
        for kind in ("direction", "distance") if self.axes == "xy" else ("direction", "slope-distance", "zenith"):
            self.read(kind, a, b, epoch=epoch)

    def traverse(self, stations: list[int]) -> None:
        for back, here, fore in zip(stations, stations[1:], stations[2:]):
            self.read("angle", here, back, fore)
            self.read("distance", here, fore)

    def write(self, folder: Path, starts: bool) -> None:
        columns = ["xyz".index(axis) for axis in self.axes]
        truth, points = [f"id,{','.join(self.axes)}"], [f"id,{','.join(self.axes)},fixed,datum"]
        for i, point in enumerate(self.points):
            true = (ORIGIN + point)[columns]
            given = true if i in self.fixed else true + self.rng.normal(0, 0.01, len(columns))
            is_given = i in self.fixed or ((starts or self.is_free) and i not in self.unplaced)
            cells = ",".join(f"{value:.5f}" if is_given else "" for value in given)
            points.append(f"P{i},{cells},{'yes' * (i in self.fixed)},{'yes' * self.is_free}")
            truth.append(f"P{i}," + ",".join(f"{value:.5f}" for value in true))
        folder.mkdir(parents=True, exist_ok=True)
        rows = [self.header, *self.rows]
        for name, lines in (("points", points), ("truth", truth), ("observations", rows)):
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")


def levelling(s: Survey, size: int) -> None:
    """one line between two benchmarks"""
    s.axes = "z"
    marks = s.path(size + 1)
    s.fixed = {0, size}
    for a, b in itertools.pairwise(marks):
        s.read("dh", a, b)


def open_traverse(s: Survey, size: int) -> None:
    """from two known points"""
    s.traverse(s.path(size + 2))
    s.fixed = {0, 1}


def connecting_traverse(s: Survey, size: int) -> None:
    """with two known points at each end"""
    open_traverse(s, size)
    s.fixed |= {size, size + 1}


def closed_traverse(s: Survey, size: int) -> None:
    """one loop"""
    s.traverse(s.path(size, math.tau / size) + [0, 1])
    s.fixed = {0, 1}


def free_traverse(s: Survey, size: int) -> None:
    """one loop without control"""
    closed_traverse(s, size)
    s.fixed, s.is_free = set(), True


def hinged_traverse(s: Survey, size: int) -> None:
    """an open one that lacks its middle angle"""
    open_traverse(s, size)
    del s.rows[size // 2 * 2]


def spatial_traverse(s: Survey, size: int) -> None:
    """open, in three dimensions, with three side shots at each station"""
    s.axes = "xyz"
    stations = s.path(size + 2)
    s.fixed = {0, 1}
    for here in stations[1:-1]:
        for target in (here - 1, here + 1, *(s.near(here, 20) for _ in range(3))):
            s.sight(here, target)


def tunnel(s: Survey, size: int) -> None:
    """free stations between pairs of wall targets"""
    s.axes = "xyz"
    stations = s.path(size)
    walls = [s.add(x + side, y - 25, z + 2) for x, y, z in s.points[:size] for side in (-4, 4)]
    s.fixed = set(walls[:4])
    for here in stations:
        for target in walls[max(0, 2 * here - 2):2 * here + 4]:
            s.sight(here, target)


def trilateration_chain(s: Survey, size: int) -> None:
    """lengths alone, in a braced strip"""
    corners = [s.add(80 * (i % 2) + s.rng.normal(0, 5), 40 * i + s.rng.normal(0, 5)) for i in range(size)]
    s.fixed = {0, 1, 2}
    for a in corners:
        for b in corners[a + 1:a + 4]:
            s.read("distance", a, b)


def triangulation_chain(s: Survey, size: int) -> None:
    """directions alone, in a braced strip"""
    corners = [s.add(80 * (i % 2) + s.rng.normal(0, 5), 40 * i + s.rng.normal(0, 5)) for i in range(size)]
    s.fixed = {0, 1, size - 2, size - 1}
    for a in corners:
        for b in corners[max(0, a - 3):a] + corners[a + 1:a + 4]:
            s.read("direction", a, b)


def cave(s: Survey, size: int) -> None:
    """a tree of compass legs with a few loops"""
    s.axes = "xyz"
    s.add(0, 0, fixed=True)
    for last in range(size):
        start = last if s.rng.random() > 0.03 else int(s.rng.integers(max(0, last - 200), last + 1))
        end = s.near(start, 12)
        for a in [start] + [end - 30] * (end % 500 == 0):
            for kind in ("azimuth", "vertical-angle", "slope-distance"):
                s.read(kind, a, end)


def free_station(s: Survey, size: int) -> None:
    """one resected station with one direction set"""
    s.axes = "xyz"
    station = s.add(0, 0)
    for _ in range(size):
        s.sight(station, s.near(station, 300))
    s.fixed = {size // 3, size // 2, size}


def intersections(s: Survey, size: int) -> None:
    """directions alone, from three known stations"""
    stations = [s.add(x, y, fixed=True) for x, y in ((-900, -500), (900, -500), (0, 1000))]
    centre = s.add(0, 0)
    targets = [centre, *(s.near(centre, 400) for _ in range(size))]
    for station, target in itertools.product(stations, stations + targets):
        if station != target:
            s.read("direction", station, target)


def shared_targets(s: Survey, size: int) -> None:
    """free stations that all sight the same five targets, two of them known"""
    targets = [s.add(900 * math.sin(k * 1.2), 900 * math.cos(k * 1.2), fixed=k < 2) for k in range(5)]
    for _ in range(size):
        station = s.add(s.rng.uniform(-500, 500), s.rng.uniform(-500, 500))
        for target in targets:
            s.sight(station, target)


def epochs(s: Survey, size: int) -> None:
    """two stations that read the same ten prisms again and again"""
    s.axes = "xyz"
    stations = [s.add(0, 0), s.add(150, 20)]
    prisms = [s.near(0, 400) for _ in range(10)]
    s.fixed = set(prisms[:3])
    for epoch, station, prism in itertools.product(range(size), stations, prisms):
        s.sight(station, prism, epoch)


def gnss_star(s: Survey, size: int) -> None:
    """vectors from one base, which is not known"""
    s.axes = "xyz"
    base = s.add(0, 0)
    for _ in range(size):
        s.vector(base, s.near(base, 5000))
    s.fixed = {1, size}


def held_parts(s: Survey, size: int) -> None:
    """separate free stations, each on two known points"""
    for k in range(size):
        station = s.add(500 * (k % 100), 500 * (k // 100))
        targets = [s.near(station, 100) for _ in range(5)]
        s.fixed |= set(targets[:2])
        for target, epoch in itertools.product(targets, range(2)):
            s.sight(station, target, epoch)


def free_parts(s: Survey, size: int) -> None:
    """the same without control"""
    held_parts(s, size)
    s.fixed, s.is_free = set(), True


def lost_parts(s: Survey, size: int) -> None:
    """the same with control in every other one"""
    held_parts(s, size)
    s.fixed = {point for point in s.fixed if point // 6 % 2 == 0}


def fabric(s: Survey, size: int) -> None:
    """a grid of lengths and angles"""
    side = math.isqrt(size)
    for row, column in itertools.product(range(side), repeat=2):
        s.add(30 * column + s.rng.normal(0, 3), 30 * row + s.rng.normal(0, 3), fixed=row % 40 == 0 == column % 20)
    for row, column in itertools.product(range(side), repeat=2):
        here = row * side + column
        steps = ((1, column < side - 1), (side, row < side - 1), (-1, column > 0), (-side, row > 0))
        around = [here + step for step, exists in steps if exists]
        for other in (other for other in around if other > here):
            s.read("distance", here, other)
        for first, second in itertools.pairwise(around):
            s.read("angle", here, first, second)


def cube(s: Survey, size: int, join: Callable[[Survey, int, int], None]) -> None:
    s.axes = "xyz"
    side = round(size ** (1 / 3))
    places = list(itertools.product(range(side), repeat=3))
    for place in places:
        x, y, z = 30 * np.array(place) + s.rng.normal(0, 3, 3)
        s.add(x, y, z, fixed=set(place) <= {0, side - 1})
    for here, place in enumerate(places):
        for along, step in zip(place, (side * side, side, 1)):
            if along < side - 1:
                join(s, here, here + step)


def lattice(s: Survey, size: int) -> None:
    """a cube of points, each joined to its neighbours by vectors"""
    cube(s, size, Survey.vector)


def gnss_lattice(s: Survey, size: int) -> None:
    """the same with correlated components, so that the heights are no problem of their own"""
    cube(s, size, Survey.correlated_vector)


def loose_points(s: Survey, size: int) -> None:
    """a fabric, and a point in a hundred more that is taped once, twice or thrice, only sighted, or on a hinge"""
    fabric(s, size)
    side, count = math.isqrt(size), len(s.points)
    for k in range(size // 100):
        corner = int(s.rng.integers(count - side - 1))
        new = s.near(corner, 15)
        for other in (corner, corner + side, corner + 1)[:(1, 2, 3, 0, 1)[k % 5]]:
            s.read("distance", other, new)
        if k % 5 == 3:
            s.read("angle", corner, corner + side, new)
        if k % 5 == 4:
            s.traverse([corner, new, s.near(new, 15)])
    s.unplaced = set(range(count, len(s.points)))


def spur(s: Survey, size: int) -> None:
    """a fabric, and an open traverse with a leg for every twenty of its points"""
    fabric(s, size)
    s.traverse([1, 0, *s.path(size // 20)])


SHAPES: dict[str, Callable[[Survey, int], None]] = {
    shape.__name__.replace("_", "-"): shape
    for shape in (
        levelling, open_traverse, connecting_traverse, closed_traverse, free_traverse, hinged_traverse,
        spatial_traverse, tunnel, trilateration_chain, triangulation_chain, cave, free_station, intersections,
        shared_targets, epochs, gnss_star, held_parts, free_parts, lost_parts, fabric, lattice, gnss_lattice,
        loose_points, spur,
    )
}


def write(shape: str, size: int, seed: int, folder: Path, starts: bool = False) -> None:
    survey = Survey(seed)
    SHAPES[shape](survey, size)
    survey.write(folder, starts)


if __name__ == "__main__":
    if len(sys.argv) < 5 or sys.argv[1] not in SHAPES or sys.argv[5:] not in ([], ["--starts"]):
        sys.exit(str(__doc__) + "".join(f"  {name:20} {shape.__doc__}\n" for name, shape in SHAPES.items()))
    write(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]), starts=len(sys.argv) > 5)
