"""What the benchmarks share: building, simulated networks, timing, nodes and PostgreSQL."""
import http.client
import json
import os
import shutil
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = Path(tempfile.gettempdir()) / "pilm-yardstick"
# The peers are fastest when BLAS picks its own kernel and stays on one thread.
PEER_ENV = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")} | {"OPENBLAS_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "1"}


def build(project: Path, name: str) -> Path:
    subprocess.run(["dotnet", "build", project, "-c", "Release", "-v", "q"], check=True, stdout=subprocess.DEVNULL)
    return project / "bin" / "Release" / "net10.0" / name


def pilm() -> Path:
    """The program that PILM names, or else a fresh Release build."""
    return Path(os.environ.get("PILM") or build(HERE.parent / "src" / "Pilm.Cli", "pilm"))


def peer(name: str, *libraries: str) -> Path:
    source, binary = HERE / "peers" / f"{name}.cc", CACHE / f"bench-{name}"
    if not binary.exists() or binary.stat().st_mtime < source.stat().st_mtime:
        CACHE.mkdir(exist_ok=True)
        flags = ["-std=c++17", "-O3", "-march=native", "-I/usr/include/eigen3", "-Wl,--no-as-needed", "-lopenblas"]
        subprocess.run(["g++", source, "-o", binary, *flags, *(libraries or ["-lceres", "-lglog", "-pthread"])], check=True)
    return binary


def network(points: int, seed: int = 1, shape: str = "square") -> Path:
    folder = CACHE / f"{'cadastre' if shape == 'square' else shape}-{points}-{seed}"
    if not (folder / "observations.csv").exists():
        generator, *shapes = ["make_fabric.py"] if shape == "fabric" else ["make_cadastre.py", shape]
        subprocess.run([HERE / generator, str(points), str(seed), folder, *shapes], check=True)
    return folder


def timed(command: list, env: dict | None = None) -> dict:
    with tempfile.NamedTemporaryFile("r") as figures:
        run = subprocess.run(["/usr/bin/time", "-o", figures.name, "-f", "%e %M", *map(str, command)], env=env, capture_output=True, text=True)
        if run.returncode:
            raise SystemExit(f"{command[0]} exited with {run.returncode}: {run.stderr[-500:]}")
        seconds, kilobytes = figures.read().split()
    return {"seconds": float(seconds), "megabytes": round(int(kilobytes) / 1024), "output": run.stdout}


def wait_for(condition, seconds: float, what: str):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting for {what}")
        time.sleep(0.1)
    return found


def status(url: str, **options) -> dict | None:
    return request(url, "status", "GET", **options)


def request(url: str, path: str, method: str, **options) -> dict | None:
    request = urllib.request.Request(f"{url}/api/v1/{path}", method=method, headers=options.pop("headers", {}))
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(**options))
        with opener.open(request, timeout=3) as answer:
            return json.load(answer)
    except (OSError, http.client.HTTPException):
        return None


class Postgres:
    """A server of its own in a temporary folder."""

    def __init__(self, host: str, port: int):
        self.folder, self.options = Path(tempfile.mkdtemp(prefix="pilm-postgres-")), f"-h {host} -p {port} -k ''"
        self.url = f"postgresql://postgres@{host}:{port}/postgres"
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
        self.run("initdb", "-A", "trust", "-U", "postgres")
        with open(self.folder / "pg_hba.conf", "a") as rules:
            rules.write("host all all samenet trust\n")

    def run(self, program: str, *arguments: str) -> None:
        binary = max(Path("/usr/lib/postgresql").glob(f"*/bin/{program}"))
        user = ["runuser", "-u", "postgres", "--"] if os.geteuid() == 0 else []
        subprocess.run([*user, binary, "-D", self.folder, *arguments], check=True, stdout=subprocess.DEVNULL, cwd="/")

    def start(self) -> None:
        self.run("pg_ctl", "-o", self.options, "-l", str(self.folder / "log"), "-w", "start")

    def stop(self) -> None:
        self.run("pg_ctl", "-m", "immediate", "stop")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)
