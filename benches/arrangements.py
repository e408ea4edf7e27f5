"""Complete arrangements: `build --exact` as a whole process, with cells and edges written."""

import itertools
import math
import random
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import harness

SECONDS_TARGET = 5
GROWTH_TARGET = 1.3
LAYER_SECONDS_TARGET = 1
LAYER_RATIO_TARGET = 10
# Few, so that the suite stays short; the targets are far from the noise.
MOST_REPEATS = 3


@dataclass(frozen=True)
class Arrangement:
    name: str
    rows: Sequence[Sequence[float]]
    cells: int
    edges: int


@dataclass(frozen=True)
class Measured:
    arrangement: Arrangement
    run: harness.Run
    output_bytes: int

    def seconds_per_byte(self) -> float:
        return self.run.seconds / self.output_bytes

    def row(self) -> list[str]:
        cells = self.arrangement.cells
        return [
            self.arrangement.name,
            f"{cells:,}",
            f"{self.arrangement.edges:,}",
            f"{self.run.seconds:.3f}",
            f"{1e6 * self.run.seconds / cells:.1f}",
            f"{1e9 * self.seconds_per_byte():.0f}",
            f"{self.run.peak_bytes / 2**20:.0f}",
        ]


def threshold5() -> Arrangement:
    """Its cells are the threshold functions of five variables."""
    rows = [(0, 1, *corner) for corner in itertools.product((0, 1), repeat=5)]
    return Arrangement("threshold5", rows, 94_572, 361_344)


def in_general_position(name: str, rows: Sequence[Sequence[float]]) -> Arrangement:
    def cells(count: int, rank: int) -> int:
        return sum(math.comb(count, taken) for taken in range(rank + 1))

    planes, dimension = len(rows), len(rows[0]) - 1
    edges = planes * cells(planes - 1, dimension - 1)
    return Arrangement(name, rows, cells(planes, dimension), edges)


def general(planes: int, dimension: int) -> Arrangement:
    """Random 17-digit decimals."""
    generator = random.Random(planes)
    rows = [[generator.gauss() for _ in range(dimension + 1)] for _ in range(planes)]
    name = f"{planes:,} lines" if dimension == 2 else f"{planes:,} planes in R^{dimension}"
    return in_general_position(name, rows)


def nearly_coincident(planes: int, dimension: int) -> Arrangement:
    """Integers of 31 digits that differ only in the last 6, where floats tell no sign."""
    generator = random.Random(planes)
    leads = range(2, dimension + 3)
    rows = [[lead * 10**30 + generator.randrange(10**6) for lead in leads] for _ in range(planes)]
    return in_general_position(f"{planes} nearly coincident planes in R^{dimension}", rows)


def write(bench: harness.Bench, arrangement: Arrangement) -> Path:
    rows = arrangement.rows
    matrix = [" ".join(map(repr, row)) for row in rows]
    path = bench.work / "arrangement.ine"
    path.write_text("\n".join(["begin", f"{len(rows)} {len(rows[0])} real", *matrix, "end\n"]))
    return path


def measure(bench: harness.Bench, arrangement: Arrangement) -> Measured:
    cells, edges = bench.work / "cells.npy", bench.work / "edges.npy"
    options: harness.Command = ["--exact", "--json", "--cells", cells, "--edges", edges]
    command: harness.Command = [bench.binary, "build", write(bench, arrangement), *options]
    repeats = min(bench.repeats, MOST_REPEATS)
    run = harness.median(bench.once(command).succeeded() for _ in range(repeats))
    report = run.json()
    found = (report["cells"], report["edges"], report["complete"])
    expected = (arrangement.cells, arrangement.edges, True)
    harness.require(found == expected, f"{arrangement.name}: {found}, not {expected}")
    return Measured(arrangement, run, cells.stat().st_size + edges.stat().st_size)


