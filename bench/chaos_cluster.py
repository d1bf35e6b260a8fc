"""The nodes of bench/chaos.py, each in a network namespace of its own, and their clients."""
import os
import re
import signal
import ssl
import subprocess
from pathlib import Path
from typing import Any, Callable

import harness

Status = dict[str, Any]

HUB = "10.77.0.1"
# Three are members at a time.
HOSTS = ["10.77.0.11", "10.77.0.12", "10.77.0.13", "10.77.0.14"]

# Twice the longest bound in the product, which is that of a silent bulk statement.
STALL_SECONDS = 120

# What a node logs when it has lost its place, or takes another's away.
DOWNING = re.compile("joins again|is downed")
RUN_LINE = re.compile(r" run (\S+): (.*)")


def run(command: str) -> None:
    subprocess.run(command.split(), check=True)


class Logs:
    """Follows the nodes' logs, which tell of a run's steps sooner than the status does."""

    def __init__(self, folder: Path) -> None:
        self.paths = [folder / f"node{node}.log" for node in range(len(HOSTS))]
        self.offsets = [0] * len(HOSTS)
        self.lines: dict[str, list[tuple[int, str]]] = {}
        self.downed = 0
        for path in self.paths:
            path.touch()

    def of_run(self, name: str) -> list[tuple[int, str]]:
        """Each line, with the node that wrote it."""
        self.catch_up()
        return self.lines.get(name, [])

    def downings(self) -> int:
        self.catch_up()
        return self.downed

    def catch_up(self) -> None:
        for node, path in enumerate(self.paths):
            if path.stat().st_size == self.offsets[node]:
                continue
            with open(path, "rb") as log:
                log.seek(self.offsets[node])
                news = log.read()
            whole = news[:news.rfind(b"\n") + 1]
            self.offsets[node] += len(whole)
            self.downed += len(DOWNING.findall(whole.decode()))
            for name, text in RUN_LINE.findall(whole.decode()):
                self.lines.setdefault(name, []).append((node, text))


class Cluster:
    def __init__(self, pilm: Path, folder: Path, stores: dict[str, str]) -> None:
        self.pilm = pilm
        self.folder = folder
        self.stores = stores
        self.members = [0, 1, 2]
        self.asking_order = list(range(len(HOSTS)))
        self.spaces = [f"pilm-chaos-{os.getpid()}-{node}" for node in range(len(HOSTS))]
        self.nodes: dict[int, subprocess.Popen[bytes]] = {}
        self.logs = Logs(folder)
        self.trust = ["--ca", str(folder / "ca.pem"), "--token-file", str(folder / "token")]
        subprocess.run([pilm, "certs", "--hosts", ",".join(HOSTS), "--out", folder], check=True, capture_output=True)
        self.access = {
            "context": ssl.create_default_context(cafile=folder / "ca.pem"),
            "headers": {"Authorization": f"Bearer {(folder / 'token').read_text().strip()}"},
        }

    def __enter__(self) -> "Cluster":
        for node, space in enumerate(self.spaces):
            run(f"ip netns add {space}")
            run(f"ip link add port{node} master hub up type veth peer name eth0 netns {space}")
            run(f"ip -n {space} address add {HOSTS[node]}/24 dev eth0")
            for device in ("eth0", "lo"):
                run(f"ip -n {space} link set {device} up")
        for node in self.members:
            self.start(node)
        return self

    def __exit__(self, *_: object) -> None:
        for node in list(self.nodes):
            self.stop(node, signal.SIGKILL)
        for space in self.spaces:
            run(f"ip netns delete {space}")

    def start(self, node: int) -> None:
        host = HOSTS[node]
        command = ["ip", "netns", "exec", self.spaces[node], str(self.pilm), "node", "--insecure", *self.trust]
        command += ["--listen", f"{host}:4053", "--http", f"{host}:8051", "--cert", f"{self.folder}/node-{host}.pem"]
        with open(self.logs.paths[node], "a") as log:
            self.nodes[node] = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | self.stores)

    def stop(self, node: int, how: signal.Signals) -> None:
        self.send(node, how)
        self.await_exit(node)

    def await_exit(self, node: int) -> None:
        self.nodes[node].wait(STALL_SECONDS)
        del self.nodes[node]

    def send(self, node: int, how: signal.Signals) -> None:
        self.nodes[node].send_signal(how)

    def exited(self) -> list[int]:
        """Those that have ended unasked."""
        return [node for node, process in self.nodes.items() if process.poll() is not None]

    def urls(self) -> dict[int, str]:
        return {node: f"https://{HOSTS[node]}:8051" for node in self.asking_order if node in self.members}

    def client(self, arguments: list[object], log: Path) -> subprocess.Popen[bytes]:
        command = [str(self.pilm), *map(str, arguments), "--cluster", ",".join(self.urls().values()), *self.trust]
        with open(log, "a") as errors:
            return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)

    def ask(self, method: str, path: str, is_good: Callable[[Status], bool] = bool) -> Status | None:
        """Whichever node answers is asked first from then on, so that a silent one costs its timeout only once."""
        for node, url in self.urls().items():
            answer: Status | None = harness.request(url, path, method, **self.access)
            if answer and is_good(answer):
                self.asking_order.sort(key=lambda other: other != node)
                return answer
        return None

    def status(self) -> Status | None:
        """As a node sees it that has a store and a master."""

        def is_working(status: Status) -> bool:
            return status["store"] != "away" and any(node["master"] for node in status["nodes"])

        return self.ask("GET", "status", is_working)

    def request(self, method: str, path: str) -> Status:
        answer: Status = harness.wait_for(lambda: self.ask(method, path), STALL_SECONDS, path)
        return answer

    def is_whole(self) -> bool:
        status = self.status()
        return status is not None and [node["state"] for node in status["nodes"]] == ["up"] * len(self.members)

    def wait_for_all(self) -> None:
        harness.wait_for(self.is_whole, STALL_SECONDS, "all nodes")
