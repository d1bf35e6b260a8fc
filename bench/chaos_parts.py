#!/usr/bin/python3
"""Run bench/chaos.py in parts, side by side, until the results in a folder add up to so many faults.

Each part has a seed of its own, and leaves its result and its log in the folder. Calling it again goes on from there.
Only the results of this very build count. It prints their sum, and exits 1 if a part has found something or broken off.
"""
import argparse
import hashlib
import json
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
import harness  # noqa: E402
from chaos_runs import FABRIC_POINTS  # noqa: E402

PART_FAULTS = 50


def fingerprint(pilm: Path) -> str:
    libraries = sorted(pilm.resolve().parent.glob("[Pp]ilm*.dll"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in libraries or [pilm])).hexdigest()[:12]


def sum_of(folder: Path) -> dict[str, Any]:
    total: dict[str, Any] = {"parts": 0, "faults": Counter()}
    for path in sorted(folder.glob("*.json")):
        total["parts"] += 1
        for name, value in json.loads(path.read_text()).items():
            if isinstance(value, dict):
                total[name] = total.get(name, Counter()) + Counter(value)
            elif isinstance(value, list):
                total[name] = total.get(name, []) + [f"seed {path.stem}, {finding}" for finding in value]
            else:
                total[name] = round(total.get(name, 0) + value, 1)
    return {"total": total["faults"].total()} | total


def has_findings(total: dict[str, Any]) -> bool:
    return any(isinstance(value, list) and value for value in total.values())


class Part:
    def __init__(self, folder: Path, faults: int, until: float) -> None:
        seed = 1 + max((int(log.stem) for log in folder.glob("*.log")), default=0)
        self.faults = faults
        self.result = folder / f"{seed}.json"
        command = [sys.executable, str(harness.HERE / "chaos.py"), str(faults), str(seed), "--until", str(until)]
        with open(folder / f"{seed}.log", "w") as log:
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True)

    def keep_result(self) -> None:
        printed = self.process.communicate()[0].splitlines()
        self.result.write_text(printed[-1] if printed else json.dumps({"broken off": ["see its log"]}))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--side-by-side", type=int, default=2 * (os.cpu_count() or 1), help="default: two a core")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="begin no fault after this long")
    options = parser.parse_args()
    os.environ["PILM"] = str(harness.pilm())
    folder = options.folder / fingerprint(harness.pilm())
    folder.mkdir(parents=True, exist_ok=True)
    harness.network(FABRIC_POINTS, 1, "fabric")

    until = time.time() + 60 * options.minutes
    running: list[Part] = []
    while True:
        total = sum_of(folder)
        due = options.faults - total["total"] - sum(part.faults for part in running)
        if due > 0 and len(running) < options.side_by_side and time.time() < until and not has_findings(total):
            running.append(Part(folder, min(due, PART_FAULTS), until))
        elif not running:
            print(json.dumps(total))
            return 1 if has_findings(total) else 0

        # This also keeps the parts from all starting their servers at once.
        time.sleep(5)
        for part in [part for part in running if part.process.poll() is not None]:
            part.keep_result()
            running.remove(part)


if __name__ == "__main__":
    sys.exit(main())
