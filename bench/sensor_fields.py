#!/usr/bin/python3
"""Time the tool on the sensor fields of ../shared/yardstick/check_sensors.py, at any size, and judge each result.

usage: bench/sensor_fields.py [--shapes square C O S cube] [--nodes N] [--seeds N]
needs: apt-get install python3-scipy time

Each line of output is one JSON object. It fails if a sensor has a wrong place.
"""
import argparse
import importlib
import itertools
import json
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
import harness  # noqa: E402


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shapes", nargs="+", default=["square", "C", "O", "S", "cube"])
    parser.add_argument("--nodes", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    sys.path.append(str(harness.HERE.parent.parent / "shared" / "yardstick"))
    yardstick = importlib.import_module("check_sensors")
    pilm = harness.pilm()

    has_failed = False
    for shape, seed in itertools.product(args.shapes, range(1, args.seeds + 1)):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / "in"
            folder.mkdir()
            sensors, unplaced, wrong = yardstick.trial(pilm, shape, args.nodes, seed, folder)
            seconds = json.loads((folder.parent / "out" / "summary.json").read_text())["seconds"]
        figures = {"shape": shape, "seed": seed, "sensors": sensors, "unplaced": unplaced, "wrong": wrong}
        print(json.dumps(figures | {"seconds": seconds}), flush=True)
        has_failed |= wrong > 0
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
