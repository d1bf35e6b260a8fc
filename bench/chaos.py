#!/usr/bin/python3
"""Inject seeded faults into a secured three-node cluster, and compare every result with an embedded run's.

Run it as root. It needs iproute2, postgresql and python3-scipy. An odd seed keeps the bulk in an object store, and
needs SeaweedFS too. Each node has a network namespace. The bridge, the stores and the clients share another, so nothing
touches the machine's own network. It prints one JSON object. It stops, and exits 1, when a run is lost, stalls or
differs by a byte, or a healthy node is downed. bench/chaos_parts.py runs many of these, and adds them up.
"""
import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.dont_write_bytecode = True
import harness  # noqa: E402
from chaos_cluster import HUB, Cluster, Status, run  # noqa: E402
from chaos_faults import Fault, Faults, Meanwhile  # noqa: E402
from chaos_runs import OPEN, Ledger, Step, everyday_jobs, generated, solved_job  # noqa: E402
from chaos_stores import Database, object_store  # noqa: E402

# So many faults come to one that lasts a minute or more.
LASTING_EVERY = 25
STEP_WEIGHTS = {Step.READING: 2, Step.ITERATING: 5, Step.ANALYSING: 1, Step.WRITING: 2}
SHARE_AT_MASTER = 0.5
SHARE_WITH_SECOND_RUN = 0.25
CRAWL_SECONDS = 1800


