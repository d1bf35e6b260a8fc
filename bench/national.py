#!/usr/bin/python3
"""Adjust a simulated national network with its precision, and hold the result against the true points.

usage: bench/national.py [--stations N] [--correlated N] [--seed N] [--runs N] [further options for pilm solve]
needs: apt-get install python3-scipy time

It prints one JSON object. For east, north and up, "errors" is the root mean square of the true errors, each divided by
its stated standard deviation. It fails unless those lie within 10 % of 1, and the sigma ratio within 1 %.
With --correlated all stations share one error, so a single network can miss the 10 %.
"""
import argparse
import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
import harness  # noqa: E402

AXES = ["east", "north", "up"]


def network(stations: int, seed: int, correlated: int = 0) -> Path:
    """The folder that holds input/ and truth.csv."""
    folder = harness.CACHE / f"national-{stations}-{seed}-{correlated}"
    if not (folder / "input" / "national.msr").exists():
        generator = harness.HERE / "make_national.py"
        subprocess.run([generator, str(stations), str(seed), folder, str(correlated)], check=True)
    return folder


def normalised_errors(point: dict[str, str], true: dict[str, str]) -> list[float]:
    x, y, z = (float(point[axis]) - float(true[axis]) for axis in "xyz")
    latitude, longitude = (math.radians(float(point[angle])) for angle in ("latitude", "longitude"))
    outward = x * math.cos(longitude) + y * math.sin(longitude)
    east = y * math.cos(longitude) - x * math.sin(longitude)
    north = z * math.cos(latitude) - outward * math.sin(latitude)
    up = z * math.sin(latitude) + outward * math.cos(latitude)
    return [error / float(point[f"s_{axis}"]) for axis, error in zip(AXES, (east, north, up))]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__, allow_abbrev=False)
    parser.add_argument("--stations", type=int, default=330_000)
    parser.add_argument("--correlated", type=int, default=0, help="reference stations in one full cluster")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    args, options = parser.parse_known_args()

    folder = network(args.stations, args.seed, args.correlated)
    pilm = harness.pilm()
    with tempfile.TemporaryDirectory() as out:
        command = [pilm, "solve", folder / "input", "--out", out, "--overwrite", *options]
        runs = [harness.timed(command) for _ in range(args.runs)]
        summary = json.loads(Path(out, "summary.json").read_text())
        with open(folder / "truth.csv") as truth, open(Path(out, "points.csv")) as points:
            true = {row["id"]: row for row in csv.DictReader(truth)}
            errors = [normalised_errors(point, true[point["id"]]) for point in csv.DictReader(points)]

    spreads = [math.sqrt(statistics.fmean(error * error for error in along)) for along in zip(*errors)]
    print(json.dumps({
        "seconds": statistics.median(run["seconds"] for run in runs),
        "megabytes": max(run["megabytes"] for run in runs),
        "iterations": summary["iterations"],
        "sigma_ratio": round(summary["sigma0_ratio"], 4),
        "errors": {axis: round(spread, 3) for axis, spread in zip(AXES, spreads)},
    }))
    if abs(summary["sigma0_ratio"] - 1) > 0.01 or any(abs(spread - 1) > 0.1 for spread in spreads):
        sys.exit("The errors are not as large as stated.")


if __name__ == "__main__":
    main()
