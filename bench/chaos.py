#!/usr/bin/python3
"""Inject seeded faults into a secured three-node cluster, and compare every result with an embedded run's.

usage: bench/chaos.py [FAULTS [SEED]]      (as root; needs iproute2, postgresql and python3-scipy)
       bench/chaos.py slow                 50,000 points, with all links at 1 Mbit/s from start to end

Each node has a network namespace. The bridge, PostgreSQL and the client share a fourth,
so nothing touches the machine's own network. Prints one JSON object. It stops, and exits 1,
when a run is lost, stalls or differs by a byte, or a healthy node is downed.
"""
import collections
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
from chaos_faults import HOSTS, HUB, Faults, Meanwhile, put_tables_on_small_disk
from chaos_runs import OPEN, STALL_SECONDS, Ledger, everyday_jobs, solved_job

URLS = [f"https://{host}:8051" for host in HOSTS]
# Every twelfth fault lasts a minute or more, and each kind takes its turn at that. A poison job is three kills in one.
LASTING_EVERY, RARE = 12, {"poison": 0.4}
# On both sides of the ten seconds after which a silent node is downed.
SHORT_SECONDS = [1, 2, 4, 9, 13]
CRAWL_SECONDS = 1800


def ip(*arguments: str) -> None:
    subprocess.run(["ip", *" ".join(arguments).split()], check=True)


