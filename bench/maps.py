#!/usr/bin/python3
"""Improve a simulated old map of real parcels, and hold the result against the truth.

usage: bench/maps.py [--shapes NAME ...] [--seeds N ...] [--tiles N] [--wrong-ties] [--kill ROLE:PHASE]
needs: ../shared, and apt-get install python3-gdal python3-scipy time; for --kill also postgresql

It prints one JSON object for each run, and fails if one misses a limit. The shapes are those of the distortion: usual,
rough, smooth, sheets (which the map names) and hidden-sheets. The precision of smooth and hidden-sheets has no limit;
docs/distortion.md says why. --wrong-ties also ties 2 % of the control to a vertex at least 5 m off, and snoops.
--kill repeats the run on three nodes, kills one, and compares the bytes.
"""
import argparse
import csv
import importlib
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from osgeo import ogr
from scipy.spatial import cKDTree

sys.dont_write_bytecode = True
import harness  # noqa: E402
import spread  # noqa: E402

SHARED = harness.HERE.parent.parent / "shared"
PARCELS = SHARED / "data" / "parcels" / "cadastre-91216-parcelles.json"
sys.path.append(str(SHARED / "yardstick"))
make_map: Any = importlib.import_module("make_map")
score_map: Any = importlib.import_module("score_map")

Figures = dict[str, Any]

# Wavelengths and standard deviations, in metres.
USUAL = make_map.SCALES
SCALES = {"rough": ((300.0, 0.3), (60.0, 0.3), (12.0, 0.12), (2.0, 0.04)), "smooth": ((1500.0, 0.9), (400.0, 0.1))}
SHEET_SIGMA = 0.4
SECTION = slice(8, 10)  # of a French parcel's id
WRONG_SHARE, WRONG_METRES = 0.02, 5.0
MAP_FILES = ["map.gpkg", "map-quality.gpkg", "areas.csv"]


