"""The runs that bench/chaos.py aims its faults at, and the account of what became of them."""
import filecmp
import json
import shutil
import subprocess
import time
from collections import Counter
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Callable

import harness
from chaos_cluster import STALL_SECONDS, Cluster, Status

OPEN = ("queued", "running", "waiting")
COMPARED = ["points.csv", "residuals.csv"]
WITH_PRECISION = ["--outputs", "points,precision,residuals"]
FABRIC_POINTS = 5000

# Clients that are still fetching when the next fault comes. More would only queue up.
MAX_UNCHECKED = 4


class Step(Enum):
    """By how its line in the master's log begins."""

    READING = "reading the input"
    ITERATING = "iteration "
    ANALYSING = "computing the statistics"
    WRITING = "writing the results"


@dataclass
class Job:
    """An input with its options, and the folder of its embedded run."""

    name: str
    arguments: list[object]
    embedded: Path

    @property
    def summary(self) -> Status:
        return summary_in(self.embedded)


@dataclass
class Run:
    """A job that was given to a client, which stays attached for as long as it can."""

    name: str
    job: Job
    client: subprocess.Popen[bytes]
    folder: Path

    @property
    def log(self) -> Path:
        return self.folder.with_suffix(".log")


def summary_in(folder: Path) -> Status:
    path = folder / "summary.json"
    return dict(json.loads(path.read_text())) if path.exists() else {}


def solved_job(cluster: Cluster, name: str, *arguments: object) -> Job:
    job = Job(name, list(arguments), cluster.folder / f"embedded-{name}")
    subprocess.run([cluster.pilm, "solve", *map(str, arguments), "--out", job.embedded], capture_output=True)
    return job


def generated(cluster: Cluster, name: str, *arguments: object) -> Path:
    command = [str(cluster.pilm), "generate", *map(str, arguments), "--seed", "1", "--out", str(cluster.folder / name)]
    subprocess.run(command, check=True, capture_output=True)
    return cluster.folder / name


def everyday_jobs(cluster: Cluster) -> list[Job]:
    """Small, since each fault is aimed at a step of a run, and need not wait to meet one by chance."""
    cadastre = generated(cluster, "cadastre", "cadastre", "--points", 4000)
    ring = ["--strategy", "cgn", "--blocks", 6, "--step", 0.01, "--max-iterations", 60]
    return [
        solved_job(cluster, "cadastre", cadastre, "--blocks", 6, *WITH_PRECISION),
        solved_job(cluster, "fabric", harness.network(FABRIC_POINTS, 1, "fabric"), "--blocks", 8, *WITH_PRECISION),
        solved_job(cluster, "ring", generated(cluster, "targets", "targets"), *ring, *WITH_PRECISION),
        solved_job(cluster, "tree", cadastre, "--strategy", "clique-tree", "--blocks", 6, *WITH_PRECISION),
    ]


