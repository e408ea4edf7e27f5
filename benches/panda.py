"""The Panda and MotionBenchMaker's problems, as Pinocchio and coal read them."""

import itertools
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import coal
import numpy as np
import pinocchio
import yaml
from numpy.typing import NDArray

from planning_peer import obj_triangles

RECHECK_STEP = 0.002
"""In radians, over all joints."""


@dataclass(frozen=True)
class Solid:
    kind: str
    sizes: list[float]
    pose: list[float]
    """A position, and a quaternion x y z w."""


@dataclass(frozen=True)
class Problem:
    family: str
    world: Path
    request: Path
    start: list[float]
    goal: list[float]
    solids: list[Solid]


def words_of(pose: Any) -> list[float]:
    return list(pinocchio.SE3ToXYZQUAT(pose).tolist())


def pose_of(message: dict[str, list[float]] | None) -> Any:
    numbers = [*message["position"], *message["orientation"]] if message else [0] * 6 + [1]
    return pinocchio.XYZQUATToSE3(np.array(numbers, float))


def length(path: Sequence[Sequence[float]]) -> float:
    return sum(itertools.starmap(math.dist, itertools.pairwise(path)))


class Panda:
    def __init__(self, folder: Path) -> None:
        self.folder, urdf = folder, str(folder / "panda.urdf")
        self.model = pinocchio.buildModelFromUrdf(urdf)
        self.shapes = pinocchio.buildGeomFromUrdf(
            self.model, urdf, pinocchio.COLLISION, package_dirs=[str(folder)]
        )
        # coal's own reader mixes up the corners of a file with several materials, as link6.obj is.
        for part in self.shapes.geometryObjects:
            corners = np.array(list(obj_triangles(Path(part.meshPath)))).reshape(-1, 3)
            mesh = coal.BVHModelOBBRSS()
            mesh.beginModel(len(corners) // 3, len(corners))
            mesh.addVertices(corners)
            mesh.addTriangles(np.arange(len(corners)).reshape(-1, 3))
            mesh.endModel()
            mesh.computeLocalAABB()
            part.geometry = mesh
        self.shapes.addAllCollisionPairs()
        pinocchio.removeCollisionPairs(self.model, self.shapes, str(folder / "panda.srdf"))

    def scene(self, file: Path, **keys: object) -> Path:
        """Writes a scene for cellgraph."""
        names = {kind: str(self.folder / f"panda.{kind}") for kind in ("urdf", "srdf")}
        file.write_text(json.dumps({"space": "joints", **names, **keys}))
        return file

    def problems(self) -> Iterator[Problem]:
        joints = list(self.model.names)[1:]
        for world in sorted(self.folder.glob("problems/*/scene*.yaml")):
            request = world.with_name(world.name.replace("scene", "request"))
            asked, solids = yaml.safe_load(request.read_text()), []
            state = asked["start_state"]["joint_state"]
            start = dict(zip(state["name"], state["position"], strict=True))
            wanted = asked["goal_constraints"][0]["joint_constraints"]
            goal = {each["joint_name"]: each["position"] for each in wanted}
            for each in yaml.safe_load(world.read_text())["world"]["collision_objects"]:
                for shape, own in zip(each["primitives"], each["primitive_poses"], strict=True):
                    pose = words_of(pose_of(each.get("pose")) * pose_of(own))
                    solids.append(Solid(shape["type"], shape["dimensions"], pose))
            ends = ([float(end[joint]) for joint in joints] for end in (start, goal))
            yield Problem(world.parent.name, world, request, next(ends), next(ends), solids)

    def words(self) -> list[object]:
        """As arms_peer.cpp reads a robot."""
        model, parts, pairs = self.model, self.shapes.geometryObjects, self.shapes.collisionPairs
        words: list[object] = [model.nq]
        for joint in range(model.nq):
            limits = model.lowerPositionLimit[joint], model.upperPositionLimit[joint]
            words += [*words_of(model.jointPlacements[joint + 1]), *limits]
        words.append(len(parts))
        for part in parts:
            mesh = part.geometry
            corners = [mesh.tri_indices(at)[end] for at in range(mesh.num_tris) for end in range(3)]
            words += [part.parentJoint, *words_of(part.placement), "mesh", mesh.num_tris]
            words += [f"{x:.7g}" for x in mesh.vertices()[corners].ravel()]
        return [*words, len(pairs), *(end for pair in pairs for end in (pair.first, pair.second))]

    def rejects(self, problem: Problem, paths: Sequence[Sequence[Sequence[float]]]) -> list[bool]:
        """Whether each path collides at some step."""
        shapes, links = self.shapes.copy(), len(self.shapes.geometryObjects)
        for number, solid in enumerate(problem.solids):
            kind = {"box": coal.Box, "cylinder": coal.Cylinder, "sphere": coal.Sphere}[solid.kind]
            shape = kind(*(solid.sizes[::-1] if solid.kind == "cylinder" else solid.sizes))
            pose = pinocchio.XYZQUATToSE3(np.array(solid.pose))
            added = shapes.addGeometryObject(pinocchio.GeometryObject(str(number), 0, pose, shape))
            for link in range(links):
                shapes.addCollisionPair(pinocchio.CollisionPair(link, added))
        data, placed = self.model.createData(), pinocchio.GeometryData(shapes)

        def collides(state: NDArray[np.float64]) -> bool:
            return bool(pinocchio.computeCollisions(self.model, data, shapes, placed, state, True))

        return [any(map(collides, steps(path))) for path in paths]


def steps(path: Sequence[Sequence[float]]) -> Iterator[NDArray[np.float64]]:
    for a, b in itertools.pairwise(path):
        yield from np.linspace(a, b, math.ceil(math.dist(a, b) / RECHECK_STEP) + 1)
