"""The faults of bench/chaos.py. Each is a context: the fault holds within it, and is mended after it."""
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Callable, Iterator, Protocol

import harness
from chaos_runs import OPEN, STALL_SECONDS, Job, Ledger, Nodes

HUB = "10.77.0.1"
HOSTS = ["10.77.0.11", "10.77.0.12", "10.77.0.13"]

# A link of 1 Mbit/s behind an ordinary router's queue.
SLOW_LINK = "root tbf rate 1mbit burst 32kbit latency 400ms"

# What a node logs when it has lost its place, or takes another's away.
DOWNING = re.compile("joins again|is downed")

# The product's ten seconds for a cancellation, and time to notice.
CANCEL_SECONDS = 30


class Testbed(Nodes, Protocol):
    spaces: list[str]

    def start(self, node: int) -> None: ...

    def stop(self, node: int, how: signal.Signals) -> None: ...

    def send(self, node: int, how: signal.Signals) -> None: ...


class Meanwhile(Enum):
    """What the cluster owes while a fault lasts."""

    NOTHING = auto()
    ADVANCES = auto()
    KEEPS_MEMBERS = auto()
    SAYS_WHY = auto()


@dataclass
class Fault:
    hold: Callable[[int], AbstractContextManager[None]]
    meanwhile: Meanwhile = Meanwhile.NOTHING
    can_last: bool = True


def run(command: str) -> None:
    subprocess.run(command.split(), check=True)


def put_tables_on_small_disk(url: str, folder: Path) -> None:
    """The log stays outside, since PostgreSQL stops altogether when that cannot be written."""
    folder.mkdir()
    run(f"mount -t tmpfs -o size=1g tmpfs {folder}")
    (folder / "tables").mkdir()
    shutil.chown(folder / "tables", "postgres")
    create = f"CREATE TABLESPACE small LOCATION '{folder / 'tables'}'"
    use = "ALTER DATABASE postgres SET default_tablespace = small"
    subprocess.run(["psql", "-q", url, "-c", create, "-c", use], check=True)


