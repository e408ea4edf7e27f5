"""Builds and runs planning_peer.cpp: OMPL's RRTConnect with FCL."""

import json
import math
import os
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import harness
from planning_scenes import Scene

PACKAGES = ["ompl=1.7.0", "fcl=0.7.0", "eigen=3.4", "libboost-headers"]

Word = str | float
Corner = Sequence[float]


@dataclass(frozen=True)
class Attempt:
    tree_seconds: float
    """FCL's time to build its trees."""
    seconds: float
    simplify_seconds: float = 0
    length: float | None = None
    """`None` if time ran out."""
    collides: bool = False
    """Whether FCL rejects the simplified path at a finer step."""


def program(name: str = "planning_peer") -> Path:
    """Installs the libraries from conda-forge and compiles a peer, unless that is done."""
    tools = Path(os.environ.get("CELLGRAPH_TOOLS", Path.home() / ".cache" / "cellgraph-ci"))
    prefix = tools / "ompl"
    binary, built_from = prefix / "bin" / name, prefix / f"{name}.cpp"
    source = harness.HERE / built_from.name
    if not (prefix / "lib" / "libompl.so").exists():
        install = ["micromamba", "create", "--yes", "--quiet", "--channel", "conda-forge"]
        subprocess.run([*install, "--prefix", str(prefix), *PACKAGES], check=True)
    if not built_from.exists() or built_from.read_text() != source.read_text():
        folders = [f"-I{prefix}/include/{each}" for each in (".", "eigen3", "ompl-1.7")]
        linked = [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lompl", "-lfcl", "-lccd"]
        options = ["-std=c++17", "-O3", "-DNDEBUG", "-o", str(binary)]
        subprocess.run(["g++", *options, *folders, str(source), *linked], check=True)
        built_from.write_text(source.read_text())
    return binary


def obj_triangles(path: Path) -> Iterator[list[Corner]]:
    vertices: list[Corner] = []
    for words in map(str.split, path.read_text().splitlines()):
        if words[:1] == ["v"]:
            vertices.append([float(word) for word in words[1:4]])
        elif words[:1] == ["f"]:
            face = [vertices[int(word.split("/")[0]) - 1] for word in words[1:]]
            yield from ([face[0], *face[at : at + 2]] for at in range(1, len(face) - 1))


def walls(outline: list[Corner]) -> Iterator[list[Corner]]:
    """A polygon as a fence, since FCL has no flat shapes."""
    for a, b in zip(outline, outline[1:] + outline[:1], strict=True):
        yield [[*a, -1], [*b, -1], [*b, 1]]
        yield [[*a, -1], [*b, 1], [*a, 1]]


def solid(numbers: Iterable[float], height: float) -> list[float]:
    return [*numbers, height][:3]


def part(body: Scene, folder: Path) -> list[Word]:
    if "ball" in body:
        return ["ball", *solid(body["ball"]["center"], 0), body["ball"]["radius"]]
    if "box" in body:
        ends = list(zip(solid(body["box"]["min"], -1), solid(body["box"]["max"], 1), strict=True))
        return ["box", *((a + b) / 2 for a, b in ends), *(b - a for a, b in ends)]
    harness.require("rotate" not in body, "the peer does not turn meshes")
    found = walls(body["polygon"]) if "polygon" in body else obj_triangles(folder / body["mesh"])
    triangles, scale = list(found), body.get("scale", 1)
    factors = scale if isinstance(scale, list) else [scale] * 3
    numbers = (corner[at] * factors[at] for each in triangles for corner in each for at in range(3))
    return ["mesh", *body.get("translate", [0, 0, 0]), len(triangles), *numbers]


def state(given: list[float] | Scene) -> list[float]:
    if isinstance(given, list):
        return given
    half, length = math.radians(given["degrees"]) / 2, math.hypot(*given["axis"])
    return [*(each / length * math.sin(half) for each in given["axis"]), math.cos(half)]


class Problem:
    """A scene of shapes and cones, as the peer reads it."""

    def __init__(self, scene: Scene, folder: Path, work: Path) -> None:
        bounds, cones = scene.get("bounds", []), scene.get("cone", [])
        drive = scene.get("drive", {})
        space = (
            ("reeds-shepp" if drive.get("reverse", True) else "dubins") if drive else scene["space"]
        )
        words: list[Word] = [space, drive.get("turning_radius", 0)]
        words += [len(bounds), *(x for pair in bounds for x in pair)]
        words += state(scene["start"]) + state(scene["goal"])
        obstacles = scene.get("obstacle", [])
        if "boundary" in scene:
            obstacles = [*obstacles, {"polygon": scene["boundary"]}]
        point = [{"ball": {"center": [0, 0, 0], "radius": 1e-9}}] if obstacles else []
        for bodies in (scene.get("robot", point), obstacles):
            words += [len(bodies), *(word for body in bodies for word in part(body, folder))]
        words.append(len(cones))
        for cone in cones:
            cosine = math.cos(math.radians(cone["degrees"]))
            words += [*cone["body"], *cone["world"], cosine, int(cone["keep"] == "in")]
        self.file = work / "problem.txt"
        self.file.write_text(" ".join(map(str, words)))

    def ask(self, *words: object) -> list[str]:
        command = list(map(str, [program(), self.file, *words]))
        # Looking symbols up is no part of planning, so it is done before the clock starts.
        bound = os.environ | {"LD_BIND_NOW": "1"}
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=bound)
        return done.stdout.splitlines()

    def solve(self, seed: int, seconds: float) -> Attempt:
        """In a fresh process, as cellgraph is timed. OMPL has no seed 0."""
        return Attempt(**json.loads(self.ask("solve", seed + 1, seconds)[0]))

    def rejected(self, paths: list[list[list[float]]]) -> int:
        """How many of the paths collide at a fine step."""
        return self.judge("recheck", paths).count("1")

    def distances(self, trips: list[list[float]]) -> list[float]:
        return list(map(float, self.judge("measure", [[it[:3], it[3:]] for it in trips])))

    def judge(self, question: str, paths: list[list[list[float]]]) -> list[str]:
        lines = (
            " ".join(map(repr, [len(path), *(x for each in path for x in each)])) for path in paths
        )
        file = self.file.with_name("paths.txt")
        file.write_text("\n".join(lines))
        verdicts = self.ask(question, file)
        harness.require(len(verdicts) == len(paths), "the peer did not read every path")
        return verdicts
