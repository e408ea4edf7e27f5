"""Shortest paths in the plane: maps beside the polyanya crate, racks, and growth."""

import json
import math
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import HERE, Bench, Run, median, reference_folder, require

Row = list[object]
CART = {"polygon": [[-0.4, -0.3], [0.4, -0.3], [0.5, 0], [0.4, 0.3], [-0.4, 0.3]]}
DISC = {"ball": {"center": [0, 0], "radius": 0.4}}


def run(bench: Bench) -> None:
    header = ["map", "queries", "s to prepare", "ms a query", "polyanya, ms", "ratio"]
    bench.table("Maps, on one thread", header, maps(bench))
    header = ["scene", "queries", "cells", "s to prepare", "ms a query", "s in all", "peak MB"]
    bench.table("Many queries, on all threads", header, batches(bench))
    bench.table("A spiky polygon", ["corners", "s in all", "µs a corner"], growth(bench))
    bench.table("A large map", ["map", "squares", "s in all", "peak MB", "s in se2"], large(bench))


def write_scene(bench: Bench, name: str, **keys: Any) -> Path:
    path = bench.work / f"{name}.json"
    path.write_text(json.dumps({"space": "euclidean", **keys}))
    return path


def answer(bench: Bench, scene: Path, queries: np.ndarray, *options: str) -> Run:
    """Every answer must be a shortest path, or a proof that there is none."""
    np.savetxt(bench.work / "queries.txt", queries, "%.6g")
    command = ["plan", str(scene), "--queries", str(bench.work / "queries.txt"), "--json"]
    done = bench.once([bench.binary, *command, *options])
    require(done.status in (0, 1), done.stderr)
    for result in done.json()["results"]:
        is_proved = result["shortest"] or result["status"] not in ("solved", "not-found")
        require(is_proved, f"{scene.name}: {result['status']} with no proof")
    return done


def preparation(done: Run) -> float:
    seconds = done.json()["seconds"]
    return float(seconds["read"] + seconds["prepare"])


def milliseconds(done: Run) -> float:
    return 1000 * statistics.mean(float(result["seconds"]) for result in done.json()["results"])


def caves(bench: Bench) -> tuple[Path, np.ndarray]:
    """A map of a million squares, a third of them in ragged rocks, and queries in the open."""
    side, rng = max(64, round(1000 * math.sqrt(bench.scale))), np.random.default_rng(1)
    waves = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    smooth = np.exp(-((50 * waves) ** 2)) + 0.05 * np.exp(-((10 * waves) ** 2))
    height = np.fft.ifft2(np.fft.fft2(rng.normal(size=(side, side))) * smooth).real
    rows = ("".join(row) for row in np.where(height > np.quantile(height, 2 / 3), "@", "."))
    path = bench.work / "caves.map"
    path.write_text(f"type octile\nheight {side}\nwidth {side}\nmap\n" + "\n".join(rows) + "\n")
    open_squares = np.argwhere(height < np.quantile(height, 0.1))[:, ::-1]
    return path, (rng.choice(open_squares, 400) + rng.uniform(0.1, 0.9, (400, 2))).reshape(-1, 4)


