"""The stores of bench/chaos.py: PostgreSQL with a synchronous standby, and SeaweedFS."""
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import threading
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Iterator

import harness
from chaos_cluster import HUB, STALL_SECONDS, run

PORTS = [5432, 5433]
S3_PORT = 8333
FILER_PORT = 8888

# Only processes crash, so nothing need reach the disk.
SETTINGS = "fsync = off\nmax_wal_size = 128MB\nwal_keep_size = 64MB\nwal_retrieve_retry_interval = 200ms\n"


class Server(harness.Postgres):
    """Its tables lie on a small disk. The log stays outside, since PostgreSQL stops when that cannot be written."""

    def __init__(self, port: int, disk: Path) -> None:
        super().__init__(HUB, port)
        self.disk = disk
        self.tables = disk / "tables"
        disk.mkdir()
        run(f"mount -t tmpfs -o size=1g tmpfs {disk}")
        self.tables.mkdir()
        shutil.chown(self.tables, "postgres")

    def sql(self, *statements: str) -> str:
        commands = [word for statement in statements for word in ("-c", statement)]
        return subprocess.check_output(["psql", "-qAt", self.url, *commands], text=True).strip()

    def send(self, how: signal.Signals) -> None:
        """To all of its processes."""
        parent = int((self.folder / "postmaster.pid").read_text().split()[0])
        os.kill(parent, signal.SIGSTOP)
        children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
        for process in [*map(int, children), parent]:
            with suppress(ProcessLookupError):
                os.kill(process, how)

    def follow(self, primary: "Server") -> None:
        for old in [*self.folder.iterdir(), *self.tables.iterdir()]:
            shutil.rmtree(old) if old.is_dir() else old.unlink()
        mapping = f"{primary.tables}={self.tables}"
        self.run("pg_basebackup", "-d", primary.url, "-R", "-c", "fast", "--no-sync", "--no-manifest", "-T", mapping)
        self.start()


class Database:
    def __init__(self, folder: Path) -> None:
        self.primary, self.standby = (Server(port, folder / f"disk{port}") for port in PORTS)
        self.url = f"postgresql://postgres@{','.join(f'{HUB}:{port}' for port in PORTS)}/postgres"
        self.servers = ExitStack()

    def __enter__(self) -> "Database":
        with open(self.primary.folder / "pg_hba.conf", "a") as rules:
            rules.write("host replication all samenet trust\n")
        with open(self.primary.folder / "postgresql.conf", "a") as settings:
            settings.write(SETTINGS)
        self.servers.enter_context(self.primary)
        self.servers.push(self.standby)
        self.primary.sql(
            f"CREATE TABLESPACE small LOCATION '{self.primary.tables}'",
            "ALTER DATABASE postgres SET default_tablespace = small",
        )
        self.renew_standby()
        return self

    def __exit__(self, *_: object) -> None:
        self.servers.close()

    def promote(self) -> None:
        self.primary, self.standby = self.standby, self.primary
        self.primary.run("pg_ctl", "-w", "promote")
        self.wait_for_standbys("")

    def renew_standby(self) -> None:
        """Returns once it has every commit."""
        self.standby.follow(self.primary)
        self.wait_for_standbys("*")
        written = self.primary.sql("SELECT pg_current_wal_flush_lsn()")
        is_level = f"SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND flush_lsn >= '{written}'"
        harness.wait_for(lambda: self.primary.sql(is_level), STALL_SECONDS, "the standby")

    def wait_for_standbys(self, names: str) -> None:
        self.primary.sql(f"ALTER SYSTEM SET synchronous_standby_names = '{names}'", "SELECT pg_reload_conf()")


class ObjectStore:
    """It listens on loopback only, and a relay on the hub takes the nodes there."""

    def __init__(self, folder: Path) -> None:
        self.program = os.environ.get("PILM_TEST_SEAWEEDFS") or shutil.which("weed") or ""
        if not self.program:
            raise SystemExit("Set PILM_TEST_SEAWEEDFS to SeaweedFS's program, weed.")
        self.folder = folder / "objects"
        self.folder.mkdir()
        secret = secrets.token_hex()
        self.url = f"http://pilm:{secret}@{HUB}:{S3_PORT}/pilm"
        user = {"name": "pilm", "credentials": [{"accessKey": "pilm", "secretKey": secret}], "actions": ["Admin"]}
        (self.folder / "users.json").write_text(json.dumps({"identities": [user]}))
        # Each service also listens on a file in /tmp that is named by this port, so no two soaks may share one.
        services = ["master", "volume", "filer", "s3"]
        self.grpc_ports = {service: 10_000 + os.getpid() % 9000 + i for i, service in enumerate(services)}

    def __enter__(self) -> "ObjectStore":
        self.start()
        harness.wait_for(self.make_bucket, STALL_SECONDS, "the object store")
        threading.Thread(target=relay, args=[socket.create_server((HUB, S3_PORT))], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self.folder)

    def start(self) -> None:
        options = "-dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none"
        options += " -master.volumeSizeLimitMB=1000 -volume.max=50 -volume.minFreeSpace=0"
        options += f" -filer.port={FILER_PORT} -filer.localSocket=filer"
        options += f" -s3 -s3.port={S3_PORT} -s3.config=users.json -s3.port.iceberg=0 -s3.localSocket=s3"
        ports = [f"-{service}.port.grpc={port}" for service, port in self.grpc_ports.items()]
        with open(self.folder.parent / "objects.log", "a") as log:
            command = [self.program, "server", *options.split(), *ports]
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        for service, port in self.grpc_ports.items():
            Path(f"/tmp/seaweedfs-{service}-grpc-{port}.sock").unlink(missing_ok=True)

    def make_bucket(self) -> bool:
        request = urllib.request.Request(f"http://127.0.0.1:{FILER_PORT}/buckets/pilm/", method="POST")
        try:
            socket.create_connection(("127.0.0.1", S3_PORT)).close()
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=10).close()
            return True
        except OSError:
            return False


def relay(listener: socket.socket) -> None:
    while True:
        threading.Thread(target=serve, args=[listener.accept()[0]], daemon=True).start()


def serve(caller: socket.socket) -> None:
    with caller, suppress(OSError), socket.create_connection(("127.0.0.1", S3_PORT)) as server:
        answering = threading.Thread(target=pass_on, args=[server, caller], daemon=True)
        answering.start()
        pass_on(caller, server)
        answering.join()


def pass_on(source: socket.socket, target: socket.socket) -> None:
    with suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while piece := source.recv(1 << 18):
            target.sendall(piece)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


@contextmanager
def object_store(folder: Path, is_wanted: bool) -> Iterator[ObjectStore | None]:
    with ExitStack() as stack:
        yield stack.enter_context(ObjectStore(folder)) if is_wanted else None