def simulate(shape: str, seed: int, tiles: int, folder: Path) -> None:
    smooth = make_map.distortion
    parcels = make_map.tiled(*make_map.read(PARCELS), tiles)[1] if "sheets" in shape else []

    def broken(xy: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
        offsets = {name: rng.normal(0, SHEET_SIGMA, 2) for name in sorted({name[SECTION] for name, _ in parcels})}
        shifts = np.zeros_like(xy)
        for name, polygons in parcels:
            shifts[np.concatenate([ring for polygon in polygons for ring in polygon])] = offsets[name[SECTION]]
        return np.asarray(smooth(xy, rng) + shifts)

    make_map.SCALES, make_map.distortion = SCALES.get(shape, USUAL), broken
    make_map.main(PARCELS, seed, folder, tiles)
    make_map.distortion = smooth
    if shape == "sheets":
        source = ogr.Open(str(folder / "old.gpkg"), update=1)
        source.GetLayer().CreateField(ogr.FieldDefn("section", ogr.OFTString))
        source.ExecuteSQL(f"UPDATE parcels SET section = substr(parcel, {SECTION.start + 1}, 2)")


def rows_of(path: Path) -> list[dict[str, str]]:
    with open(path) as file:
        return list(csv.DictReader(file))


def coverage(folder: Path, result: Path) -> Figures:
    """The shares of the true vertices and areas that lie in their 95 % ellipses and intervals."""
    quality = ogr.Open(str(result / "map-quality.gpkg"))
    ellipses = np.array([
        (*row.GetGeometryRef().GetPoint_2D(), row["major95"], row["minor95"], row["azimuth"])
        for row in quality.GetLayerByName("vertices")
    ])
    new, first = np.unique(score_map.read(result / "map.gpkg")[2], axis=0, return_index=True)
    major, minor, azimuth = ellipses[cKDTree(ellipses[:, :2]).query(new)[1], 2:].T
    errors = (new - score_map.read(folder / "truth.gpkg")[2][first]) @ [1, 1j]
    along = errors * np.exp(1j * np.radians(azimuth - 90))

    truth = ogr.Open(str(folder / "truth.gpkg"))
    areas = np.array([(row["area_after"], row["sigma"]) for row in rows_of(result / "areas.csv")], float)
    sigmas = (areas[:, 0] - [parcel.GetGeometryRef().GetArea() for parcel in truth.GetLayer()]) / areas[:, 1]
    return {
        "vertices_inside": round(float(np.mean(np.hypot(along.real / major, along.imag / minor) <= 1)), 3),
        "areas_inside": round(float(np.mean(np.abs(sigmas) <= 1.96)), 3),
        "area_errors": round(float(np.sqrt(np.mean(sigmas**2))), 2),
    }


def tie_wrongly(folder: Path, seed: int) -> set[str]:
    """Rewrites points.csv, and returns the ids of the points that it has tied wrongly."""
    points = rows_of(folder / "survey" / "points.csv")
    vertices = np.unique(score_map.read(folder / "old.gpkg")[2], axis=0)
    control = [point for point in points if point["x"]]
    chosen = np.random.default_rng(seed).permutation(len(control))[:int(np.ceil(WRONG_SHARE * len(control)))]
    for point in (control[index] for index in chosen):
        gaps = np.hypot(*(vertices - [float(point["map_x"]), float(point["map_y"])]).T)
        point["map_x"], point["map_y"] = vertices[np.argmin(np.where(gaps >= WRONG_METRES, gaps, np.inf))]
    with open(folder / "survey" / "points.csv", "w") as file:
        writer = csv.DictWriter(file, list(points[0]))
        writer.writeheader()
        writer.writerows(points)
    return {control[index]["id"] for index in chosen}


def snoop(folder: Path, seed: int, command: list[Any]) -> Figures:
    wrong = tie_wrongly(folder, seed)
    harness.timed([*command, "--snoop", "--out", folder / "snooped"])
    rejected = [row for row in rows_of(folder / "snooped" / "residuals.csv") if row["status"] == "rejected"]
    named = {row["from"] for row in rejected if row["kind"] == "map-x"}
    error = score_map.score(folder, folder / "snooped" / "map.gpkg")["improved"]
    return {"wrong_ties": len(wrong), "missed": len(wrong - named), "rejected_rows": len(rejected), "snooped": error}


def measure(pilm: Path, shape: str, seed: int, args: argparse.Namespace, folder: Path) -> Figures:
    simulate(shape, seed, args.tiles, folder)
    command = [pilm, "solve", folder / "survey", "--map", folder / "old.gpkg"]
    command += ["--map-sheets", "section"] if shape == "sheets" else []
    timing = harness.timed([*command, "--out", folder / "embedded"])
    figures = {"shape": shape, "seed": seed, "seconds": timing["seconds"], "megabytes": timing["megabytes"]}
    figures |= score_map.score(folder, folder / "embedded" / "map.gpkg") | coverage(folder, folder / "embedded")
    if args.kill:
        with spread.new_cluster(pilm, 3, None, folder) as nodes:
            figures["cluster"] = spread.on_cluster(nodes, command, folder, args.kill)
        same = [spread.same_file(folder / "embedded" / name, folder / "cluster" / name) for name in MAP_FILES]
        figures["same_bytes"] = all(same) and figures["cluster"]["same_bytes"]
    return figures | (snoop(folder, seed, command) if args.wrong_ties else {})


def misses(run: Figures) -> list[str]:
    is_judged = run["shape"] not in ("smooth", "hidden-sheets")
    holds = {
        "error": run["improved"] <= (0.65 if run["shape"] == "usual" else 1) * run["rubber_sheet"],
        "topology": run["torn"] == run["broken"] == 0,
        "coverage": not is_judged or all(0.9 <= run[share] <= 0.98 for share in ("vertices_inside", "areas_inside")),
        "wrong ties": not run.get("missed") and run.get("snooped", 0) < 1.1 * run["improved"],
        "bytes": run.get("same_bytes", True),
    }
    return [f"{name} ({run['shape']}, seed {run['seed']})" for name, held in holds.items() if not held]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=["usual", *SCALES, "sheets", "hidden-sheets"], default=["usual"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    parser.add_argument("--tiles", type=int, default=1)
    parser.add_argument("--wrong-ties", action="store_true")
    parser.add_argument("--kill", choices=spread.KILLS)
    args = parser.parse_args()
    pilm = harness.pilm()
    missed = []
    for shape in args.shapes:
        for seed in args.seeds:
            with tempfile.TemporaryDirectory() as folder:
                run = measure(pilm, shape, seed, args, Path(folder))
            print(json.dumps(run), flush=True)
            missed += misses(run)
    if missed:
        sys.exit(f"Missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
