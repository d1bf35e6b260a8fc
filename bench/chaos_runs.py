"""The runs that bench/chaos.py keeps in flight, and the account of what became of them."""
import filecmp
import json
import subprocess
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Protocol

import harness

Status = dict[str, Any]

OPEN = ("queued", "running", "waiting")
RUNS_IN_FLIGHT = 2
COMPARED = ["points.csv", "residuals.csv"]
WITH_PRECISION = ["--outputs", "points,precision,residuals"]

# Twice the longest bound in the product, which is that of a silent bulk statement.
STALL_SECONDS = 120


class Nodes(Protocol):
    pilm: Path
    folder: Path

    def status(self) -> Status | None: ...

    def client(self, *arguments: object, seconds: float = ...) -> int: ...

    def request(self, method: str, path: str) -> bool: ...


@dataclass
class Job:
    """An input with its options, and the folder of its embedded run."""

    name: str
    arguments: list[object]
    embedded: Path

    @property
    def status(self) -> str:
        return str(json.loads((self.embedded / "summary.json").read_text())["status"])


def solved_job(nodes: Nodes, name: str, *arguments: object) -> Job:
    job = Job(name, list(arguments), nodes.folder / f"embedded-{name}")
    subprocess.run([nodes.pilm, "solve", *map(str, arguments), "--out", job.embedded], capture_output=True)
    return job


def everyday_jobs(nodes: Nodes) -> list[Job]:
    targets = nodes.folder / "targets"
    subprocess.run([nodes.pilm, "generate", "targets", "--seed", "1", "--out", targets], check=True)
    ring = ["--strategy", "cgn", "--blocks", 6, "--step", 0.01, "--max-iterations", 300]
    tree = ["--strategy", "clique-tree", "--blocks", 6]
    return [
        solved_job(nodes, "cadastre", harness.network(20_000, 1), "--blocks", 12, *WITH_PRECISION),
        solved_job(nodes, "fabric", harness.network(30_000, 1, "fabric"), "--blocks", 8, *WITH_PRECISION),
        solved_job(nodes, "ring", targets, *ring, *WITH_PRECISION),
        solved_job(nodes, "tree", harness.network(10_000, 1), *tree, *WITH_PRECISION),
    ]


class Ledger:
    """Submits the jobs in turn, and checks and removes each run that ends."""

    def __init__(self, nodes: Nodes, jobs: list[Job]) -> None:
        self.nodes = nodes
        self.jobs = jobs
        self.unchecked: dict[str, Job] = {}
        self.checked: Counter[str] = Counter()
        self.findings: dict[str, list[str]] = {"lost": [], "stalled": [], "differing": [], "downed": []}
        self.submitted = 0
        self.recoveries = 0

    def runs(self) -> dict[str, Status]:
        status: Status = harness.wait_for(self.nodes.status, STALL_SECONDS, "a master")
        return {run["name"]: run for run in status["runs"]}

    def submit(self, job: Job, seconds: float = STALL_SECONDS) -> str | None:
        """None if the cluster has refused it."""
        name = f"{job.name}-{self.submitted}"
        self.submitted += 1
        if self.nodes.client("solve", *job.arguments, "--name", name, "--detach", seconds=seconds) != 0:
            return None
        self.unchecked[name] = job
        return name

    def top_up(self) -> None:
        in_flight = sum(run["state"] in OPEN for run in self.runs().values())
        for _ in range(RUNS_IN_FLIGHT - in_flight):
            self.submit(self.jobs[self.submitted % len(self.jobs)])

    def progress(self) -> dict[str, int]:
        return {name: run["iteration"] for name, run in self.runs().items() if run["state"] in OPEN}

    def await_that(self, condition: Callable[[dict[str, Status]], bool], what: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not condition(runs := self.runs()):
            if time.monotonic() > deadline:
                self.findings["stalled"].append(f"{what}: {[run for run in runs.values() if run['state'] in OPEN]}")
                return
            time.sleep(0.2)

    def await_advance(self, since: dict[str, int], what: str, seconds: float = STALL_SECONDS) -> None:
        """Every run that was open must get further, or end."""

        def has_advanced(runs: dict[str, Status]) -> bool:
            still_open = [runs[name] for name in since if name in runs and runs[name]["state"] in OPEN]
            return all(run["iteration"] > since[run["name"]] for run in still_open)

        self.await_that(has_advanced, what, seconds)

    def await_end(self, name: str, seconds: float = STALL_SECONDS) -> Status:
        self.await_that(lambda runs: runs[name]["state"] not in OPEN, f"the end of {name}", seconds)
        return self.runs()[name]

    def check_ended(self, seconds: float = STALL_SECONDS) -> None:
        runs = self.runs()
        for name in [name for name in self.unchecked if name not in runs or runs[name]["state"] not in OPEN]:
            job = self.unchecked.pop(name)
            self.checked[job.name] += 1
            if name not in runs or runs[name]["state"] != job.status:
                self.findings["lost"].append(f"{name}: {runs.get(name)}")
                continue
            self.recoveries += runs[name]["recoveries"]
            self.compare(name, job, seconds)
            self.nodes.client("remove", name)

    def compare(self, name: str, job: Job, seconds: float) -> None:
        fetched = self.nodes.folder / "fetched"
        files = [file for file in COMPARED if (job.embedded / file).exists()]
        for file in files:
            (fetched / file).unlink(missing_ok=True)
        self.nodes.client("resume", name, "--out", fetched, "--overwrite", seconds=seconds)
        if not files or filecmp.cmpfiles(job.embedded, fetched, files, shallow=False)[0] != files:
            self.findings["differing"].append(name)

    def close(self) -> Status:
        for name in list(self.unchecked):
            self.await_end(name)
        self.check_ended()
        return {"runs": dict(self.checked), "recoveries": self.recoveries} | self.findings