def seconds_to_refuse(bench: harness.Bench) -> float:
    hopeless = write(bench, general(2000, 4))
    run = bench.once([bench.binary, "build", hopeless, "--exact"])
    harness.require(run.status == 3 and "too many cells" in run.stderr, f"not refused: {run}")
    return run.seconds


def layer(bench: harness.Bench, planes: int, dimension: int, reach: float) -> list[str]:
    """Random neurons over a box. Both programs find a point in each cell, and save it."""
    matrix, graph, signs = (bench.work / name for name in ("layer.npy", "layer.npz", "signs.npy"))
    np.save(matrix, np.random.default_rng(dimension).normal(size=(planes, dimension + 1)))
    bounds = f"{-reach},{reach}"
    own = bench.cellgraph("build", matrix, "--planes", "--bounds", bounds, "--exact", "-o", graph)
    peer: harness.Command = [sys.executable, harness.HERE / "arrangements_peer.py"]
    peer_seconds = float(bench.once([*peer, matrix, reach, signs]).succeeded().stdout)
    cells = np.load(graph)["cells"]
    name = f"{planes} planes in [{-reach:g}, {reach:g}]^{dimension}"
    harness.require(np.array_equal(cells, np.load(signs)), f"{name}: SciPy has other cells")
    ratio = peer_seconds / own.seconds
    bench.at_most(f"exact, {name}: seconds", own.seconds, LAYER_SECONDS_TARGET)
    bench.at_least(f"exact, {name}: speed over SciPy", ratio, LAYER_RATIO_TARGET)
    return [name, f"{len(cells):,}", f"{own.seconds:.3f}", f"{peer_seconds:.2f} ({ratio:.0f}x)"]


def box(bench: harness.Bench, planes: int) -> list[str]:
    matrix = bench.work / "layer.npy"
    np.save(matrix, np.random.default_rng(1).normal(size=(planes, 785)))
    within, without = (
        bench.cellgraph("build", matrix, "--planes", *bounds).seconds
        for bounds in (["--bounds", "-1,1"], [])
    )
    bench.at_most(f"exact, {planes} planes: time in a box over that without", within / without, 10)
    return [str(planes), f"{within:.3f}", f"{without:.3f}"]


def run(bench: harness.Bench) -> None:
    def scaled(planes: int, dimension: int) -> Measured:
        count = max(1, round(planes * bench.scale ** (1 / dimension)))
        return measure(bench, general(count, dimension))

    threshold = measure(bench, threshold5())
    lines = [scaled(count, 2) for count in (250, 500, 1000)]
    higher = [scaled(150, 3), scaled(30, 5), scaled(16, 8)]
    close = measure(bench, nearly_coincident(max(1, round(22 * bench.scale**0.2)), 5))
    bench.table(
        "Complete arrangements",
        ["arrangement", "cells", "edges", "seconds", "µs a cell", "ns an output byte", "peak MiB"],
        (measured.row() for measured in [threshold, *lines, *higher, close]),
    )
    for measured in threshold, lines[-1], close:
        name = f"exact, {measured.arrangement.name}: seconds"
        bench.at_most(name, measured.run.seconds, SECONDS_TARGET)
    growth = lines[-1].seconds_per_byte() / lines[0].seconds_per_byte()
    bench.at_most("exact, 16 times the cells: time for an output byte", growth, GROWTH_TARGET)
    refusal = seconds_to_refuse(bench)
    bench.at_most("exact, 2,000 planes in R^4: seconds to refuse", refusal, SECONDS_TARGET)
    planes = max(1, 10 + round(math.log2(bench.scale)))
    bench.table(
        "A layer of 784 inputs", ["planes", "s in a box", "s without"], [box(bench, planes + 4)]
    )
    bench.table(
        "Linear regions of a layer",
        ["arrangement", "cells", "seconds", "SciPy's linprog"],
        (layer(bench, planes, *size) for size in [(64, 1.0), (784, 1.0), (784, 0.002)]),
    )