class Cluster:
    def __init__(self, pilm: Path, folder: Path, store: str):
        self.pilm, self.folder, self.store, self.urls = pilm, folder, store, list(URLS)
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

    def call(self, *arguments, seconds: float = STALL_SECONDS) -> int:
        with open(self.folder / "client.log", "a") as log:
            return subprocess.run([self.pilm, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=log, timeout=seconds).returncode

    def client(self, *arguments, seconds: float = STALL_SECONDS) -> int:
        return self.call(*arguments, "--cluster", ",".join(self.urls), *self.trust, seconds=seconds)

    def start(self, i: int) -> None:
        with open(self.folder / f"node{i}.log", "a") as log:
            self.nodes[i] = subprocess.Popen(["ip", "netns", "exec", self.spaces[i], self.pilm, "node", "--listen", f"{HOSTS[i]}:4053", "--http", f"{HOSTS[i]}:8051",
                                              "--store", self.store, "--insecure", "--cert", self.folder / f"node-{HOSTS[i]}.pem", *self.trust], stdout=log, stderr=log)

    def stop(self, i: int, how: signal.Signals) -> None:
        if self.nodes[i]:
            self.nodes[i].send_signal(how)
            self.nodes[i].wait(120)

    def send(self, i: int, how: signal.Signals) -> None:
        self.nodes[i].send_signal(how)

    def access(self) -> dict:
        return {"context": ssl.create_default_context(cafile=self.folder / "ca.pem"), "headers": {"Authorization": f"Bearer {(self.folder / 'token').read_text().strip()}"}}

    def first_answer(self, ask):
        """Whichever node answers is asked first from then on, so that a silent one costs its timeout only once."""
        for url in list(self.urls):
            if answer := ask(url):
                self.urls.sort(key=lambda other: other != url)
                return answer
        return None

    def any_status(self) -> dict | None:
        return self.first_answer(lambda url: harness.status(url, **self.access()))

    def status(self) -> dict | None:
        def of_working_node(url: str) -> dict | None:
            status = harness.status(url, **self.access())
            return status if status and status["store"] != "away" and any(node["master"] for node in status["nodes"]) else None

        return self.first_answer(of_working_node)

    def request(self, method: str, path: str) -> bool:
        return harness.wait_for(lambda: self.first_answer(lambda url: harness.request(url, path, method, **self.access())), STALL_SECONDS, path) is not None

    def wait_for_all(self) -> None:
        harness.wait_for(lambda: (status := self.status()) and [node["state"] for node in status["nodes"]] == ["up"] * 3, STALL_SECONDS, "all three nodes")


def outlast(cluster: Cluster, ledger: Ledger, meanwhile: Meanwhile, before: dict, what: str, seconds: float) -> None:
    """Waits out a lasting fault, and sees that the cluster does what it owes meanwhile."""
    end = time.monotonic() + seconds
    if meanwhile is Meanwhile.ADVANCES:
        ledger.await_advance(before, f"during {what}", seconds)
        ledger.top_up()
        ledger.await_advance(ledger.progress(), f"new runs during {what}", seconds)
    if meanwhile is Meanwhile.SAYS_WHY and cluster.status():
        ledger.top_up()
    time.sleep(max(0, end - time.monotonic()))
    if meanwhile is Meanwhile.SAYS_WHY:
        status = harness.wait_for(cluster.any_status, STALL_SECONDS, "a status")
        if unexplained := [run for run in status["runs"] if run["state"] in OPEN and not run["waits_for"] and run["iteration"] <= before.get(run["name"], 0)]:
            ledger.findings["stalled"].append(f"no reason during {what}: {unexplained}")


def soak(cluster: Cluster, ledger: Ledger, faults: Faults, count: int, rng: random.Random) -> dict:
    kinds, injected, lasting = faults.all(), collections.Counter(), collections.Counter()
    may_last = [name for name in sorted(kinds) if kinds[name].can_last]
    rng.shuffle(may_last)
    for number in range(1, count + 1):
        is_lasting = number % LASTING_EVERY == 0
        name = may_last[lasting.total() % len(may_last)] if is_lasting else rng.choices(sorted(kinds), [RARE.get(name, 1) for name in sorted(kinds)])[0]
        at_master, anyone, seconds, fault = rng.random() < 0.4, rng.randrange(3), rng.uniform(60, 75) if is_lasting else rng.choice(SHORT_SECONDS), kinds[name]
        # Most faults find whatever the last one has left. One under which the cluster owes something finds it whole.
        if is_lasting or fault.meanwhile is Meanwhile.KEEPS_MEMBERS:
            cluster.wait_for_all()
        ledger.check_ended()
        ledger.top_up()
        time.sleep(rng.uniform(0, 1))
        status = harness.wait_for(cluster.status, STALL_SECONDS, "a master")
        node = next(HOSTS.index(node["address"].split(":")[0]) for node in status["nodes"] if node["master"]) if at_master else anyone
        what, before, downings = f"fault {number}: {name}, node {node}, {seconds:.0f} s", ledger.progress(), faults.downings()
        print(time.strftime("%H:%M:%S"), what, file=sys.stderr, flush=True)
        with fault.hold(node):
            outlast(cluster, ledger, fault.meanwhile, before, what, seconds) if is_lasting else time.sleep(seconds)
        ledger.await_advance(ledger.progress(), f"after {what}")
        if fault.meanwhile is Meanwhile.KEEPS_MEMBERS and faults.downings() > downings:
            ledger.findings["downed"].append(what)
        injected[name] += 1
        lasting[name] += is_lasting
        if any(ledger.findings.values()):
            break
    cluster.wait_for_all()
    return {"faults": dict(injected), "lasting": dict(+lasting)}


def crawl(cluster: Cluster, ledger: Ledger, faults: Faults) -> dict:
    job = solved_job(cluster, "slow", harness.network(50_000), "--outputs", "points", "--max-iterations", 5)
    cluster.wait_for_all()
    with faults.slow_links():
        ledger.await_end(ledger.submit(job, CRAWL_SECONDS), CRAWL_SECONDS)
        ledger.check_ended(CRAWL_SECONDS)
    if faults.downings():
        ledger.findings["downed"].append("on slow links")
    return {}


def main(count: str = "100", seed: str = "1") -> int:
    ip("link set lo up")
    ip("link add hub up type bridge")
    ip(f"address add {HUB}/24 dev hub")
    folder, began = Path(tempfile.mkdtemp(prefix="pilm-chaos-")), time.monotonic()
    folder.chmod(0o711)
    print(f"the nodes' logs are in {folder}", file=sys.stderr)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
    with harness.Postgres(HUB, 5432) as database:
        put_tables_on_small_disk(database.url, folder / "disk")
        with Cluster(Path(os.environ["PILM"]), folder, database.url) as cluster:
            ledger = Ledger(cluster, everyday_jobs(cluster))
            poison = solved_job(cluster, "poison", harness.network(50_000), "--outputs", "points", "--max-iterations", 2)
            faults = Faults(cluster, database, folder / "disk", ledger, poison)
            result = crawl(cluster, ledger, faults) if count == "slow" else soak(cluster, ledger, faults, int(count), random.Random(int(seed)))
            result |= ledger.close()
    print(json.dumps(result | {"minutes": round((time.monotonic() - began) / 60, 1)}))
    return 1 if any(ledger.findings.values()) else 0


if __name__ == "__main__":
    if "PILM_CHAOS_HUB" not in os.environ:
        os.execvpe("unshare", ["unshare", "--net", "--mount", sys.executable, *sys.argv], os.environ | {"PILM_CHAOS_HUB": "1", "PILM": str(harness.pilm())})
    sys.exit(main(*sys.argv[1:]))
