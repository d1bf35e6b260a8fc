#!/usr/bin/python3
"""Reproduce the figures of docs/performance.md. Each line of output is one JSON object.

usage: bench/run.py WHAT [--runs N] [--points N,...] [--seeds N,...] [--fabric] [FILE ...]
needs: apt-get install libceres-dev libsuitesparse-dev libmetis-dev libopenblas-dev python3-scipy postgresql time

  race       against Ceres, to 0.1 % above Ceres's final cost
  converge   against Ceres, each to its own convergence
  shapes     the race on towns, a corridor, long sights and few control points
  scale      ten times the points
  blocks     the time against K
  threads    two threads against one, on a cube of 30 x 30 x 30 points joined by vectors, with precision
  outputs    the time for precision and all other default outputs
  startup    ten points, with the tool packed and installed
  failover   the time that three nodes on PostgreSQL take to go on without their master
  bal        against Ceres on the given BAL files
  poses      the library against Ceres on the given g2o files
  fit        a small curve fit against Math.NET
  peers      the factorisation against CHOLMOD, and the partitions against METIS
  phases     the time by phase, the traffic of an iteration, and this machine's limits
  simulate   each task's processor time, replayed on 2 and 16 cores and on 100 machines
  blunders   robust losses and data snooping on a spoiled network
  kernels    BenchmarkDotNet on the kernels

--fabric takes a parcel fabric in place of the cadastre. bench/spread.py compares a cluster with one process.
"""
import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
import harness
import make_shape
from harness import HERE, PEER_ENV, network, peer, timed
from score import score


def report(**figures) -> None:
    print(json.dumps(figures), flush=True)


def median(runs: list[dict]) -> dict:
    return runs[-1] | {key: statistics.median(run[key] for run in runs) for key in ("seconds", "solving", "megabytes") if key in runs[-1]}


def solve(args, folder: Path, *options, scored: bool = True) -> dict:
    def once() -> dict:
        with tempfile.TemporaryDirectory() as out:
            figures = timed([args.pilm, "solve", folder, "--out", out, *options])
            summary = json.loads(Path(out, "summary.json").read_text())
            cost = score(folder, Path(out, "points.csv"))["cost"] if scored else summary["cost"]
            solving = float(Path(out, "iterations.csv").read_text().rsplit(",", 1)[1])
        del figures["output"]
        return figures | {"cost": cost, "solving": solving, "iterations": summary["iterations"], "blocks": summary["blocks"]}

    return median([once() for _ in range(args.runs)])


def ceres(folder: Path, *target) -> dict:
    result = Path(f"{folder}-ceres{'-raced' if target else ''}.csv")
    figures = timed([peer("ceres_peer"), folder, result, "undamped" if folder.name.startswith("fabric") else "cholesky", *target], PEER_ENV)
    del figures["output"]
    return figures | {"cost": score(folder, result)["cost"]}


def by_turns(args, folder: Path, *target) -> tuple[dict, dict]:
    """Alternating the two programs lets a change in the machine's load fall on both."""
    options, single = ["--target-cost", *target] if target else [], argparse.Namespace(**vars(args) | {"runs": 1})
    ours, theirs = zip(*((solve(single, folder, "--outputs", "points", *options), ceres(folder, *target)) for _ in range(args.runs)))
    return median(ours), median(theirs)


def race_on(args, folder: Path) -> None:
    converged = Path(f"{folder}-ceres.csv")
    line = 1.001 * (score(folder, converged)["cost"] if converged.exists() else ceres(folder)["cost"])
    ours, theirs = by_turns(args, folder, line)
    report(network=folder.name, finished=ours["cost"] <= line * (1 + 1e-6), speedup=round(theirs["seconds"] / ours["seconds"], 1), pilm=ours, ceres=theirs)


def race(args) -> None:
    for points in args.points or [50_000, 500_000]:
        for seed in args.seeds:
            race_on(args, network(points, seed, args.shape))


def shapes(args) -> None:
    for shape in ("towns", "corridor", "sights", "control"):
        race_on(args, network((args.points or [100_000])[0], 1, shape))


def converge(args) -> None:
    for seed in args.seeds:
        folder = network((args.points or [500_000])[0], seed, args.shape)
        ours, theirs = by_turns(args, folder)
        report(network=folder.name, speedup=round(theirs["seconds"] / ours["seconds"], 1), cost_ratio=ours["cost"] / theirs["cost"], pilm=ours, ceres=theirs)


def scale(args) -> None:
    small, large = (solve(args, network(points, 1, args.shape), "--outputs", "points", scored=False) for points in args.points or [500_000, 5_000_000])
    report(time_ratio=round(large["seconds"] / small["seconds"], 1), memory_ratio=round(large["megabytes"] / small["megabytes"], 1), small=small, large=large)


def blocks(args) -> None:
    for count in (1, 4, 16, 64, 256):
        report(**solve(args, network((args.points or [500_000])[0], 1, args.shape), "--outputs", "points", "--blocks", count, scored=False))


def threads(args) -> None:
    single = argparse.Namespace(**vars(args) | {"runs": 1})
    for shape in ("gnss-lattice", "lattice"):
        with tempfile.TemporaryDirectory() as folder:
            make_shape.write(shape, (args.points or [27_000])[0], 1, Path(folder), starts=True)
            turns = [[solve(single, Path(folder), "--outputs", "points,precision", "--threads", count, scored=False) for count in (1, 2)] for _ in range(args.runs)]
        one, two = map(median, zip(*turns))
        report(network=shape, speedup=round(one["seconds"] / two["seconds"], 2), one=one, two=two)


