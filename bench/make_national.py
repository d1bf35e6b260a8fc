#!/usr/bin/python3
"""Write a simulated national geodetic network in DynAdjust's DNA format, with truth.csv beside it.

usage: make_national.py STATIONS SEED FOLDER [CORRELATED]      (needs Debian's python3-scipy)

Four marks in five crowd into towns, on 1,500 km by 1,500 km of the GRS80 ellipsoid. GNSS baselines
join each mark to the nearest older ones, which makes a few long lines and many short ones; one mark
in ten also has a baseline to its nearest reference station. Those stations, one in 1,000, are one
cluster of observed positions, and nothing is fixed. Close marks have levelled differences and slope
distances too. There are about 7 measured components a station. Starts are a metre off; there is no geoid.
With CORRELATED there are so many reference stations, and all share an error of 1 mm along each axis.
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

Array = NDArray[Any]

A, E2 = 6378137.0, 0.00669438002290
SHARED_SIGMA = 0.001
HEADER = "!#=DNA 3.01 {}    01.01.2020       GDA2020    01.01.2020{:10d}\n"


def geocentric(latitude: Array, longitude: Array, height: Array) -> Array:
    normal = A / np.sqrt(1 - E2 * np.sin(latitude) ** 2)
    across = (normal + height) * np.cos(latitude)
    polar = (normal * (1 - E2) + height) * np.sin(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), polar])


def older_neighbours(xyz: Array) -> Array:
    """Each mark with its nearest, and often its second nearest, in the older half of the marks before it."""
    pairs, known = [np.array([[1, 0]])], 2
    while known < len(xyz):
        new = np.arange(known, min(2 * known, len(xyz)))
        nearest = cKDTree(xyz[:known]).query(xyz[new], 2)[1]
        pairs += [np.column_stack([new, nearest[:, 0]]), np.column_stack([new, nearest[:, 1]])[new % 5 > 0]]
        known *= 2
    return np.vstack(pairs)


def vector_lines(value: Array, covariance: Array) -> str:
    rows = ["".join(f"{entry:20.10e}" for entry in covariance[i, :i + 1]) for i in range(3)]
    return "".join(f"{'':62}{value[i]:20.5f}{row}\n" for i, row in enumerate(rows))


def main(stations: int, seed: int, folder: Path, correlated: int = 0) -> None:
    rng = np.random.default_rng(seed)
    references = correlated or max(3, stations // 1000)
    towns = rng.uniform(0, 1, (max(1, stations // 2000), 2))
    size = rng.pareto(1.2, len(towns)) + 1
    town = rng.choice(len(towns), stations, p=size / size.sum())
    urban = (rng.random(stations) < 0.8) & (np.arange(stations) >= references)
    in_town = towns[town] + 0.002 * np.sqrt(size[town, None]) * rng.normal(size=(stations, 2))
    place = np.where(urban[:, None], in_town, rng.random((stations, 2)))
    latitude, longitude = np.radians(-37 + 13.5 * place[:, 0]), np.radians(135 + 15.5 * place[:, 1])
    height = 400 + 300 * np.sin(40 * place[:, 0]) * np.cos(30 * place[:, 1]) + rng.normal(0, 3, stations)
    xyz = geocentric(latitude, longitude, height)
    up = geocentric(latitude, longitude, height + 1) - xyz
    names = [f"M{n}".ljust(20) for n in rng.permutation(stations)]

    def observe(true: Array, at: int, sigma: float, shared_variance: float = 0) -> str:
        shape = sigma * (np.eye(3) + 1.5 * np.outer(up[at], up[at]))
        return vector_lines(true + shape @ rng.normal(size=3), shape @ shape + shared_variance * np.eye(3))

    tied = np.arange(references, stations, 10)
    to_references = np.column_stack([tied, cKDTree(xyz[:references]).query(xyz[tied])[1]])
    baselines = np.vstack([older_neighbours(xyz), to_references])
    gap, nearest = (column[:, 1] for column in cKDTree(xyz).query(xyz, 2))
    close = np.flatnonzero(gap < np.quantile(gap, 0.65))
    scales = f"{1:10.2f}" * 4 + f"{'GDA2020':>20}{'01.01.2020':>20}\n"

    (folder / "input").mkdir(parents=True, exist_ok=True)
    with open(folder / "truth.csv", "w") as out:
        out.write("id,x,y,z\n")
        out.writelines(f"{name.strip()},{x:.5f},{y:.5f},{z:.5f}\n" for name, (x, y, z) in zip(names, xyz.tolist()))
    with open(folder / "input" / "national.stn", "w") as out:
        out.write(HEADER.format("STN", stations))
        starts = sorted(zip(names, (xyz + rng.normal(size=xyz.shape)).tolist()))
        out.writelines(f"{name}FFF XYZ{x:20.4f}{y:20.4f}{z:20.4f}\n" for name, (x, y, z) in starts)
    with open(folder / "input" / "national.msr", "w") as out:
        out.write(HEADER.format("MSR", 1 + len(baselines) + 2 * len(close)))
        shared_variance = SHARED_SIGMA**2 if correlated else 0
        shared_error = SHARED_SIGMA * rng.normal(size=3) if correlated else np.zeros(3)
        rows = ["".join(f"{entry:20.10e}" for entry in row) for row in shared_variance * np.eye(3)]
        cross_block = "".join(f"{'':82}{row}\n" for row in rows)
        for i in range(references):
            out.write(f"Y {names[i]}{'XYZ':20}{references:<20}{scales}" if i == 0 else f"Y {names[i]}\n")
            out.write(observe(xyz[i] + shared_error, i, 0.003, shared_variance) + cross_block * (references - 1 - i))
        for a, b in rng.permutation(baselines):
            line = xyz[b] - xyz[a]
            length = float(np.linalg.norm(line))
            out.write(f"G {names[a]}{names[b]}{'':20}{scales}{observe(line, a, 0.004 + 3e-7 * length)}")
        for a, b in zip(close, nearest[close]):
            for kind, true, sigma in (("L", height[b] - height[a], 0.004), ("S", gap[a], 0.005)):
                out.write(f"{kind} {names[a]}{names[b]}{'':20}{true + sigma * rng.normal():14.5f}{'':14}{sigma:9.3f}\n")


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]), *map(int, sys.argv[4:]))