class Ledger:
    """Submits the jobs in turn, and checks and removes each run that ends."""

    def __init__(self, cluster: Cluster, jobs: list[Job]) -> None:
        self.cluster = cluster
        self.jobs = jobs
        self.unchecked: list[Run] = []
        self.checked: Counter[str] = Counter()
        self.counts = Counter({"recoveries": 0, "refused": 0, "fetched again": 0})
        self.findings: dict[str, list[str]] = {"lost": [], "stalled": [], "differing": [], "downed": []}
        self.submitted = 0

    def runs(self) -> dict[str, Status]:
        status: Status = harness.wait_for(self.cluster.status, STALL_SECONDS, "a master")
        return {run["name"]: run for run in status["runs"]}

    def submit(self, job: Job | None = None) -> Run:
        job = job or self.jobs[self.submitted % len(self.jobs)]
        name = f"{job.name}-{self.submitted}"
        self.submitted += 1
        folder = self.cluster.folder / name
        solve = ["solve", *job.arguments, "--name", name, "--out", folder]
        self.unchecked.append(Run(name, job, self.cluster.client(solve, folder.with_suffix(".log")), folder))
        return self.unchecked[-1]

    def has_ended(self, run: Run) -> bool:
        ends = ("failed", run.job.summary["status"])
        return any(text.startswith(ends) for _, text in self.cluster.logs.of_run(run.name))

    def step_of(self, run: Run) -> Step | None:
        """What it was last heard to do. None before it has begun, and once it has ended."""
        if self.has_ended(run):
            return None
        texts = [text for _, text in self.cluster.logs.of_run(run.name)]
        return next((step for text in reversed(texts) for step in Step if text.startswith(step.value)), None)

    def master_of(self, run: Run) -> int:
        return self.cluster.logs.of_run(run.name)[-1][0]

    def at_work(self, step: Step = Step.ITERATING, share: float = 0) -> tuple[Run, Step]:
        """A new run, the moment that it has come to a step, or to a share of its iterations, and where it then is."""
        deadline = time.monotonic() + 2 * STALL_SECONDS
        while time.monotonic() < deadline:
            run = self.submit()
            iteration = 1 + int(share * (run.job.summary["iterations"] - 1))
            awaited = f"{step.value}{iteration}," if step is Step.ITERATING else step.value
            while run.client.poll() is None and time.monotonic() < deadline:
                if any(text.startswith(awaited) for _, text in self.cluster.logs.of_run(run.name)):
                    break
                time.sleep(0.01)
            if reached := self.step_of(run):
                return run, reached
        raise SystemExit(f"gave up waiting for a run that is {step.name.lower()}")

    def progress(self) -> dict[str, int]:
        return {name: run["iteration"] for name, run in self.runs().items() if run["state"] in OPEN}

    def await_that(self, condition: Callable[[dict[str, Status]], bool], what: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not condition(runs := self.runs()):
            if time.monotonic() > deadline:
                self.findings["stalled"].append(f"{what}: {[run for run in runs.values() if run['state'] in OPEN]}")
                return
            time.sleep(0.3)

    def await_advance(self, since: dict[str, int], what: str, seconds: float = STALL_SECONDS) -> None:
        """Every run that was open must get further, or end."""

        def has_advanced(runs: dict[str, Status]) -> bool:
            still_open = [runs[name] for name in since if name in runs and runs[name]["state"] in OPEN]
            return all(run["iteration"] > since[run["name"]] for run in still_open)

        self.await_that(has_advanced, what, seconds)

    def await_new_run(self, what: str, seconds: float) -> None:
        name = self.submit().name
        self.await_that(lambda runs: name in runs and runs[name]["iteration"] > 0, what, seconds)

    def await_end(self, name: str, seconds: float = STALL_SECONDS) -> None:
        self.await_that(lambda runs: runs.get(name, {}).get("state") not in OPEN, f"the end of {name}", seconds)

    def check_ended(self, leaving: int = MAX_UNCHECKED, seconds: float = STALL_SECONDS) -> None:
        """Waits for all but the newest runs."""
        for run in self.unchecked[:max(0, len(self.unchecked) - leaving)]:
            run.client.wait(seconds)
            self.await_end(run.name, seconds)
        without_client = [run for run in self.unchecked if run.client.poll() is not None]
        listed = self.runs()
        for run in without_client:
            if listed.get(run.name, {}).get("state") not in OPEN:
                self.check(run, listed.get(run.name), seconds)
                self.unchecked.remove(run)
        for name in listed.keys() - {run.name for run in self.unchecked}:
            self.cluster.ask("DELETE", f"runs/{name}")

    def check(self, run: Run, listed: Status | None, seconds: float) -> None:
        status = run.job.summary["status"]
        if listed is None and "submitted" not in run.log.read_text().lower():
            self.counts["refused"] += 1
            return
        self.checked[run.job.name] += 1
        if listed is None or listed["state"] != status:
            self.findings["lost"].append(f"{run.name}: {listed}")
            return
        self.counts["recoveries"] += listed["recoveries"]

        # Its client has given up, or has seen it cancelled or failed on purpose.
        if summary_in(run.folder).get("status") != status:
            self.counts["fetched again"] += 1
            shutil.rmtree(run.folder, ignore_errors=True)
            run.client = self.cluster.client(["resume", run.name, "--out", run.folder], run.log)
            run.client.wait(seconds)
        files = [file for file in COMPARED if (run.job.embedded / file).exists()]
        if not files or filecmp.cmpfiles(run.job.embedded, run.folder, files, shallow=False)[0] != files:
            self.findings["differing"].append(run.name)
        else:
            shutil.rmtree(run.folder)

    def close(self) -> Status:
        for run in self.unchecked:
            run.client.kill()
        return {"runs": dict(self.checked)} | dict(self.counts) | self.findings
