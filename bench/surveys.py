#!/usr/bin/python3
"""Try the defaults on large networks without starts, with folds and with blunders.

usage: bench/surveys.py starts|folds|blunders|sensors [--points N] [--seeds N] [--first-seed N]
needs: apt-get install python3-scipy time

starts    a fabric with only its control given, against the same fabric with starts
folds     a cadastre, against the minimum that is reached from its true points
blunders  a fabric with one observation in a thousand spoiled, under --snoop and --loss cauchy
sensors   simulated sensors without starts

Each line of output is one JSON object. It fails if any network misses what the docs promise.
"""
import argparse
import csv
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
import harness  # noqa: E402

Rows = list[dict[str, str]]
Figures = dict[str, Any]

YARDSTICK = Path(__file__).resolve().parents[2] / "shared" / "yardstick"
SPOILED_SHARE = 0.001


def read(path: Path) -> Rows:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: Rows) -> None:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def make(family: str, points: int, seed: int, folder: Path) -> None:
    subprocess.run([YARDSTICK / f"make_{family}.py", str(points), str(seed), folder], check=True)


def solve(pilm: Path, folder: Path, *options: str) -> Figures:
    """The run's summary, with the seconds of the whole process. Its files stay in the folder's `out`."""
    began = time.monotonic()
    subprocess.run([pilm, "solve", folder, "--out", folder / "out", "--overwrite", *options], capture_output=True)
    summary: Figures = json.loads((folder / "out" / "summary.json").read_text())
    return summary | {"seconds": round(time.monotonic() - began, 1)}


def starts(pilm: Path, points: int, seed: int, folder: Path) -> Figures:
    make("fabric", points, seed, folder)
    given = solve(pilm, folder, "--outputs", "points")
    rows = read(folder / "points.csv")
    write(folder / "points.csv", [row if row["sigma"] else row | {"x": "", "y": ""} for row in rows])
    derived = solve(pilm, folder, "--outputs", "points")
    excess = derived["cost"] / given["cost"] - 1
    holds = derived["status"] == "converged" and abs(excess) < 1e-6 and derived["seconds"] <= 3 * given["seconds"]
    return {"holds": holds, "excess_cost": excess, "seconds": derived["seconds"], "with_starts": given["seconds"]}


def folds(pilm: Path, points: int, seed: int, folder: Path) -> Figures:
    make("cadastre", points, seed, folder)
    usual = solve(pilm, folder, "--outputs", "points")
    observed = [
        {"kind": axis, "from": row["id"], "to": "", "third": "", "value": row[axis], "sigma": row["sigma"]}
        for row in read(folder / "points.csv")
        for axis in "xy"
    ]
    write(folder / "observations.csv", read(folder / "observations.csv") + observed)
    write(folder / "points.csv", read(folder / "truth.csv"))
    excess = usual["cost"] / solve(pilm, folder, "--outputs", "points")["cost"] - 1
    holds = usual["status"] == "converged" and excess <= 1e-3
    return {"holds": holds, "excess_cost": round(excess, 6)} | {key: usual[key] for key in ("iterations", "seconds")}


def spoil(rows: Rows, seed: int) -> dict[int, float]:
    """Changes the rows, and returns the error on each spoiled line of the file."""
    dice = random.Random(seed)
    errors = {}
    for index in dice.sample(range(len(rows)), round(SPOILED_SHARE * len(rows))):
        row = rows[index]
        is_angle = row["kind"] == "angle"
        error = dice.choice([-1, 1]) * (math.exp(dice.uniform(0, math.log(180))) if is_angle else dice.choice([1, 10]))
        value = float(row["value"]) + error
        row["value"] = f"{value % 360 if is_angle else abs(value):.6f}"
        errors[index + 2] = error
    return errors


def tested(folder: Path) -> dict[int, dict[str, str]]:
    rows = read(folder / "out" / "residuals.csv")
    return {int(row["line"]): row for row in rows if row["file"] == "observations.csv"}


def blunders(pilm: Path, points: int, seed: int, folder: Path) -> Figures:
    make("fabric", points, seed, folder)
    solve(pilm, folder, "--outputs", "points,residuals")
    clean = tested(folder)
    rows = read(folder / "observations.csv")
    errors = spoil(rows, seed)
    write(folder / "observations.csv", rows)
    detectable = {line for line, error in errors.items() if abs(error) >= float(clean[line]["mde"] or "inf")}

    figures: Figures = {"holds": True, "detectable": len(detectable)}
    for name, options in {"snoop": ["--snoop"], "cauchy": ["--loss", "cauchy"]}.items():
        run = solve(pilm, folder, "--outputs", "points,residuals", *options)
        marked = {line for line, row in tested(folder).items() if row["status"] in ("suspect", "rejected")}
        found = len(marked & detectable) / len(detectable)
        false_alarms = len(marked - errors.keys()) / (len(rows) - len(errors))
        figures["holds"] &= run["status"] == "converged" and run["iterations"] <= 300
        figures["holds"] &= found >= 0.95 and false_alarms < 0.005
        figures[name] = {"found": round(found, 3), "false_alarms": round(false_alarms, 4)}
        figures[name] |= {key: run[key] for key in ("iterations", "seconds")}
    return figures


def sensors(pilm: Path, points: int, seed: int, folder: Path) -> Figures:
    command: list[Any] = [pilm, "generate", "sensors", "--points", str(points), "--seed", str(seed), "--out", folder]
    subprocess.run(command, check=True, capture_output=True)
    run = solve(pilm, folder)
    truth = {row["id"]: row for row in read(folder / "truth.csv")}
    located = [row for row in read(folder / "out" / "points.csv") if row["x"]]
    squares = [sum((float(row[axis]) - float(truth[row["id"]][axis])) ** 2 for axis in "xy") for row in located]
    holds = run["status"] == "converged" and run["seconds"] < 60
    figures = {"holds": holds, "located": len(located), "rmse": round(math.sqrt(sum(squares) / len(squares)), 5)}
    return figures | {key: run[key] for key in ("status", "iterations", "seconds")}


TRIALS: dict[str, tuple[Callable[[Path, int, int, Path], Figures], int]] = {
    "starts": (starts, 2000),
    "folds": (folds, 50_000),
    "blunders": (blunders, 20_000),
    "sensors": (sensors, 50_000),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trial", choices=TRIALS)
    parser.add_argument("--points", type=int)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=1)
    args = parser.parse_args()
    trial, usual_points = TRIALS[args.trial]
    pilm = harness.pilm()
    all_hold = True
    for seed in range(args.first_seed, args.first_seed + args.seeds):
        with tempfile.TemporaryDirectory() as scratch:
            figures = trial(pilm, args.points or usual_points, seed, Path(scratch) / "network")
        print(json.dumps({"seed": seed} | figures), flush=True)
        all_hold &= figures["holds"]
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
