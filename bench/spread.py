#!/usr/bin/python3
"""Run one network embedded and on local nodes with PostgreSQL, and compare times, memory and bytes.

usage: bench/spread.py fabric|cadastre|national [--points N] [--nodes N] [--runs N] [--outputs LIST]
                       [--kills [VICTIM:PHASE...]] [--heap MB] [--too-few N] [--no-embedded]
needs: apt-get install python3-scipy postgresql time

The embedded runs go first, so that idle nodes do not slow them. The others share one new cluster, so the first of them
pays for its warming up, and a node's peak memory is that of all runs so far. The master's node is listed first.

--kills        adds runs, each on a new cluster, in which a node gets kill -9. VICTIM is worker or master, and PHASE is
               reading, iterating, precision or writing. Without any, it tries all eight.
               With --runs 0 it makes only these
--heap         caps the heap of each node
--too-few      first submits the job to so few nodes, and fails unless it then waits for memory
--no-embedded  compares no bytes, for a network that is too large for one process

    bench/spread.py fabric --points 2000000 --nodes 8 --runs 1
    bench/spread.py fabric --points 2000000 --nodes 8 --runs 0 --kills master:reading master:iterating master:writing
    bench/spread.py cadastre --points 200000 --nodes 16 --runs 1 --heap 256 --too-few 4
    bench/spread.py fabric --points 5000000 --nodes 8 --runs 1 --no-embedded

Each line of output is one JSON object. It fails if any result file differs from the embedded run's.
"""
import argparse
import filecmp
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Iterator

sys.dont_write_bytecode = True
import harness  # noqa: E402
import national  # noqa: E402

Figures = dict[str, Any]

COMPARED = ["points.csv", "residuals.csv"]

# What the master logs just before each phase, and how long to let that phase run before the kill.
PHASES = {
    "reading": "reading the input",
    "iterating": "iteration 1,",
    "precision": "computing the statistics",
    "writing": "writing the results",
}
SECONDS_INTO_PHASE = 0.5
KILLS = [f"{victim}:{phase}" for phase in PHASES for victim in ("worker", "master")]
PATIENCE_SECONDS = 3600


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        ports = [each.getsockname()[1] for each in sockets]
    return ports


