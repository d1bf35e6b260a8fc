#!/usr/bin/python3
"""The processor time of `pilm check` on one simulated survey in each instrument's format.

usage: instruments.py [OBSERVATIONS ...]   (default: 100000 1000000)
"""
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import harness

HEIGHT = 1.5
# Each station shoots four neighbours, and each shot has three readings.
READINGS_OF_STATION = 12


class Shot(NamedTuple):
    target: str
    direction: float
    zenith: float
    distance: float


Survey = Iterator[tuple[str, list[Shot]]]


def place(row: int, column: int) -> tuple[float, float, float]:
    east = 60 * column + 9 * math.sin(row + 2 * column)
    return east, 60 * row + 9 * math.cos(3 * row + column), math.sin(row - column)


def survey(side: int) -> Survey:
    for row in range(side):
        for column in range(side):
            shots = []
            for other in (row + 1, column), (row, column + 1), (row - 1, column), (row, column - 1):
                if 0 <= min(other) and max(other) < side:
                    east, north, up = (b - a for a, b in zip(place(row, column), place(*other)))
                    level = math.hypot(east, north)
                    direction = (math.degrees(math.atan2(east, north)) + 7 * row) % 360
                    zenith = math.degrees(math.atan2(level, up))
                    shots.append(Shot(f"P{other[0] * side + other[1]}", direction, zenith, math.hypot(level, up)))
            yield f"P{row * side + column}", shots


def gsi(set_ups: Survey) -> Iterator[str]:
    for station, shots in set_ups:
        yield f"110001+{station:0>8} 88..10+{HEIGHT * 1000:08.0f}"
        for shot in shots:
            yield (
                f"110002+{shot.target:0>8} 21.323+{shot.direction * 1e5:08.0f} 22.323+{shot.zenith * 1e5:08.0f} "
                f"31..06+{shot.distance * 1e4:08.0f} 87..10+{HEIGHT * 1000:08.0f}"
            )


def jobxml(set_ups: Survey) -> Iterator[str]:
    yield f'<JOBFile><FieldBook><TargetRecord ID="t"><TargetHeight>{HEIGHT}</TargetHeight></TargetRecord>'
    for station, shots in set_ups:
        yield f'<StationRecord ID="{station}"><StationName>{station}</StationName>'
        yield f"<TheodoliteHeight>{HEIGHT}</TheodoliteHeight></StationRecord>"
        for shot in shots:
            yield (
                f"<PointRecord><Name>{shot.target}</Name><Circle>"
                f"<HorizontalCircle>{shot.direction:.5f}</HorizontalCircle>"
                f"<VerticalCircle>{shot.zenith:.5f}</VerticalCircle><EDMDistance>{shot.distance:.4f}</EDMDistance>"
                f"</Circle><StationID>{station}</StationID><TargetID>t</TargetID></PointRecord>"
            )
    yield "</FieldBook></JOBFile>"


def landxml(set_ups: Survey) -> Iterator[str]:
    yield '<LandXML><Units><Metric linearUnit="meter" angularUnit="decimal degrees"/></Units><Survey>'
    for station, shots in set_ups:
        yield f'<InstrumentSetup id="{station}" stationName="{station}" instrumentHeight="{HEIGHT}">'
        for shot in shots:
            yield (
                f'<RawObservation horizAngle="{shot.direction:.5f}" zenithAngle="{shot.zenith:.5f}" '
                f'targetHeight="{HEIGHT}" slopeDistance="{shot.distance:.4f}">'
                f'<TargetPoint name="{shot.target}"/></RawObservation>'
            )
        yield "</InstrumentSetup>"
    yield "</Survey></LandXML>"


def table(set_ups: Survey) -> Iterator[str]:
    yield "station,target,hz (deg),v (deg),sd"
    for station, shots in set_ups:
        for shot in shots:
            yield f"{station},{shot.target},{shot.direction:.5f},{shot.zenith:.5f},{shot.distance:.4f}"


FORMATS: dict[str, Callable[[Survey], Iterator[str]]] = {
    "job.gsi": gsi, "job.jxl": jobxml, "job.xml": landxml, "shots.csv": table,
}


def seconds(pilm: Path, name: str, observations: int) -> float:
    side = round(math.sqrt(observations / READINGS_OF_STATION))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with open(folder / name, "w") as file:
            file.writelines(f"{line}\n" for line in FORMATS[name](survey(side)))
        control = [(row, column) for row in (0, side - 1) for column in (0, side - 1)]
        rows = [f"P{row * side + column},{','.join(map(str, place(row, column)))},yes\n" for row, column in control]
        (folder / "points.csv").write_text("id,x,y,z,fixed\n" + "".join(rows))
        (folder / "weights.csv").write_text('kind,sigma\ndirection,2"\nzenith,2"\ndistance,1mm+1ppm\n')
        before = os.times()
        subprocess.run([pilm, "check", folder], check=True, stdout=subprocess.DEVNULL)
        after = os.times()
        return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    pilm = harness.pilm()
    for name in FORMATS:
        for observations in [int(size) for size in sys.argv[1:]] or [100_000, 1_000_000]:
            print(f"{name:10} {observations:9,} observations {seconds(pilm, name, observations):6.1f} s", flush=True)


if __name__ == "__main__":
    main()
