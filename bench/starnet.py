#!/usr/bin/env python3
"""Times `pilm check` on simulated Star*Net projects: a lattice of stations, each with a set of 3D sights.

usage: starnet.py PILM FOLDER [OBSERVATIONS ...]
"""
import math
import random
import resource
import subprocess
import sys
from pathlib import Path

SPACING = 80.0
READINGS_OF_STATION = 12
SECOND = math.radians(1 / 3600)
BEND = (1 - 0.14) / (2 * 6_371_000)
PROJECT = """[Adjustment]
adjustment_type 3D
[Instrument]
distance_std_err 0.002
edm_ppm 2
direction_std_err 2
zenith_std_err 3
instrument_centering_error 0.0005
target_centering_error 0.001
[DataFileList]
3 "job.dat"
"""


def dms(angle: float) -> str:
    tenths = round(angle % math.tau / SECOND * 10)
    return f"{tenths // 36000}-{tenths // 600 % 60:02}-{tenths % 600 / 10:04.1f}"


def write(folder: Path, observations: int) -> None:
    side = round(math.sqrt(observations / READINGS_OF_STATION))
    noise = random.Random(1)
    places = {
        (i, j): (SPACING * i + noise.uniform(-20, 20), SPACING * j + noise.uniform(-20, 20), noise.uniform(0, 10))
        for i in range(side)
        for j in range(side)
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "job.snproj").write_text(PROJECT)
    with open(folder / "job.dat", "w") as data:
        for (i, j), (north, east, up) in places.items():
            if i % 20 == j % 20 == 0:
                print(f"C {i}.{j} {north:.4f} {east:.4f} {up:.4f} ! ! !", file=data)
            else:
                print(f"C {i}.{j} {north:.0f} {east:.0f} {up:.0f}", file=data)
            print(f"DB {i}.{j}", file=data)
            for target in filter(places.__contains__, [(i + 1, j), (i, j + 1), (i - 1, j), (i, j - 1)]):
                dn, de, du = (there - here for there, here in zip(places[target], (north, east, up)))
                level = math.hypot(dn, de)
                direction = dms(math.atan2(de, dn) + noise.gauss(0, 3 * SECOND))
                zenith = dms(math.atan2(level, du) + BEND * level + noise.gauss(0, 3 * SECOND))
                slope = math.hypot(level, du) + noise.gauss(0, 0.002)
                print(f"DM {target[0]}.{target[1]} {direction} {slope:.4f} {zenith} 1.6/1.6", file=data)
            print("DE", file=data)


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    for observations in map(int, sys.argv[3:] or ["100000", "1000000"]):
        folder = Path(sys.argv[2]) / f"starnet-{observations}"
        write(folder, observations)
        before = processor_seconds()
        subprocess.run([sys.argv[1], "check", folder], check=True, stdout=subprocess.DEVNULL)
        print(f"{observations:,} observations: {processor_seconds() - before:.1f} s of processor time")


if __name__ == "__main__":
    main()