class Faults:
    def __init__(self, nodes: Testbed, database: harness.Postgres, disk: Path, ledger: Ledger, poison: Job) -> None:
        self.nodes = nodes
        self.database = database
        self.disk = disk
        self.ledger = ledger
        self.poison_job = poison

    def all(self) -> dict[str, Fault]:
        def peers(node: int) -> list[str]:
            return [host for host in HOSTS if host != HOSTS[node]]

        return {
            "kill": Fault(lambda node: self.stopped([node], signal.SIGKILL), Meanwhile.ADVANCES),
            "kill all": Fault(lambda _: self.stopped([0, 1, 2], signal.SIGKILL)),
            "leave": Fault(lambda node: self.stopped([node], signal.SIGTERM), Meanwhile.ADVANCES),
            "freeze": Fault(self.frozen, Meanwhile.ADVANCES),
            "database crash": Fault(lambda _: self.database_down(), Meanwhile.SAYS_WHY),
            "full disk": Fault(lambda _: self.disk_full(), Meanwhile.SAYS_WHY),
            "cut from peers": Fault(lambda node: self.cut(node, peers(node)), Meanwhile.ADVANCES),
            "cut from one peer": Fault(lambda node: self.cut(node, peers(node)[:1]), Meanwhile.ADVANCES),
            "cut from database": Fault(lambda node: self.cut(node, [HUB]), Meanwhile.ADVANCES),
            "cut from all": Fault(lambda node: self.cut(node, [HUB, *peers(node)]), Meanwhile.ADVANCES),
            "slow links": Fault(lambda _: self.slow_links(), Meanwhile.KEEPS_MEMBERS),
            "busy cores": Fault(lambda _: self.busy_cores(), Meanwhile.KEEPS_MEMBERS),
            "cancel": Fault(self.cancelled_under_freeze, can_last=False),
            "poison": Fault(lambda _: self.poisoned(), can_last=False),
        }

    def log_of(self, node: int) -> str:
        return (self.nodes.folder / f"node{node}.log").read_text()

    def downings(self) -> int:
        return sum(len(DOWNING.findall(self.log_of(node))) for node in range(len(HOSTS)))

    @contextmanager
    def stopped(self, nodes: list[int], how: signal.Signals) -> Iterator[None]:
        for node in nodes:
            self.nodes.stop(node, how)
        yield
        for node in nodes:
            self.nodes.start(node)

    @contextmanager
    def frozen(self, node: int) -> Iterator[None]:
        self.nodes.send(node, signal.SIGSTOP)
        yield
        self.nodes.send(node, signal.SIGCONT)

    @contextmanager
    def database_down(self) -> Iterator[None]:
        self.database.stop()
        yield
        self.database.start()

    @contextmanager
    def disk_full(self) -> Iterator[None]:
        # Or the room of removed runs would last for minutes.
        subprocess.run(["psql", "-q", self.database.url, "-c", "VACUUM FULL pilm_blobs, snapshot"], check=True)
        subprocess.run(["dd", "if=/dev/zero", f"of={self.disk / 'filler'}", "bs=1M"], capture_output=True)
        yield
        (self.disk / "filler").unlink()

    @contextmanager
    def cut(self, node: int, others: list[str]) -> Iterator[None]:
        """Silently drops the node's packets to the given addresses, which starves both directions."""
        neighbour = f"ip -n {self.nodes.spaces[node]} neighbour"
        for other in others:
            run(f"{neighbour} replace {other} lladdr 02:00:00:00:00:99 dev eth0 nud permanent")
        yield
        for other in others:
            run(f"{neighbour} delete {other} dev eth0")

    @contextmanager
    def slow_links(self) -> Iterator[None]:
        """Both directions of every node's link, which carries its traffic with the database too."""
        ends = [(f"tc -n {space}", "eth0") for space in self.nodes.spaces]
        ends += [("tc", f"port{node}") for node in range(len(HOSTS))]
        for tc, device in ends:
            run(f"{tc} qdisc add dev {device} {SLOW_LINK}")
        yield
        for tc, device in ends:
            run(f"{tc} qdisc delete dev {device} root")

    @contextmanager
    def busy_cores(self) -> Iterator[None]:
        count = 2 * (os.cpu_count() or 1)
        spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
        try:
            yield
        finally:
            for spinner in spinners:
                spinner.kill()
                spinner.wait()

    @contextmanager
    def cancelled_under_freeze(self, node: int) -> Iterator[None]:
        """The runs must end although a node is frozen, and go on to the same bytes afterwards."""
        names = list(self.ledger.progress())
        with self.frozen(node):
            for name in names:
                self.nodes.request("POST", f"runs/{name}/cancel")
            for name in names:
                self.ledger.await_end(name, CANCEL_SECONDS)
            yield
        for name in names:
            self.nodes.request("POST", f"runs/{name}/continue")

    @contextmanager
    def poisoned(self) -> Iterator[None]:
        """Kills every node that takes a certain run, until the cluster fails that run. Then it goes on by hand."""
        name = self.ledger.submit(self.poison_job)
        taking = re.compile(f"run {name}: (started|resuming)")
        failing = re.compile(f"run {name}: (failed|{self.poison_job.status})")
        read = [0] * len(HOSTS)
        deadline = time.monotonic() + 2 * STALL_SECONDS
        has_ended = False
        while not has_ended and time.monotonic() < deadline:
            time.sleep(0.02)
            for node in range(len(HOSTS)):
                with open(self.nodes.folder / f"node{node}.log") as log:
                    log.seek(read[node])
                    news = log.read()
                    read[node] = log.tell()
                has_ended = has_ended or bool(failing.search(news))
                if taking.search(news):
                    self.nodes.stop(node, signal.SIGKILL)
                    self.nodes.start(node)
        ended = self.ledger.runs().get(str(name), {"state": OPEN[0]})
        if ended["state"] != "failed":
            self.ledger.findings["stalled"].append(f"the poison job was not failed: {ended}")
        yield
        self.nodes.request("POST", f"runs/{name}/continue")
