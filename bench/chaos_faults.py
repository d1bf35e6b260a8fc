"""The faults of bench/chaos.py. Each is a context: the fault holds within it, and is mended after it."""
import shutil
import signal
import threading
import time
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import Callable, Iterator

from chaos_cluster import HOSTS, HUB, STALL_SECONDS, Cluster, run
from chaos_runs import OPEN, Job, Ledger
from chaos_stores import Database, ObjectStore

# A link of 1 Mbit/s behind an ordinary router's queue.
SLOW_LINK = "root tbf rate 1mbit burst 32kbit latency 400ms"

# The product's ten seconds for a cancellation, and time to notice.
CANCEL_SECONDS = 30

# On both sides of the ten seconds after which a silent node is downed.
AROUND_SILENCE = (1, 2, 4, 9, 13)
# A dead process is noticed at once. Its row in the store goes stale after five seconds.
AROUND_DEATH = (0, 0, 1, 2, 6)
NO_TIME = (0,)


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
    seconds: tuple[int, ...] = AROUND_SILENCE
    can_last: bool = True
    weight: float = 1
    # What is too slow to be done once a run is at work.
    prepare: Callable[[], object] = lambda: None


class Faults:
    def __init__(self, cluster: Cluster, database: Database, objects: ObjectStore | None, ledger: Ledger, poison: Job):
        self.cluster = cluster
        self.database = database
        self.objects = objects
        self.ledger = ledger
        self.poison_job = poison

    def all(self) -> dict[str, Fault]:
        def peers(node: int) -> list[str]:
            return [HOSTS[other] for other in self.cluster.members if other != node]

        def procedure(hold: Callable[[int], AbstractContextManager[None]]) -> Fault:
            """It is several faults in one, takes its own time, and begins with a whole cluster."""
            return Fault(hold, seconds=NO_TIME, can_last=False, weight=0.5, prepare=self.cluster.wait_for_all)

        advances, says_why = Meanwhile.ADVANCES, Meanwhile.SAYS_WHY
        faults = {
            "kill": Fault(lambda node: self.stopped([node], signal.SIGKILL), advances, AROUND_DEATH, weight=3),
            "kill all": Fault(lambda _: self.stopped(self.cluster.members, signal.SIGKILL), seconds=AROUND_DEATH),
            "leave": Fault(lambda node: self.stopped([node], signal.SIGTERM), advances, AROUND_DEATH),
            "freeze": Fault(self.frozen, advances),
            "database crash": Fault(lambda _: self.database_down(), says_why),
            "failover": Fault(lambda _: self.failed_over(), says_why),
            "full disk": Fault(lambda _: self.disk_full(), says_why, prepare=self.pack_tables),
            "cut from peers": Fault(lambda node: self.cut(node, peers(node)), advances),
            "cut from one peer": Fault(lambda node: self.cut(node, peers(node)[:1]), advances),
            "cut from the store": Fault(lambda node: self.cut(node, [HUB]), advances),
            "cut from all": Fault(lambda node: self.cut(node, [HUB, *peers(node)]), advances),
            "slow links": Fault(lambda _: self.slow_links(), Meanwhile.KEEPS_MEMBERS),
            "starved nodes": Fault(lambda _: self.starved(), Meanwhile.KEEPS_MEMBERS),
            "cancel": Fault(self.cancelled_under_freeze, seconds=NO_TIME, can_last=False),
            "silent failover": procedure(lambda _: self.failed_over_in_silence()),
            "rolling restart": procedure(lambda _: self.restarted_in_turn()),
            "add and drain": procedure(self.replaced),
            "poison": procedure(lambda _: self.poisoned()),
        }
        if self.objects:
            objects = self.objects
            faults["object store crash"] = Fault(lambda _: self.objects_down(objects), says_why)
            faults["object store freeze"] = Fault(lambda _: self.objects_frozen(objects), says_why)
        return faults

    @contextmanager
    def stopped(self, nodes: list[int], how: signal.Signals) -> Iterator[None]:
        for node in nodes:
            self.cluster.send(node, how)
        for node in nodes:
            self.cluster.await_exit(node)
        yield
        for node in nodes:
            self.cluster.start(node)

    @contextmanager
    def frozen(self, node: int) -> Iterator[None]:
        self.cluster.send(node, signal.SIGSTOP)
        yield
        self.cluster.send(node, signal.SIGCONT)

    @contextmanager
    def restarted_in_turn(self) -> Iterator[None]:
        """Each node once, the master's whenever that has not had its turn, and each under a run."""
        due = list(self.cluster.members)
        under_way = self.ledger.unchecked[-1]
        while due:
            master = self.ledger.master_of(under_way)
            with self.stopped([due.pop(due.index(master) if master in due else 0)], signal.SIGTERM):
                pass
            self.cluster.wait_for_all()
            if due and not self.ledger.step_of(under_way):
                under_way, _ = self.ledger.at_work()
        yield

    @contextmanager
    def replaced(self, node: int) -> Iterator[None]:
        """A fourth node joins under a run, and then another leaves for good under one that all four share."""
        newcomer, = set(range(len(HOSTS))) - set(self.cluster.members)
        self.cluster.start(newcomer)
        self.cluster.members.append(newcomer)
        deadline = time.monotonic() + STALL_SECONDS
        while not self.cluster.is_whole() and time.monotonic() < deadline:
            self.ledger.unchecked[-1].client.wait(STALL_SECONDS)
            self.ledger.at_work()
        self.cluster.wait_for_all()
        self.ledger.at_work()
        self.cluster.stop(node, signal.SIGTERM)
        self.cluster.members.remove(node)
        yield

    @contextmanager
    def database_down(self) -> Iterator[None]:
        self.database.primary.stop()
        yield
        self.database.primary.start()

    @contextmanager
    def failed_over(self) -> Iterator[None]:
        self.database.primary.stop()
        yield
        self.database.promote()
        self.database.renew_standby()

    @contextmanager
    def failed_over_in_silence(self) -> Iterator[None]:
        """The old primary neither answers nor refuses, and the runs must go on while it is so."""
        old = self.database.primary
        old.send(signal.SIGSTOP)
        try:
            self.database.promote()
            self.ledger.await_advance(self.ledger.progress(), "beside a silent primary")
            self.ledger.await_new_run("a new run beside a silent primary", STALL_SECONDS)
            yield
        finally:
            old.send(signal.SIGKILL)
            (old.folder / "postmaster.pid").unlink()
        self.database.renew_standby()

    def pack_tables(self) -> None:
        """Or the room of removed runs would last for minutes."""
        self.database.primary.sql("VACUUM FULL pilm_blobs, pilm_objects, snapshot")

    @contextmanager
    def disk_full(self) -> Iterator[None]:
        server = self.database.primary
        run(f"mount -o remount,size={shutil.disk_usage(server.disk).used + (1 << 20)} {server.disk}")
        with open(server.disk / "filler", "wb", buffering=0) as filler, suppress(OSError):
            while True:
                filler.write(bytes(1 << 16))
        yield
        (server.disk / "filler").unlink()
        run(f"mount -o remount,size=1g {server.disk}")

    @contextmanager
    def objects_down(self, objects: ObjectStore) -> Iterator[None]:
        objects.kill()
        yield
        objects.start()

    @contextmanager
    def objects_frozen(self, objects: ObjectStore) -> Iterator[None]:
        objects.process.send_signal(signal.SIGSTOP)
        yield
        objects.process.send_signal(signal.SIGCONT)

    @contextmanager
    def cut(self, node: int, others: list[str]) -> Iterator[None]:
        """Silently drops the node's packets to the given addresses, which starves both directions."""
        neighbour = f"ip -n {self.cluster.spaces[node]} neighbour"
        for other in others:
            run(f"{neighbour} replace {other} lladdr 02:00:00:00:00:99 dev eth0 nud permanent")
        yield
        for other in others:
            run(f"{neighbour} delete {other} dev eth0")

    @contextmanager
    def slow_links(self) -> Iterator[None]:
        """Both directions of every node's link, which carries its traffic with the stores too."""
        ends = [(f"tc -n {self.cluster.spaces[node]}", "eth0") for node in self.cluster.members]
        ends += [("tc", f"port{node}") for node in self.cluster.members]
        for tc, device in ends:
            run(f"{tc} qdisc add dev {device} {SLOW_LINK}")
        yield
        for tc, device in ends:
            run(f"{tc} qdisc delete dev {device} root")

    @contextmanager
    def starved(self) -> Iterator[None]:
        """The nodes get a third of the time, as on busy cores, but no soak beside this one is slowed."""
        mended = threading.Event()

        def throttle() -> None:
            while not mended.is_set():
                for how, seconds in ((signal.SIGSTOP, 0.1), (signal.SIGCONT, 0.05)):
                    for node in self.cluster.members:
                        self.cluster.send(node, how)
                    time.sleep(seconds)

        throttling = threading.Thread(target=throttle)
        throttling.start()
        try:
            yield
        finally:
            mended.set()
            throttling.join()

    @contextmanager
    def cancelled_under_freeze(self, node: int) -> Iterator[None]:
        """The run must end although a node is frozen, and go on to the same bytes afterwards."""
        name = self.ledger.unchecked[-1].name
        with self.frozen(node):
            self.cluster.request("POST", f"runs/{name}/cancel")
            self.ledger.await_end(name, CANCEL_SECONDS)
            yield
        self.cluster.request("POST", f"runs/{name}/continue")

    @contextmanager
    def poisoned(self) -> Iterator[None]:
        """Kills every node that takes a certain run, until the cluster fails that run. Then it goes on by hand."""
        poison = self.ledger.submit(self.poison_job)
        deadline = time.monotonic() + 2 * STALL_SECONDS
        seen = 0
        while time.monotonic() < deadline and not self.ledger.has_ended(poison):
            time.sleep(0.02)
            for node, text in self.cluster.logs.of_run(poison.name)[seen:]:
                seen += 1
                if text.startswith(("started", "resuming")):
                    self.cluster.stop(node, signal.SIGKILL)
                    self.cluster.start(node)
        ended = self.ledger.runs().get(poison.name, {"state": OPEN[0]})
        if ended["state"] != "failed":
            self.ledger.findings["stalled"].append(f"the poison job was not failed: {ended}")
        yield
        self.cluster.request("POST", f"runs/{poison.name}/continue")
