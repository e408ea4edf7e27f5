"""Runs cellgraph beside its peers, checks that the answers agree, and prints the ratios."""

import argparse
import importlib
import os
import platform
import re
import tempfile
from pathlib import Path

from harness import Bench

SUITES = [
    "graphs",
    "neighbours",
    "scene_graph",
    "text",
    "large",
    "arrangements",
    "plane",
    "planning",
    "arms",
    "cars",
    "working",
    "proofs",
    "python",
]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores"


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--work", type=Path, required=True, help="where to put temporary files")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the sizes")
    parser.add_argument("--repeats", type=int, default=Bench.repeats, help="runs for a median")
    parser.add_argument("--seconds-cap", type=int, default=Bench.seconds_cap, help="for one run")
    parser.add_argument("--memory-cap", type=int, default=Bench.memory_cap >> 30, help="in GiB")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite {', '.join(unknown)}; there are {', '.join(SUITES)}")

    print(f"# cellgraph on {processor()}, scale {options.scale:g}")
    options.work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.work) as work:
        bench = Bench(
            options.binary.resolve(),
            Path(work).resolve(),
            options.scale,
            options.repeats,
            options.seconds_cap,
            options.memory_cap << 30,
        )
        for suite in options.suites or SUITES:
            importlib.import_module(suite).run(bench)
    if options.scale == 1:
        bench.table("Targets", ["figure", "measured", "target", ""], bench.targets)


if __name__ == "__main__":
    main()
