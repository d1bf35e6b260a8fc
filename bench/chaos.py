#!/usr/bin/python3
"""Inject seeded faults into a secured three-node cluster, and compare every result with an embedded run's.

usage: bench/chaos.py [FAULTS [SEED]]      (as root; needs iproute2 and postgresql)

Each node has a network namespace. The bridge, PostgreSQL and the client share a fourth,
so nothing touches the machine's own network. Prints one JSON object; exits 1 on any loss.
"""
import collections
import filecmp
import json
import os
import random
import signal
import ssl
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
import harness

HUB, HOSTS = "10.77.0.1", ["10.77.0.11", "10.77.0.12", "10.77.0.13"]
URLS = [f"https://{host}:8051" for host in HOSTS]
POINTS, SEEDS, OPEN_RUNS = 20_000, 3, 2
OPEN = ("queued", "running", "waiting")


def ip(*arguments: str) -> None:
    subprocess.run(["ip", *" ".join(arguments).split()], check=True)


class Cluster:
    def __init__(self, pilm: Path, folder: Path, store: str):
        self.pilm, self.folder, self.store = pilm, folder, store
        self.spaces = [f"pilm-chaos-{os.getpid()}-{i}" for i in range(3)]
        self.nodes: list[subprocess.Popen | None] = [None] * 3
        self.trust = ["--ca", folder / "ca.pem", "--token-file", folder / "token"]
        self.call("certs", "--hosts", ",".join(HOSTS), "--out", folder)

    def __enter__(self):
        for i, space in enumerate(self.spaces):
            ip("netns add", space)
            ip(f"link add port{i} master hub up type veth peer name eth0 netns", space)
            ip("-n", space, f"address add {HOSTS[i]}/24 dev eth0")
            for device in ("eth0", "lo"):
                ip("-n", space, "link set", device, "up")
            self.start(i)
        return self

    def __exit__(self, *_):
        for i, space in enumerate(self.spaces):
            self.stop(i, signal.SIGKILL)
            ip("netns delete", space)

    def call(self, *arguments) -> None:
        subprocess.run([self.pilm, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=600)

    def client(self, *arguments) -> None:
        self.call(*arguments, "--cluster", ",".join(URLS), *self.trust)

    def start(self, i: int) -> None:
        with open(self.folder / f"node{i}.log", "a") as log:
            self.nodes[i] = subprocess.Popen(["ip", "netns", "exec", self.spaces[i], self.pilm, "node", "--listen", f"{HOSTS[i]}:4053", "--http", f"{HOSTS[i]}:8051",
                                              "--store", self.store, "--cert", self.folder / f"node-{HOSTS[i]}.pem", *self.trust], stderr=log)

    def stop(self, i: int, how: signal.Signals) -> None:
        if self.nodes[i]:
            self.nodes[i].send_signal(how)
            self.nodes[i].wait(120)

    def status(self) -> dict | None:
        options = {"context": ssl.create_default_context(cafile=self.folder / "ca.pem"), "headers": {"Authorization": f"Bearer {(self.folder / 'token').read_text().strip()}"}}
        seen = (harness.status(url, **options) for url in URLS)
        return next((status for status in seen if status and status["store"] == "up" and any(node["master"] for node in status["nodes"])), None)

    def cut(self, i: int, others: list[str], seconds: float) -> None:
        """Silently drops node i's packets to the given addresses, which starves both directions."""
        for other in others:
            ip("-n", self.spaces[i], f"neighbour replace {other} lladdr 02:00:00:00:00:99 dev eth0 nud permanent")
        time.sleep(seconds)
        for other in others:
            ip("-n", self.spaces[i], f"neighbour delete {other} dev eth0")


def faults_of(cluster: Cluster, database: harness.Postgres) -> dict:
    def restart(nodes: list[int], how: signal.Signals, seconds: float) -> None:
        for i in nodes:
            cluster.stop(i, how)
        time.sleep(seconds / 3)
        for i in nodes:
            cluster.start(i)

    def freeze(i: int, seconds: float) -> None:
        cluster.nodes[i].send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        cluster.nodes[i].send_signal(signal.SIGCONT)

    def crash_database(_, seconds: float) -> None:
        database.stop()
        time.sleep(seconds / 3)
        database.start()

    def peers(i: int) -> list[str]:
        return [host for host in HOSTS if host != HOSTS[i]]

    return {
        "kill": lambda i, seconds: restart([i], signal.SIGKILL, seconds),
        "kill all": lambda _, seconds: restart([0, 1, 2], signal.SIGKILL, seconds),
        "leave": lambda i, seconds: restart([i], signal.SIGTERM, seconds),
        "freeze": freeze,
        "database crash": crash_database,
        "cut from peers": lambda i, seconds: cluster.cut(i, peers(i), seconds),
        "cut from one peer": lambda i, seconds: cluster.cut(i, peers(i)[:1], seconds),
        "cut from database": lambda i, seconds: cluster.cut(i, [HUB], seconds),
        "cut from all": lambda i, seconds: cluster.cut(i, [HUB, *peers(i)], seconds),
    }


def soak(cluster: Cluster, database: harness.Postgres, count: int, rng: random.Random) -> dict:
    networks, faults, injected, runs = [harness.network(POINTS, seed) for seed in range(SEEDS)], faults_of(cluster, database), collections.Counter(), 0
    for seed, folder in enumerate(networks):
        cluster.call("solve", folder, "--out", cluster.folder / f"embedded{seed}", "--outputs", "points", "--blocks", 12)

    for _ in range(count):
        # Every fault waits for a master, and finds work in flight.
        status = harness.wait_for(cluster.status, 180, "a master")
        for _ in range(OPEN_RUNS - sum(run["state"] in OPEN for run in status["runs"])):
            cluster.client("solve", networks[runs % SEEDS], "--name", f"run{runs}", "--outputs", "points", "--blocks", 12, "--detach")
            runs += 1
        time.sleep(rng.uniform(0.3, 1.5))
        name, at_master, anyone, seconds = rng.choice(sorted(faults)), rng.random() < 0.4, rng.randrange(3), rng.choice([1, 2, 4, 9])
        master = next(HOSTS.index(node["address"].split(":")[0]) for node in status["nodes"] if node["master"])
        print(f"fault {injected.total() + 1}: {name}, node {master if at_master else anyone}, {seconds} s", file=sys.stderr, flush=True)
        faults[name](master if at_master else anyone, seconds)
        injected[name] += 1

    differing = []
    for run in range(runs):
        cluster.client("resume", f"run{run}", "--out", cluster.folder / "fetched")
        if not filecmp.cmp(cluster.folder / "fetched" / "points.csv", cluster.folder / f"embedded{run % SEEDS}" / "points.csv", shallow=False):
            differing.append(run)
    final = harness.wait_for(lambda: (status := cluster.status()) and [node["state"] for node in status["nodes"]] == ["up"] * 3 and status, 180, "all three nodes")
    return {"faults": dict(injected), "runs": runs, "lost": runs - sum(run["state"] == "converged" for run in final["runs"]), "differing": len(differing),
            "recoveries": sum(run["recoveries"] for run in final["runs"])}


def main(count: int = 100, seed: int = 1) -> int:
    ip("link set lo up")
    ip("link add hub up type bridge")
    ip(f"address add {HUB}/24 dev hub")
    folder, began = Path(tempfile.mkdtemp(prefix="pilm-chaos-")), time.monotonic()
    print(f"the nodes' logs are in {folder}", file=sys.stderr)
    with harness.Postgres(HUB, 5432) as database, Cluster(Path(os.environ["PILM"]), folder, database.url) as cluster:
        result = soak(cluster, database, count, random.Random(seed))
    print(json.dumps(result | {"minutes": round((time.monotonic() - began) / 60, 1)}))
    return 1 if result["lost"] or result["differing"] else 0


if __name__ == "__main__":
    if "PILM_CHAOS_HUB" not in os.environ:
        os.execvpe("unshare", ["unshare", "--net", sys.executable, *sys.argv], os.environ | {"PILM_CHAOS_HUB": "1", "PILM": str(harness.pilm())})
    sys.exit(main(*map(int, sys.argv[1:])))
