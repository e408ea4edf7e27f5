"""Forty million rows of 256 bits: time, and peak memory against the size of the files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from graphs import floor_seconds, timed_builds
from harness import Bench, Command, require
from workloads import WORKLOADS

TIMES_THE_WORKLOAD = 10


def check_against_tree(bench: Bench, source: Command, edges: Path) -> None:
    """No peer finishes, so another algorithm is the second opinion."""
    other = bench.work / "tree-edges.npy"
    bench.unmeasured([bench.binary, "build", *source, "--algorithm", "tree", "--edges", other])
    require(other.read_bytes() == edges.read_bytes(), f"tree disagrees on {source[0]}")


def rows(bench: Bench) -> Iterator[list[object]]:
    brief, edges = replace(bench, repeats=min(bench.repeats, 3)), bench.work / "edges.npy"
    for name in ["rotations", "noise"]:
        path = WORKLOADS[name].save(bench.work / "large.npy", TIMES_THE_WORKLOAD * bench.scale)
        source: Command = [path, "--bits", WORKLOADS[name].bits]
        (ours,) = timed_builds(brief, edges, source)
        check_against_tree(bench, source, edges)
        ratio = ours.peak_bytes / (path.stat().st_size + edges.stat().st_size)
        bench.at_most(f"40 million rows of {name}: memory / files", ratio, 3)
        counts = [f"{ours.json()[key]:,}" for key in ["vectors", "cells", "edges"]]
        times = [f"{seconds:.2f}" for seconds in [floor_seconds(brief, path, edges), ours.seconds]]
        yield [name, *counts, *times, f"{ours.peak_bytes / 1e9:.2f}", f"{ratio:.2f}"]
        path.unlink()


def run(bench: Bench) -> None:
    header = ["workload", "rows", "cells", "edges", "floor, s", "cellgraph, s", "peak, GB"]
    bench.table("Large inputs", [*header, "memory / files"], rows(bench))
