"""The Python package: a large array beside the command on its file, and calls on 100 rows."""

import importlib.util
import os
import signal
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from harness import Bench, Command, require
from workloads import WORKLOADS

LARGE = ["rotations", "planes", "long", "noise"]
SMALL_ROWS = 100
SMALL_CALLS = 2000


def seconds(call: Callable[[], object]) -> float:
    """Without the time to free the result, which a notebook keeps."""
    started = time.perf_counter()
    result = call()
    elapsed = time.perf_counter() - started
    del result
    return elapsed


def large_rows(bench: Bench) -> Iterator[list[object]]:
    import cellgraph as cg

    edges, labels = bench.work / "edges.npy", bench.work / "labels.npy"
    for name in LARGE:
        workload = WORKLOADS[name]
        file = workload.save(bench.work / f"{name}.npy", bench.scale)
        array = np.load(file)
        plain: Command = [bench.binary, "build", file, "--bits", workload.bits, "--edges", edges]
        build = partial(cg.build, array, bits=workload.bits)
        variants: list[Callable[[], float]] = [
            partial(lambda command: bench.once(command).succeeded().seconds, plain),
            partial(seconds, partial(build, labels=False)),
            partial(lambda it: bench.once(it).succeeded().seconds, [*plain, "--labels", labels]),
            partial(seconds, build),
        ]
        # They take turns, and each timed run follows an equal one.
        turns = [[(it(), it())[1] for it in variants] for _ in range(bench.repeats)]
        times = [statistics.median(column) for column in zip(*turns, strict=True)]
        graph = build()
        require(np.array_equal(graph.edges, np.load(edges)), f"the edges of {name} differ")
        require(np.array_equal(graph.labels, np.load(labels)), f"the labels of {name} differ")
        ratios = [times[1] / times[0], times[3] / times[2]]
        bench.at_most(f"{name}: cg.build's time / the command's, without labels", ratios[0], 1)
        bench.at_most(f"{name}: cg.build's time / the command's, with labels", ratios[1], 1)
        file.unlink()
        yield [name, *(f"{it:.3f}" for it in times), *(f"{it:.2f}" for it in ratios)]


def small_rows(bench: Bench) -> Iterator[list[object]]:
    import cellgraph as cg

    rng = np.random.default_rng(1)
    packed = WORKLOADS["rotations"].generate(rng, SMALL_ROWS, 256)
    bits = np.unpackbits(packed, axis=1)[:, :64].astype(bool)
    hashes = rng.integers(2**63, size=SMALL_ROWS)
    umis = ["".join(row) for row in rng.choice(list("ACGT"), (SMALL_ROWS, 12))]
    calls: dict[str, Callable[[], object]] = {
        "256 packed bits": lambda: cg.build(packed, bits=256).edges,
        "64 booleans": lambda: cg.build(bits).edges,
        "64-bit hashes, radius 4": lambda: cg.build(hashes, bits=64, radius=4).edges,
        "UMIs of 12 letters": lambda: cg.build(umis).edges,
        "the same, to directional clusters": lambda: cg.build(umis).clusters("directional"),
    }
    for name, call in calls.items():
        microseconds = 1e6 * statistics.median(seconds(call) for _ in range(SMALL_CALLS))
        bench.at_most(f"100 rows, {name}: microseconds", microseconds, 100)
        yield [name, f"{microseconds:.0f}"]


def seconds_to_interrupt() -> float:
    """From Ctrl-C to `KeyboardInterrupt`, in a build that would take hours."""
    import cellgraph as cg

    hashes, sent = np.random.default_rng(1).integers(2**63, size=4_000_000), []

    def press() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, press).start()
    try:
        cg.build(hashes, bits=64, radius=20, edges=False).components()
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    finally:
        signal.signal(signal.SIGINT, usual)
    return float("inf")


def run(bench: Bench) -> None:
    if importlib.util.find_spec("cellgraph") is None:
        print("\nThe suite `python` is left out: it needs `pip install .`")
        return
    header = ["command", "`labels=False`", "command, `--labels`", "`cg.build`"]
    header += ["ratio", "ratio with labels"]
    bench.table("Python, seconds", ["workload", *header], large_rows(bench))
    bench.table("Python, 100 rows", ["rows of", "microseconds"], small_rows(bench))
    delay = seconds_to_interrupt()
    print(f"\nCtrl-C took {delay:.3f} s.")
    bench.at_most("seconds from Ctrl-C to KeyboardInterrupt", delay, 0.5)
