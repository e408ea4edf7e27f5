"""Packed vectors to edges: the whole process, against numpy with hammingbird or FAISS."""

import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness import HERE, Bench, Command, Run, median, require, self_timed
from peers import distinct
from workloads import WORKLOADS

PEERS = ["hammingbird", "faiss"]
PEER_REPEATS = 3
LONG_SECONDS = 8
"""A peer that takes longer is timed once."""
STAGES = ["read", "cells", "edges", "write"]
COMPARED = ["rotations", "planes", "long", "noise"]
TOO_HARD_FOR_PEERS = ["cube", "sparse"]


@dataclass(frozen=True)
class Figures:
    whole: Run
    one_thread: Run
    two_threads: Run
    tenth: Run
    machine_gain: float
    floor_seconds: float
    file_bytes: int
    peers: dict[str, float | str]
    """Seconds, or why there are none."""

    def speedup(self, peer: str) -> float:
        seconds = self.peers[peer]
        return seconds / self.whole.seconds if isinstance(seconds, float) else float("nan")

    def thread_gain(self) -> float:
        return self.one_thread.seconds / self.two_threads.seconds

    def memory_ratio(self) -> float:
        return self.whole.peak_bytes / self.file_bytes

    def growth(self) -> float:
        return seconds_per_item(self.whole) / seconds_per_item(self.tenth)

    def details(self) -> list[str]:
        stages = [f"{1000 * self.whole.json()['seconds'][stage]:.0f}" for stage in STAGES]
        ratios = [self.thread_gain(), self.machine_gain, self.memory_ratio(), self.growth()]
        return stages + [f"{ratio:.2f}" for ratio in ratios]


def seconds_per_item(run: Run) -> float:
    return run.seconds / int(run.json()["vectors"] + run.json()["edges"])


def floor_seconds(bench: Bench, rows: Path, edges: Path) -> float:
    """Reading the input once and writing as many bytes as the output has, by `dd`."""
    copy = bench.work / "floor"
    write: Command = ["dd", "if=/dev/zero", f"of={copy}", "bs=256K", "iflag=count_bytes"]
    read: Command = ["dd", f"if={rows}", "of=/dev/null", "bs=256K"]
    times = []
    for _ in range(bench.repeats):
        commands = [read, [*write, f"count={edges.stat().st_size}"]]
        times.append(sum(bench.once(command).succeeded().seconds for command in commands))
        copy.unlink()
    return statistics.median(times)


def machine_gain(bench: Bench, source: Command) -> float:
    """What a second core gives two one-thread runs that share nothing: the ceiling of our gain."""
    build: Command = [bench.binary, "build", *source, "--threads", 1]
    gains = []
    for _ in range(bench.repeats):
        alone = bench.once(["sh", "-c", '"$@"', "sh", *build]).succeeded()
        both = bench.once(["sh", "-c", '"$@" & "$@" && wait $!', "sh", *build]).succeeded()
        gains.append(2 * alone.seconds / both.seconds)
    return statistics.median(gains)


def timed_builds(bench: Bench, edges: Path, *variants: Command) -> list[Run]:
    """The variants take turns, so that a drifting machine treats them alike. Each timed run follows
    an equal one, since the host of a virtual machine takes back the pages that have lain idle."""
    runs: list[list[Run]] = [[] for _ in variants]
    for _ in range(bench.repeats):
        for variant, so_far in zip(variants, runs, strict=True):
            command: Command = [bench.binary, "build", *variant, "--edges", edges, "--json"]
            bench.unmeasured(command)
            edges.unlink()
            so_far.append(bench.once(command).succeeded())
    return [median(each) for each in runs]


def peer_seconds(bench: Bench, peer: str, rows: Path, edges: Path) -> float | str:
    command: Command = [sys.executable, HERE / "peers.py", peer, rows]
    first = bench.once(command)
    if first.status != 0:
        if first.seconds >= bench.seconds_cap:
            return f"over {bench.seconds_cap} s"
        is_memory = any(sign in first.stderr for sign in ["memory", "MemoryError", "bad_alloc"])
        require(is_memory, f"{peer} failed: {first.stderr}")
        return f"over {bench.memory_cap >> 30} GiB"
    theirs = bench.work / "peer-edges.npy"
    bench.unmeasured([*command, theirs])
    require(np.array_equal(np.load(theirs), np.load(edges)), f"{peer} disagrees on {rows.name}")
    repeats = min(bench.repeats, PEER_REPEATS) if first.seconds < LONG_SECONDS else 1
    more = (bench.once(command).succeeded() for _ in range(repeats - 1))
    return self_timed([first, *more]).seconds