class Nodes:
    """Nodes on one store, with one log between them."""

    def __init__(self, pilm: Path, store: str, heap: int | None, log: Path) -> None:
        self.command = [str(pilm), "node", "--store", store]
        self.env = os.environ | ({"DOTNET_GCHeapHardLimit": hex(heap << 20)} if heap else {})
        self.log = log
        self.addresses: list[str] = []
        self.urls: list[str] = []
        self.processes: list[subprocess.Popen[bytes]] = []
        log.write_text("")

    def add(self) -> None:
        """Waits until it is up. Many that start at once on few cores would take each other for dead."""
        listen, http = [f"127.0.0.1:{port}" for port in free_ports(2)]
        self.addresses.append(listen)
        self.urls.append(f"http://{http}")
        with open(self.log, "a") as shared:
            command = [*self.command, "--listen", listen, "--http", http]
            self.processes.append(subprocess.Popen(command, stderr=shared, env=self.env))
        harness.wait_for(lambda: f"{listen} is up" in self.log.read_text(), 120, f"the node {listen}")

    def stop(self) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def status(self) -> Figures:
        return harness.status(self.urls[0]) or {"nodes": [], "runs": []}

    def master_first(self) -> list[int]:
        """Waits until all are up."""

        def members() -> list[Figures]:
            nodes: list[Figures] = self.status()["nodes"]
            are_up = [node["state"] for node in nodes] == ["up"] * len(self.urls)
            return nodes if are_up and any(node["master"] for node in nodes) else []

        nodes = harness.wait_for(members, 120, "the nodes")
        return [self.addresses.index(node["address"]) for node in sorted(nodes, key=lambda node: not node["master"])]

    def usage(self, node: int) -> Figures:
        folder = Path(f"/proc/{self.processes[node].pid}")
        fields = (folder / "stat").read_text().rsplit(")", 1)[1].split()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"{self.urls[node]}/metrics", timeout=60) as answer:
            sent = float(re.findall(r"^pilm_\w*bytes_total (\S+)", answer.read().decode(), re.M)[0])
        return {"cpu_seconds": (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), "sent": sent}

    def peak_megabytes(self, node: int) -> int:
        status = Path(f"/proc/{self.processes[node].pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024


@contextmanager
def new_cluster(pilm: Path, count: int, heap: int | None, scratch: Path) -> Iterator[Nodes]:
    with harness.Postgres("127.0.0.1", free_ports(1)[0]) as database:
        nodes = Nodes(pilm, database.url, heap, scratch / "log")
        try:
            for _ in range(count):
                nodes.add()
            yield nodes
        except BaseException:
            print(nodes.log.read_text()[-4000:], file=sys.stderr)
            raise
        finally:
            nodes.stop()


def has_same_bytes(scratch: Path) -> bool | None:
    compared = [name for name in COMPARED if (scratch / "embedded" / name).exists()]
    if not compared:
        return None
    return all(same_file(scratch / "embedded" / name, scratch / "cluster" / name) for name in compared)


def same_file(a: Path, b: Path) -> bool:
    filecmp.clear_cache()
    return b.exists() and filecmp.cmp(a, b, shallow=False)


def on_cluster(nodes: Nodes, command: list[Any], scratch: Path, kill: str | None = None) -> Figures:
    alive = nodes.master_first()
    before = {node: nodes.usage(node) for node in alive}
    killed: Figures = {}
    with ThreadPoolExecutor() as pool:
        client = pool.submit(harness.timed, [*command, "--out", scratch / "cluster", "--cluster", ",".join(nodes.urls)])
        if kill:
            role, phase = kill.split(":")
            harness.wait_for(lambda: PHASES[phase] in nodes.log.read_text() or client.done(), PATIENCE_SECONDS, phase)
            time.sleep(SECONDS_INTO_PHASE)
            if client.done():
                client.result()
                sys.exit(f"The run ended before the kill during its {phase}.")
            victim = alive.pop(0 if role == "master" else -1)
            killed = {"killed": kill, "killed_megabytes": nodes.peak_megabytes(victim)}
            nodes.processes[victim].kill()
        timing = client.result()
    spent = [{name: value - before[node][name] for name, value in nodes.usage(node).items()} for node in alive]
    return killed | {
        "seconds": timing["seconds"],
        "same_bytes": has_same_bytes(scratch),
        "resumed_from": json.loads((scratch / "cluster" / "summary.json").read_text()).get("resumed_from"),
        "client_megabytes": timing["megabytes"],
        "node_megabytes": [nodes.peak_megabytes(node) for node in alive],
        "node_cpu_seconds": [round(node["cpu_seconds"], 1) for node in spent],
        "node_megabytes_sent": [round(node["sent"] / 1e6) for node in spent],
    }


def on_too_few(nodes: Nodes, command: list[Any]) -> Figures:
    def settled() -> Figures | None:
        runs: list[Figures] = nodes.status()["runs"]
        for run in runs:
            if run.get("waits_for") == "memory" or run["state"] not in ("queued", "running", "waiting"):
                return run
        return None

    harness.timed([*command, "--detach", "--cluster", ",".join(nodes.urls)])
    run = harness.wait_for(settled, PATIENCE_SECONDS, "the run to wait or end")
    if run.get("waits_for") != "memory":
        sys.exit(f"On {len(nodes.urls)} nodes the run did not wait for memory: {run}")
    return {"nodes": len(nodes.urls), "waits": run["note"]}


def median_time(runs: list[Figures]) -> float:
    return float(statistics.median(run["seconds"] for run in runs))


def report(figures: Figures) -> Figures:
    print(json.dumps(figures), flush=True)
    return figures


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("family", choices=["fabric", "cadastre", "national"])
    parser.add_argument("--points", type=int, default=500_000)
    parser.add_argument("--nodes", type=int, default=3)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--outputs", default="points,precision,residuals")
    parser.add_argument("--kills", nargs="*", choices=KILLS)
    parser.add_argument("--heap", type=int)
    parser.add_argument("--too-few", type=int)
    parser.add_argument("--no-embedded", action="store_true")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    if args.family == "national":
        folder = national.network(args.points, 1) / "input"
    else:
        folder = harness.network(args.points, 1, "square" if args.family == "cadastre" else "fabric")
    pilm = harness.pilm()
    command = [pilm, "solve", folder, "--outputs", args.outputs, "--overwrite"]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        embedded_runs = 0 if args.no_embedded else max(1, args.runs)
        embedded = [harness.timed([*command, "--out", scratch / "embedded"]) for _ in range(embedded_runs)]
        report({"embedded": [[run["seconds"], run["megabytes"]] for run in embedded]})
        if args.too_few:
            with new_cluster(pilm, args.too_few, args.heap, scratch) as nodes:
                report(on_too_few(nodes, command))
        clustered: list[Figures] = []
        if args.runs:
            with new_cluster(pilm, args.nodes, args.heap, scratch) as nodes:
                for run in range(args.runs):
                    clustered.append(report(on_cluster(nodes, [*command, "--name", f"run-{run}"], scratch)))
        if embedded and clustered:
            report({"ratio_of_medians": round(median_time(clustered) / median_time(embedded), 2)})
        for kill in KILLS if args.kills == [] else args.kills or []:
            with new_cluster(pilm, args.nodes, args.heap, scratch) as nodes:
                clustered.append(report(on_cluster(nodes, command, scratch, kill)))
    if any(run["same_bytes"] is False for run in clustered):
        sys.exit("A clustered run's bytes differ from the embedded run's.")


if __name__ == "__main__":
    main()