class Soak:
    def __init__(self, cluster: Cluster, ledger: Ledger, kinds: dict[str, Fault], seed: int) -> None:
        self.cluster = cluster
        self.ledger = ledger
        self.kinds = kinds
        self.seed = seed
        self.rng = random.Random(seed)
        self.tallies: dict[str, Counter[str]] = {
            name: Counter() for name in ("faults", "lasting", "began while", "master killed while")
        }

    def run(self, count: int, deadline: float, in_turn: list[str]) -> None:
        names = sorted(self.kinds)
        may_last = [name for name in names if self.kinds[name].can_last]
        for number in range(1, count + 1):
            is_lasting = number % LASTING_EVERY == 0
            name, = self.rng.choices(names, [self.kinds[name].weight for name in names])
            if is_lasting:
                # Each kind takes its turn, also over the seeds of a soak in parts.
                name = may_last[(self.seed // 2 * (count // LASTING_EVERY) + number // LASTING_EVERY) % len(may_last)]
            if in_turn:
                name, plus, _ = in_turn[(number - 1) % len(in_turn)].partition("+")
                is_lasting = bool(plus)
            self.inject(f"fault {number}: {name}", name, is_lasting)
            self.ledger.findings["downed"] += [f"node {node} has exited" for node in self.cluster.exited()]
            if any(self.ledger.findings.values()):
                return
            if time.time() > deadline:
                break
        self.cluster.wait_for_all()
        self.ledger.check_ended(leaving=0)

    def inject(self, what: str, name: str, is_lasting: bool) -> None:
        fault, rng = self.kinds[name], self.rng
        seconds = rng.uniform(60, 75) if is_lasting else rng.choice(fault.seconds)
        wanted, = rng.choices(list(STEP_WEIGHTS), list(STEP_WEIGHTS.values()))

        # Most faults find whatever the last one has left. One under which the cluster owes something finds it whole.
        if is_lasting or fault.meanwhile is Meanwhile.KEEPS_MEMBERS:
            self.cluster.wait_for_all()
        self.ledger.check_ended()
        fault.prepare()
        if rng.random() < SHARE_WITH_SECOND_RUN:
            self.ledger.submit()
        target, step = self.ledger.at_work(wanted, rng.random())
        master, anyone = self.ledger.master_of(target), rng.choice(self.cluster.members)
        node = master if rng.random() < SHARE_AT_MASTER else anyone
        what += f", node {node}, {seconds:.0f} s, while {target.name} is {step.name.lower()}"
        print(time.strftime("%H:%M:%S"), what, file=sys.stderr, flush=True)

        downings = self.cluster.logs.downings()
        with fault.hold(node):
            if name.startswith("kill") and master not in self.cluster.nodes and (last := self.ledger.step_of(target)):
                self.tallies["master killed while"][last.name.lower()] += 1
            if is_lasting:
                self.outlast(fault.meanwhile, what, seconds)
            else:
                time.sleep(seconds)
        self.tallies["faults"][name] += 1
        self.tallies["lasting"][name] += is_lasting
        self.tallies["began while"][step.name.lower()] += 1
        self.ledger.await_advance(self.ledger.progress(), f"after {what}")
        if fault.meanwhile is Meanwhile.KEEPS_MEMBERS and self.cluster.logs.downings() > downings:
            self.ledger.findings["downed"].append(what)

    def outlast(self, meanwhile: Meanwhile, what: str, seconds: float) -> None:
        """Waits out a lasting fault, and sees that the cluster does what it owes meanwhile."""
        end = time.monotonic() + seconds
        if meanwhile is Meanwhile.ADVANCES:
            self.ledger.await_advance(self.ledger.progress(), f"during {what}", seconds)
            self.ledger.await_new_run(f"a new run during {what}", seconds)
        if meanwhile is Meanwhile.SAYS_WHY and self.cluster.status():
            self.ledger.submit()
        time.sleep(max(0, end - time.monotonic()))
        if meanwhile is Meanwhile.SAYS_WHY:
            runs = self.cluster.request("GET", "status")["runs"]
            if unexplained := [run for run in runs if run["state"] in OPEN and not run["waits_for"]]:
                self.ledger.findings["stalled"].append(f"no reason during {what}: {unexplained}")


def crawl(cluster: Cluster, ledger: Ledger, faults: Faults) -> None:
    job = solved_job(cluster, "slow", harness.network(50_000), "--outputs", "points", "--max-iterations", 5)
    cluster.wait_for_all()
    with faults.slow_links():
        ledger.submit(job)
        ledger.check_ended(leaving=0, seconds=CRAWL_SECONDS)
    if cluster.logs.downings():
        ledger.findings["downed"].append("on slow links")


def try_cluster(options: argparse.Namespace, folder: Path) -> Status:
    with Database(folder) as database, object_store(folder, is_wanted=options.seed % 2 == 1) as objects:
        stores = {"PILM_STORE": database.url, "PILM_OBJECT_STORE": objects.url if objects else ""}
        with Cluster(harness.pilm(), folder, stores) as cluster:
            ledger = Ledger(cluster, everyday_jobs(cluster))
            large = generated(cluster, "large", "cadastre", "--points", 20_000)
            poison = solved_job(cluster, "poison", large, "--outputs", "points", "--max-iterations", 2)
            faults = Faults(cluster, database, objects, ledger, poison)
            soak = Soak(cluster, ledger, faults.all(), options.seed)
            try:
                if options.faults == "slow":
                    crawl(cluster, ledger, faults)
                else:
                    soak.run(int(options.faults), options.until, options.only)
            except (SystemExit, subprocess.TimeoutExpired) as patience_lost:
                ledger.findings["stalled"].append(str(patience_lost))
            finally:
                account = ledger.close()
            return {name: dict(+tally) for name, tally in soak.tallies.items()} | account


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="?", default="100", help="how many, or 'slow' for 50,000 points at 1 Mbit/s")
    parser.add_argument("seed", nargs="?", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=[], metavar="FAULT", help="these in turn; FAULT+ lasts a minute")
    parser.add_argument("--until", type=float, default=float("inf"), metavar="UNIX_TIME", help="begin no fault later")
    options = parser.parse_args()
    if "PILM_CHAOS_HUB" not in os.environ:
        environment = os.environ | {"PILM_CHAOS_HUB": "1", "PILM": str(harness.pilm())}
        os.execvpe("unshare", ["unshare", "--net", "--mount", "--ipc", sys.executable, *sys.argv], environment)

    # A server that is killed leaves its shared memory behind.
    run("mount -t tmpfs tmpfs /dev/shm")
    for command in ("link set lo up", "link add hub up type bridge", f"address add {HUB}/24 dev hub"):
        run(f"ip {command}")
    folder, began = Path(tempfile.mkdtemp(prefix="pilm-chaos-")), time.monotonic()
    folder.chmod(0o711)
    print(f"the logs are in {folder}", file=sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    result = try_cluster(options, folder)
    print(json.dumps(result | {"minutes": round((time.monotonic() - began) / 60, 1)}))
    return 1 if any(isinstance(findings, list) and findings for findings in result.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