def check_by_clearing_bits(rows: Path, edges: Path) -> None:
    """Where no peer finishes: an edge leads from a cell to its row with one 1 cleared."""
    cells = distinct(np.load(rows))
    whole, pairs = f"V{cells.shape[1]}", []
    keys = cells.view(whole).ravel()
    for byte, column in enumerate(np.ascontiguousarray(cells.T)):
        for bit in range(8):
            upper = np.flatnonzero(column & (1 << bit))
            cleared = cells[upper]
            cleared[:, byte] ^= 1 << bit
            lower = np.searchsorted(keys, cleared.view(whole).ravel())
            pairs.append((lower << 32 | upper)[(cells[lower] == cleared).all(axis=1)])
    ours = np.load(edges).astype(np.int64)
    is_same = np.array_equal(np.sort(np.concatenate(pairs)), ours[:, 0] << 32 | ours[:, 1])
    require(is_same, f"clearing bits gives other edges on {rows.name}")


def measure(bench: Bench, name: str) -> Figures:
    workload, edges = WORKLOADS[name], bench.work / "edges.npy"
    rows = workload.save(bench.work / f"{name}.npy", bench.scale)
    tenth = workload.save(bench.work / "tenth.npy", bench.scale / 10)
    source: Command = [rows, "--bits", workload.bits]
    small, one, two, whole = timed_builds(
        bench,
        edges,
        [tenth, "--bits", workload.bits],
        [*source, "--threads", 1],
        [*source, "--threads", 2],
        source,
    )
    floor, file_bytes = (
        floor_seconds(bench, rows, edges),
        rows.stat().st_size + edges.stat().st_size,
    )
    ceiling = machine_gain(bench, source)
    peers = {peer: peer_seconds(bench, peer, rows, edges) for peer in PEERS}
    if all(isinstance(outcome, str) for outcome in peers.values()):
        check_by_clearing_bits(rows, edges)
    rows.unlink()
    return Figures(whole, one, two, small, ceiling, floor, file_bytes, peers)


def run(bench: Bench) -> None:
    figures: dict[str, Figures] = {}

    def speed_rows() -> Iterator[list[object]]:
        for name in WORKLOADS:
            each = figures[name] = measure(bench, name)
            summary = each.whole.json()
            counts = [f"{summary[key]:,}" for key in ["vectors", "length", "cells", "edges"]]
            peers = [
                outcome
                if isinstance(outcome, str)
                else f"{outcome:.2f} ({each.speedup(peer):.0f}x)"
                for peer, outcome in each.peers.items()
            ]
            yield [name, *counts, f"{each.floor_seconds:.3f}", f"{each.whole.seconds:.3f}", *peers]

    header = ["workload", "rows", "bits", "cells", "edges", "floor", "cellgraph", *PEERS]
    bench.table("Vectors to graph, seconds", header, speed_rows())
    header = [f"{stage}, ms" for stage in STAGES]
    header += ["2 threads / 1", "2 processes / 1", "memory / files", "growth"]
    details = ([name, *each.details()] for name, each in figures.items())
    bench.table("Stages, threads, memory and growth", ["workload", *header], details)
    judge(bench, figures)


def judge(bench: Bench, figures: dict[str, Figures]) -> None:
    for name in COMPARED:
        bench.at_least(f"{name}: speed / hammingbird's", figures[name].speedup("hammingbird"), 10)
        bench.at_most(f"{name}: memory / files", figures[name].memory_ratio(), 3)
    speedups = [figures[name].speedup("hammingbird") for name in COMPARED]
    bench.at_least("geometric mean of those speeds", statistics.geometric_mean(speedups), 20)
    for name in COMPARED + TOO_HARD_FOR_PEERS:
        bench.at_least(f"{name}: 2 threads / 1", figures[name].thread_gain(), 1.7)
        bench.at_most(f"{name}: growth per row and edge", figures[name].growth(), 1.3)
    yardstick = figures["rotations"].speedup("hammingbird") * figures["rotations"].whole.seconds
    for name in TOO_HARD_FOR_PEERS:
        share = figures[name].whole.seconds / yardstick
        bench.at_most(f"{name}: time / hammingbird's on rotations", share, 0.25)