def outputs(args) -> None:
    for chosen in ("points", "points,precision", "points,precision,residuals,report"):
        report(outputs=chosen, **solve(args, network((args.points or [500_000])[0], 1, args.shape), "--outputs", chosen, scored=False))


def startup(args) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        timed(["dotnet", "pack", HERE.parent / "src" / "Pilm.Cli", "-o", scratch, "--disable-build-servers"])
        timed(["dotnet", "tool", "install", "Pilm.Cli", "--source", scratch, "--tool-path", f"{scratch}/tool"])
        args.pilm = f"{scratch}/tool/pilm"
        report(**solve(args, network(10)))


def failover(args) -> None:
    folder, urls = network((args.points or [500_000])[0]), [f"http://127.0.0.1:{18051 + i}" for i in range(3)]
    with harness.Postgres("127.0.0.1", 15432) as database, tempfile.TemporaryDirectory() as scratch, open(f"{scratch}/log", "a") as log:
        nodes = [subprocess.Popen([args.pilm, "node", "--listen", f"127.0.0.1:{14051 + i}", "--http", url[7:], "--store", database.url], stderr=log) for i, url in enumerate(urls)]
        try:
            harness.wait_for(lambda: [node["state"] for node in (harness.status(urls[0]) or {"nodes": []})["nodes"]] == ["up"] * 3, 60, "three nodes")
            command = [args.pilm, "solve", folder, "--outputs", "points", "--out", f"{scratch}/out", "--cluster", ",".join(urls), "--name"]
            timed([*command, "undisturbed"])
            before = harness.status(urls[0])
            troubles = [line for line in Path(log.name).read_text().splitlines() if "akka:" in line or "removed" in line]

            timed([*command, "failover", "--detach"])
            harness.wait_for(lambda: harness.status(urls[0])["runs"][-1]["iteration"] >= 3, 120, "the third iteration")
            master = [node["master"] for node in harness.status(urls[0])["nodes"]].index(True)
            nodes[master].kill()
            killed, survivor, seen = time.monotonic(), urls[master - 1], len(Path(log.name).read_text())
            harness.wait_for(lambda: "resuming after" in Path(log.name).read_text()[seen:], 120, "the recovery")
            resumed = time.monotonic() - killed
            harness.wait_for(lambda: (run := harness.status(survivor)["runs"][-1])["iteration"] > (run["resumed_from"] or 1e9), 120, "the next iteration")
            advanced = time.monotonic() - killed
        finally:
            for node in nodes:
                node.kill()
                node.wait()
    report(recoveries=sum(run["recoveries"] for run in before["runs"]), troubles=troubles,
           seconds_to_resume=round(resumed, 1), seconds_to_next_checkpoint=round(advanced, 1))


def bal(args) -> None:
    for file in args.files:
        ours = solve(args, file, scored=False)
        lines = [re.search(r"cost (\S+) iterations (\d+) solve_s (\S+)", timed([peer("ceres_bal"), file], PEER_ENV)["output"]) for _ in range(args.runs)]
        theirs = {"cost": float(lines[0][1]), "iterations": int(lines[0][2]), "solving": statistics.median(float(line[3]) for line in lines)}
        report(file=file.name, cost_ratio=ours["cost"] / theirs["cost"], pilm=ours, ceres=theirs)


def in_process(*arguments, **env: str) -> None:
    subprocess.run([harness.build(HERE / "Pilm.Benchmarks", "Pilm.Benchmarks"), *arguments], check=True, env=PEER_ENV | env)


# The library is measured as a program with the runtime's default settings would run it.
AS_LIBRARY = {"DOTNET_TieredCompilation": "1", "DOTNET_gcConcurrent": "1"}
IN_PROCESS = {
    "poses": lambda: in_process("poses", peer("ceres_poses"), *chosen.files, **AS_LIBRARY),
    "fit": lambda: in_process("fit", **AS_LIBRARY),
    "peers": lambda: in_process("peers", peer("cholmod_peer", "-lcholmod", "-shared", "-fPIC"), *(network(points) for points in (2_000, 10_000, 50_000, 500_000))),
    "phases": lambda: in_process("phases", network((chosen.points or [500_000])[0], 1, chosen.shape)),
    "simulate": lambda: in_process("simulate", *(network(points, 1, chosen.shape) for points in (50_000, (chosen.points or [500_000])[0]))),
    "blunders": lambda: in_process("blunders"),
    "kernels": lambda: in_process("kernels"),
}

if __name__ == "__main__":
    whole = {command.__name__: command for command in (race, converge, shapes, scale, blocks, threads, outputs, startup, failover, bal)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("what", choices=[*whole, *IN_PROCESS])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--fabric", dest="shape", action="store_const", const="fabric", default="square")
    for name, default in (("--points", None), ("--seeds", [1, 2, 3])):
        parser.add_argument(name, type=lambda text: [int(part) for part in text.split(",")], default=default)
    chosen = parser.parse_intermixed_args()
    if chosen.what in IN_PROCESS:
        IN_PROCESS[chosen.what]()
    else:
        chosen.pilm = harness.pilm()
        whole[chosen.what](chosen)
