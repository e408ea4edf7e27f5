"""A scene to edges: random rotations against 256 constraints, beside numpy and hammingbird."""

import sys
from pathlib import Path

import numpy as np

from graphs import PEER_REPEATS, timed_builds
from harness import HERE, Bench, Command, require, self_timed
from workloads import Floats, classify, directions, pointing_limits, rotation_matrices

SAMPLES = 4_000_000
CONSTRAINTS = 256
ENTRIES = [f"r{row}{column}" for row in "123" for column in "123"]


def write_scene(path: Path, weights: Floats, thresholds: Floats) -> None:
    lines = ['space = "rotation"', "[constraints]"]
    for number, (row, threshold) in enumerate(zip(weights, thresholds, strict=True)):
        terms = " ".join(f"{w:+.17g}*{entry}" for w, entry in zip(row, ENTRIES, strict=True))
        lines.append(f'c{number} = "{terms} >= {threshold:.17g}"')
    path.write_text("\n".join(lines) + "\n")


def check_classification(bench: Bench, scene: Path, weights: Floats, thresholds: Floats) -> None:
    """The two sides draw different samples, so their bits are compared on shared ones."""
    quaternions = directions(np.random.default_rng(3), 50_000, 4)
    points, cells, labels = (bench.work / f"{name}.npy" for name in ["points", "cells", "labels"])
    np.save(points, quaternions)
    outputs: Command = ["--cells", cells, "--labels", labels]
    bench.unmeasured([bench.binary, "build", scene, "--points", points, *outputs])
    theirs = classify(rotation_matrices(quaternions), weights, thresholds)
    require(np.array_equal(np.load(cells)[np.load(labels)], theirs), "numpy classifies otherwise")


def run(bench: Bench) -> None:
    samples = round(SAMPLES * bench.scale)
    weights, thresholds = pointing_limits(np.random.default_rng(1), CONSTRAINTS)
    scene, limits = bench.work / "scene.toml", bench.work / "limits.npy"
    write_scene(scene, weights, thresholds)
    np.save(limits, np.column_stack([weights, thresholds]))
    check_classification(bench, scene, weights, thresholds)

    source: Command = [scene, "--samples", samples]
    threads = [[*source, "--threads", count] for count in (1, 2)]
    ours, one, two = timed_builds(bench, bench.work / "edges.npy", source, *threads)
    peer: Command = [sys.executable, HERE / "peers.py", "scene", limits, samples]
    repeats = min(bench.repeats, PEER_REPEATS)
    theirs = self_timed(bench.once(peer).succeeded() for _ in range(repeats))
    summary, their_cells = ours.json(), theirs.json()["cells"]
    require(abs(their_cells / summary["cells"] - 1) < 0.02, "the numbers of cells are far apart")

    speedup, thread_gain = theirs.seconds / ours.seconds, one.seconds / two.seconds
    row = {
        "samples": f"{samples:,}",
        "cells": f"{summary['cells']:,}",
        "of which sampling": f"{summary['seconds']['sample']:.3f}",
        "cellgraph": f"{ours.seconds:.3f}",
        "numpy + hammingbird": f"{theirs.seconds:.2f} ({speedup:.0f}x)",
        "2 threads / 1": f"{thread_gain:.2f}",
    }
    bench.table("Scene to graph, seconds", list(row), [list(row.values())])
    bench.at_least("scene to graph: speed / peer's", speedup, 10)
    bench.at_least("scene to graph: 2 threads / 1", thread_gain, 1.7)
