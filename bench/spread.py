#!/usr/bin/python3
"""Run one network embedded and on three local nodes with PostgreSQL, and compare times, memory and bytes.

usage: bench/spread.py fabric|cadastre|national [--points N] [--runs N] [--outputs LIST] [--kills]
needs: apt-get install python3-scipy postgresql time

The embedded runs go first, so that idle nodes do not slow them. The others share one new cluster, so the first of them
pays for its warming up, and a node's peak memory is that of all runs so far. With --kills there are four more, each on
a new cluster: a worker's node or the master's is killed, during the elimination or during the precision.
Each line of output is one JSON object. It fails if any result file differs from the embedded run's.
"""
import argparse
import filecmp
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

sys.dont_write_bytecode = True
import harness  # noqa: E402
import national  # noqa: E402

Figures = dict[str, Any]

URLS = [f"http://127.0.0.1:{18051 + node}" for node in range(3)]
COMPARED = ["points.csv", "residuals.csv"]

# What the master logs just before each phase, and how long to let that phase run before the kill.
PHASES = {"elimination": "iteration 1,", "precision": "computing the statistics"}
SECONDS_INTO_PHASE = 0.5


class Nodes:
    """Three nodes on one store, with one log between them."""

    def __init__(self, pilm: Path, store: str, log: Path) -> None:
        self.log = log
        with open(log, "w") as shared:
            self.processes = [
                subprocess.Popen(
                    [pilm, "node", "--listen", f"127.0.0.1:{14051 + node}", "--http", url[7:], "--store", store],
                    stderr=shared,
                )
                for node, url in enumerate(URLS)
            ]

    def stop(self) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def wait_for_master(self) -> int:
        def members() -> list[Figures]:
            nodes: list[Figures] = (harness.status(URLS[0]) or {"nodes": []})["nodes"]
            is_ready = [node["state"] for node in nodes] == ["up"] * 3 and any(node["master"] for node in nodes)
            return nodes if is_ready else []

        return [node["master"] for node in harness.wait_for(members, 90, "three nodes")].index(True)

    def cpu_seconds(self, node: int) -> float:
        fields = Path(f"/proc/{self.processes[node].pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self, node: int) -> int:
        status = Path(f"/proc/{self.processes[node].pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024

    def megabytes_sent(self, node: int) -> float:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"{URLS[node]}/metrics", timeout=10) as answer:
            return round(float(re.findall(r"^pilm_\w*bytes_total (\S+)", answer.read().decode(), re.M)[0]) / 1e6, 1)


@contextmanager
def new_cluster(pilm: Path, scratch: Path) -> Iterator[Nodes]:
    with harness.Postgres("127.0.0.1", 15432) as database:
        nodes = Nodes(pilm, database.url, scratch / "log")
        try:
            nodes.wait_for_master()
            yield nodes
        finally:
            nodes.stop()


def on_cluster(nodes: Nodes, command: list[Any], scratch: Path, kill: tuple[str, str] | None = None) -> Figures:
    master = nodes.wait_for_master()
    alive = [master, (master + 1) % 3, (master + 2) % 3]
    cpu_before = [nodes.cpu_seconds(node) for node in range(3)]
    sent_before = [nodes.megabytes_sent(node) for node in range(3)]
    with ThreadPoolExecutor() as pool:
        client = pool.submit(harness.timed, [*command, "--out", scratch / "cluster", "--cluster", ",".join(URLS)])
        if kill:
            victim, phase = kill
            harness.wait_for(lambda: PHASES[phase] in nodes.log.read_text(), 600, f"the {phase}")
            time.sleep(SECONDS_INTO_PHASE)
            nodes.processes[alive.pop(0 if victim == "master" else 1)].kill()
        timing = client.result()
    compared = [name for name in COMPARED if (scratch / "embedded" / name).exists()]
    return {
        "seconds": timing["seconds"],
        "same_bytes": filecmp.cmpfiles(scratch / "embedded", scratch / "cluster", compared, False)[0] == compared,
        "resumed_from": json.loads((scratch / "cluster" / "summary.json").read_text()).get("resumed_from"),
        "client_megabytes": timing["megabytes"],
        "node_megabytes": [nodes.peak_megabytes(node) for node in alive],
        "node_cpu_seconds": [round(nodes.cpu_seconds(node) - cpu_before[node], 1) for node in alive],
        "node_megabytes_sent": [round(nodes.megabytes_sent(node) - sent_before[node]) for node in alive],
    }


def median_time(runs: list[Figures]) -> float:
    return float(statistics.median(run["seconds"] for run in runs))


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("family", choices=["fabric", "cadastre", "national"])
    parser.add_argument("--points", type=int, default=500_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--outputs", default="points,precision,residuals")
    parser.add_argument("--kills", action="store_true")
    args = parser.parse_args()

    if args.family == "national":
        folder = national.network(args.points, 1) / "input"
    else:
        folder = harness.network(args.points, 1, "square" if args.family == "cadastre" else "fabric")
    pilm = harness.pilm()
    command = [pilm, "solve", folder, "--outputs", args.outputs, "--overwrite"]
    kills = [(victim, phase) for phase in PHASES for victim in ("worker", "master")] if args.kills else []
    clustered: list[Figures] = []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        embedded = [harness.timed([*command, "--out", scratch / "embedded"]) for _ in range(args.runs)]
        print(json.dumps({"embedded": [[run["seconds"], run["megabytes"]] for run in embedded]}), flush=True)
        with new_cluster(pilm, scratch) as nodes:
            for run in range(args.runs):
                clustered.append(on_cluster(nodes, [*command, "--name", f"run-{run}"], scratch))
                print(json.dumps(clustered[-1]), flush=True)
        print(json.dumps({"ratio_of_medians": round(median_time(clustered) / median_time(embedded), 2)}), flush=True)
        for kill in kills:
            with new_cluster(pilm, scratch) as nodes:
                clustered.append(on_cluster(nodes, command, scratch, kill))
            print(json.dumps({"killed": kill} | clustered[-1]), flush=True)
    if not all(run["same_bytes"] for run in clustered):
        sys.exit("A clustered run's bytes differ from the embedded run's.")


if __name__ == "__main__":
    main()
