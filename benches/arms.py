"""Arms: `cellgraph plan` beside OMPL's RRTConnect with FCL, with every path checked by coal."""

import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import harness
import planning_peer
from panda import Panda, Problem, length

PEER_SECONDS = 10.0
HEADER = ["problems", "median ms", "ratio", "mean ms", "ratio", "length", "solved", "rejected"]


@dataclass(frozen=True)
class Attempt:
    run: harness.Run
    seconds: float
    """To plan: the search and shortening, and on our side the certificate."""
    length: float | None
    is_rejected: bool


def attempts(bench: harness.Bench, panda: Panda, robot: Path, problem: Problem) -> list[Attempt]:
    """Ours and the peer's, each in a fresh process."""
    words: list[object] = [*problem.start, *problem.goal, len(problem.solids)]
    for solid in problem.solids:
        words += [0, *solid.pose, solid.kind, *solid.sizes]
    (file := bench.work / "problem.txt").write_text(" ".join(map(str, words)))
    scene = panda.scene(bench.work / "panda.json")
    files: harness.Command = ["--world", problem.world, "--request", problem.request]
    peer = planning_peer.program("arms_peer")
    runs = [
        bench.once([bench.binary, "plan", scene, *files, "--threads", 1, "--json"]),
        bench.once([peer, robot, file, 1, PEER_SECONDS]).succeeded(),
    ]
    paths = [run.json()["path"] for run in runs]
    return [
        Attempt(run, run.json()["seconds_to_plan"], length(path) if path else None, is_rejected)
        for run, path, is_rejected in zip(runs, paths, panda.rejects(problem, paths), strict=True)
    ]


def both(
    pairs: list[list[Attempt]],
    middle: Callable[[Iterable[float]], float],
    figure: Callable[[Attempt], float | None],
) -> list[float]:
    sides = ([figure(pair[side]) for pair in pairs] for side in (0, 1))
    return [middle([each for each in side if each is not None] or [0]) for side in sides]


def row(name: str, pairs: list[list[Attempt]]) -> list[str]:
    cells = [name]
    for middle in (statistics.median, statistics.mean):
        ours, theirs = both(pairs, middle, lambda each: 1e3 * each.seconds)
        cells += [f"{ours:.2f} / {theirs:.1f}", f"{theirs / ours:.0f}"]
    return [
        *cells,
        "{:.2f} / {:.2f}".format(*both(pairs, statistics.median, lambda each: each.length)),
        "{} / {}".format(*both(pairs, sum, lambda each: each.length is not None)),
        "{} / {}".format(*both(pairs, sum, lambda each: each.is_rejected)),
    ]


def cell_graph(bench: harness.Bench, panda: Panda) -> None:
    problem = next(it for it in panda.problems() if len(it.solids) == 12)
    scene = panda.scene(bench.work / "cells.json", world=str(problem.world.resolve()))
    count = round(1e6 * bench.scale)
    done = bench.cellgraph("build", scene, "--samples", count, "--device", "cpu")
    header = ["states", "obstacles", "cells", "seconds"]
    row = [f"{count:,}", len(problem.solids), done.json()["cells"], f"{done.seconds:.2f}"]
    bench.table("The Panda's cell graph", header, [row])
    bench.at_most("Panda: seconds for a million states", done.seconds, 1)


def run(bench: harness.Bench) -> None:
    if (reference := harness.reference_folder()) is None:
        print("\nThe arms need the Panda's files: set CELLGRAPH_REFERENCE.")
        return
    panda = Panda(reference / "data/robots/panda")
    (robot := bench.work / "robot.txt").write_text(" ".join(map(str, panda.words())))
    families: dict[str, list[list[Attempt]]] = {}
    for problem in list(panda.problems())[:: max(1, round(1 / bench.scale))]:
        families.setdefault(problem.family, []).append(attempts(bench, panda, robot, problem))
    pairs = [pair for family in families.values() for pair in family]
    harness.require(not any(ours.is_rejected for ours, _ in pairs), "coal rejects a path of ours")
    rows = [row(name, own) for name, own in [*families.items(), ("all", pairs)]]
    bench.table("The Panda: cellgraph / RRTConnect with FCL, on one thread", HEADER, rows)

    whole = both(pairs, statistics.median, lambda each: 1e3 * each.run.seconds)
    peak = both(pairs, max, lambda each: each.run.peak_bytes / 1e6)
    process = ["{:.1f} / {:.1f}".format(*each) for each in (whole, peak)]
    bench.table("The same, as whole processes", ["median ms", "highest peak, MB"], [process])
    cell_graph(bench, panda)
    for middle in (statistics.median, statistics.mean):
        ours, theirs = both(pairs, middle, lambda each: each.seconds)
        bench.at_least(f"Panda: times as fast as the peer, {middle.__name__}", theirs / ours, 15)
    ours, theirs = both(pairs, statistics.median, lambda each: each.length)
    bench.at_most("Panda: median length over the peer's", ours / theirs, 1)
    bench.at_most("Panda: not solved", sum(pair[0].length is None for pair in pairs), 0)
    bench.at_most("Panda: the whole process over the peer's", whole[0] / whole[1], 2)
    bench.at_most("Panda: peak MB", peak[0], 50)