def polyanya(bench: Bench, grid: Path) -> np.ndarray:
    """Each query's length and seconds. At a small scale only the lengths count."""
    profile, folder = ("release", "release") if bench.scale == 1 else ("dev", "debug")
    target = bench.work.parent / "polyanya-peer"
    build = ["cargo", "build", "--quiet", "--locked", "--profile", profile, "--target-dir"]
    subprocess.run([*build, str(target)], cwd=HERE / "polyanya-peer", check=True)
    command = [target / folder / "polyanya-peer", grid, bench.work / "queries.txt"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return np.array(done.stdout.split(), float).reshape(-1, 2)


def maps(bench: Bench) -> Iterator[Row]:
    cases: list[tuple[Path, np.ndarray]] = [caves(bench)]
    if (reference := reference_folder()) and bench.scale == 1:
        published = reference / "data/maps/AcrosstheCape"
        cases.append((published.with_suffix(".map"), np.loadtxt(published.with_suffix(".lengths"))))
    for grid, table in cases:
        scene = write_scene(bench, grid.stem, map=str(grid))
        runs, peers = [], []
        # They take turns, so that a busy host slows both alike.
        for _ in range(bench.repeats):
            runs.append(answer(bench, scene, table[:, :4], "--threads", "1"))
            peers.append(polyanya(bench, grid))
        lengths = np.array([result["length"] for result in runs[0].json()["results"]], float)
        expected = table[:, 4] if table.shape[1] > 4 else peers[0][:, 0]
        require(
            np.allclose(lengths, expected, rtol=1e-4, equal_nan=True), f"{grid}: lengths differ"
        )
        ours, prepared = (statistics.median(map(of, runs)) for of in (milliseconds, preparation))
        theirs = statistics.median(1000 * peer[:, 1].mean() for peer in peers)
        bench.at_least(f"{grid.stem}: polyanya / a query with its check", theirs / ours, 2)
        bench.at_most(f"{grid.stem}: seconds to prepare", prepared, 2)
        figures = [f"{prepared:.2f}", f"{ours:.3f}", f"{theirs:.3f}"]
        yield [grid.stem, len(table), *figures, f"{theirs / ours:.1f}x"]


def racks(bench: Bench) -> tuple[dict[str, Any], np.ndarray]:
    """Rows of racks of uneven length, and queries between the aisles."""
    count, rng = max(20, round(2000 * bench.scale)), np.random.default_rng(1)
    columns = round(math.sqrt(count * 3.4 / 10.5))
    row, column = np.divmod(np.arange(count), columns)
    low = np.stack([2 + 10.5 * column + rng.uniform(-0.3, 0.3, count), 2 + 3.4 * row], axis=1)
    high = low + np.stack([rng.uniform(7, 8.5, count), np.full(count, 1.2)], axis=1)
    corners = zip(low.round(3).tolist(), high.round(3).tolist(), strict=True)
    width, rows = 10.5 * columns + 2, int(row[-1]) + 1
    ends = np.stack(
        [rng.uniform(1, width - 1, 200), 0.9 + 3.4 * rng.integers(0, rows, 200)], axis=1
    )
    boxes = [{"box": {"min": least, "max": most}} for least, most in corners]
    return {"bounds": [[0, width], [0, 3.4 * rows + 2]], "obstacle": boxes}, ends.reshape(-1, 4)


def batches(bench: Bench) -> Iterator[Row]:
    (hall, aisles), (grid, ways) = racks(bench), caves(bench)
    for name, keys, queries in [
        ("racks", hall | {"robot": [CART]}, aisles),
        ("racks-disc", hall | {"robot": [DISC]}, aisles),
        ("caves-margin", {"map": str(grid), "margin": 2.5}, ways),
    ]:
        scene = write_scene(bench, name, **keys)
        done = median(answer(bench, scene, queries) for _ in range(min(bench.repeats, 3)))
        if "robot" in keys:
            bench.at_most(f"{name}: seconds", done.seconds, 5)
            bench.at_most(f"{name}: peak MB", done.peak_bytes / 1e6, 300)
        cells = max(result["cells"] for result in done.json()["results"])
        times = [f"{value:.2f}" for value in (preparation(done), milliseconds(done), done.seconds)]
        yield [name, len(queries), f"{cells:,}", *times, round(done.peak_bytes / 1e6)]


def growth(bench: Bench) -> Iterator[Row]:
    each = []
    for count in (max(8, round(size * bench.scale)) for size in (1_000, 10_000, 100_000)):
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        radii = np.random.default_rng(1).uniform(2, 4, count)
        corners = (radii * [np.cos(angles), np.sin(angles)]).T.round(9).tolist()
        keys = {"bounds": [[-5, 5]] * 2, "start": [-4.5, 0.1], "goal": [4.5, 0.2]}
        scene = write_scene(bench, "spiky", obstacle=[{"polygon": corners}], **keys)
        done = bench.cellgraph("plan", scene)
        require(done.json()["shortest"], "no shortest path round the spiky polygon")
        each.append(1e6 * done.seconds / count)
        yield [f"{count:,}", f"{done.seconds:.3f}", f"{each[-1]:.1f}"]
    bench.at_most("spiky polygon: time a corner, at ten times the corners", each[2] / each[1], 1.5)


def large(bench: Bench) -> Iterator[Row]:
    """One trip of a disc: among a laser's stray hits, and among racks with ragged edges."""
    keys = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.1"
    (bench.work / "large.yaml").write_text(f"image: large.pgm\n{keys}\n")
    rng = np.random.default_rng(1)
    for name, size, radius in [
        ("specks", 1600, 0.15),
        ("specks", 3200, 0.15),
        ("racks", 2500, 0.5),
    ]:
        side = max(200, round(size * math.sqrt(bench.scale)))
        y, x = np.ogrid[:side, :side]
        blocked = rng.random((side, side)) < (0.005 if name == "specks" else 0.3)
        if name == "racks":
            core = (y % 54 >= 29) & (y % 54 < 53) & (x % 700 > 60) & (x % 700 < 699)
            blocked = core | (blocked & (y % 54 >= 28) & (x % 700 >= 60))
        blocked[:60, -60:] = blocked[-60:, :60] = False
        shades = np.where(blocked, 0, 254).astype(np.uint8)
        (bench.work / "large.pgm").write_bytes(b"P5 %d %d 255\n" % shades.shape + shades.tobytes())
        disc, far = {"ball": {"center": [0, 0], "radius": radius}}, side / 20 - 1
        scene: dict[str, Any] = {"map": "large.yaml", "robot": [disc]}
        done = bench.cellgraph(
            "plan", write_scene(bench, name, **scene, start=[1, 1], goal=[far, far])
        )
        require(done.json()["shortest"], f"no shortest path among the {name}")
        scene |= {"space": "se2", "start": [1, 1, 0], "goal": [far, far, 0]}
        turning = bench.cellgraph("plan", write_scene(bench, name, **scene))
        if name == "racks":
            bench.at_most(
                "a disc among racks: over its time in se2", done.seconds / turning.seconds, 2
            )
        bench.at_most(f"{side**2:,} squares of {name}: seconds", done.seconds, 3)
        bench.at_most(f"{side**2:,} squares of {name}: peak MB", done.peak_bytes / 1e6, 300)
        figures = [f"{done.seconds:.2f}", f"{done.peak_bytes / 1e6:.0f}", f"{turning.seconds:.2f}"]
        yield [name, f"{side**2:,}", *figures]
