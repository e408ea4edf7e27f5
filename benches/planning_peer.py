"""The peer of the planning suite: OMPL's RRTConnect with its defaults, and FCL for collisions."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fcl
import numpy as np
from ompl import base, geometric, util

from planning_scenes import Scene

State = Sequence[float]
POINT_RADIUS = 1e-9


@dataclass(frozen=True)
class Attempt:
    seconds: float
    """In `solve` alone: without reading the scene, building its models, or simplifying."""
    simplify_seconds: float
    length: float
    path: list[State]
    """Simplified; empty if there is none."""


def prepare(seed: int) -> None:
    util.setLogLevel(util.LOG_NONE)
    util.RNG.setSeed(seed)


def unit(vector: State) -> list[float]:
    return [part / math.hypot(*vector) for part in vector]


def quaternion(written: Any) -> State:
    if isinstance(written, list):
        return unit(written)
    half = math.radians(written["degrees"]) / 2
    return [*(part * math.sin(half) for part in unit(written["axis"])), math.cos(half)]


def mesh_model(path: Path, shift: State) -> Any:
    rows = [line.split() for line in path.read_text().splitlines()]
    vertices = np.array([row[1:] for row in rows if row[:1] == ["v"]], float) + np.array(shift)
    faces = np.array([row[1:] for row in rows if row[:1] == ["f"]], int) - 1
    model = fcl.BVHModel()
    model.beginModel(len(vertices), len(faces))
    model.addSubModel(vertices, faces)
    model.endModel()
    return model


def prism(corners: Sequence[State]) -> Any:
    """A convex polygon, given a height."""
    count = len(corners)
    vertices = np.array([[x, y, z] for z in (-1, 1) for x, y in corners], float)
    faces = [count, *reversed(range(count)), count, *range(count, 2 * count)]
    for a in range(count):
        b = (a + 1) % count
        faces += [4, a, b, b + count, a + count]
    return fcl.Convex(vertices, count + 2, np.array(faces))


def collision_object(body: Scene, folder: Path) -> Any:
    if "mesh" in body:
        return fcl.CollisionObject(
            mesh_model(folder / body["mesh"], body.get("translate", [0] * 3))
        )
    if "polygon" in body:
        return fcl.CollisionObject(prism(body["polygon"]))
    if "ball" in body:
        return fcl.CollisionObject(fcl.Sphere(body["ball"]["radius"]))
    low, high = (
        np.array([*body["box"][end], z][:3], float) for end, z in [("min", -1), ("max", 1)]
    )
    return fcl.CollisionObject(fcl.Box(*(high - low)), fcl.Transform((low + high) / 2))


def contact_test(scene: Scene, folder: Path) -> Callable[[State], bool]:
    """The robot is a point, a ball about the origin, or one mesh that turns."""
    bodies = [collision_object(body, folder) for body in scene.get("obstacle", [])]
    if not bodies:
        return lambda _: False
    robot = collision_object(scene.get("robot", [{"ball": {"radius": POINT_RADIUS}}])[0], folder)
    request = fcl.CollisionRequest()
    world = fcl.DynamicAABBTreeCollisionManager()
    world.registerObjects(bodies)
    world.setup()

    def touches(state: State) -> bool:
        if len(state) == 4:
            robot.setQuatRotation(np.array([state[3], *state[:3]]))
            return any(fcl.collide(robot, body, request) for body in bodies)
        robot.setTranslation(np.array([*state, 0.0][:3]))
        data = fcl.CollisionData(request)
        world.collide(robot, data, fcl.defaultCollisionCallback)
        return bool(data.result.is_collision)

    return touches


def cone_test(scene: Scene) -> Callable[[State], bool]:
    cones = [
        (
            *unit(c["body"]),
            *unit(c["world"]),
            math.cos(math.radians(c["degrees"])),
            c["keep"] == "in",
        )
        for c in scene.get("cone", [])
    ]

    def obeys(state: State) -> bool:
        for a, b, c, p, q, r, cosine, inside in cones:
            x, y, z, w = state
            i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
            along = p * (a + w * i + y * k - z * j) + q * (b + w * j + z * i - x * k)
            if (along + r * (c + w * k + x * j - y * i) > cosine) != inside:
                return False
        return True

    return obeys


def is_inside(outline: Sequence[State], point: State) -> bool:
    inside = False
    for (a, b), (c, d) in zip(outline, [*outline[1:], outline[0]], strict=True):
        inside ^= (b > point[1]) != (d > point[1]) and point[0] < a + (point[1] - b) * (c - a) / (
            d - b
        )
    return inside


class Problem:
    def __init__(self, scene: Scene, folder: Path) -> None:
        self.turns = scene["space"] == "rotation"
        self.ends = [
            quaternion(scene[end]) if self.turns else scene[end] for end in ("start", "goal")
        ]
        self.space = base.SO3StateSpace() if self.turns else self.box(scene["bounds"])
        self.touches, self.obeys = contact_test(scene, folder), cone_test(scene)
        self.boundary = scene.get("boundary")

    @staticmethod
    def box(sides: Sequence[State]) -> Any:
        space, bounds = base.RealVectorStateSpace(len(sides)), base.RealVectorBounds(len(sides))
        for axis, (low, high) in enumerate(sides):
            bounds.setLow(axis, low)
            bounds.setHigh(axis, high)
        space.setBounds(bounds)
        return space

    def numbers(self, state: Any) -> State:
        if self.turns:
            return (state.x, state.y, state.z, state.w)
        return [state[axis] for axis in range(len(self.ends[0]))]

    def state(self, numbers: State) -> Any:
        state = self.space.allocState()
        if self.turns:
            state.x, state.y, state.z, state.w = numbers
        else:
            for axis, number in enumerate(numbers):
                state[axis] = number
        return state

    def is_valid(self, state: Any) -> bool:
        numbers = self.numbers(state)
        if self.boundary and not is_inside(self.boundary, numbers):
            return False
        return self.obeys(numbers) and not self.touches(numbers)

    def solve(self, limit: float) -> Attempt:
        setup = geometric.SimpleSetup(self.space)
        setup.setStateValidityChecker(self.is_valid)
        setup.setStartAndGoalStates(*map(self.state, self.ends))
        setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
        setup.setup()
        started = time.perf_counter()
        setup.solve(base.timedPlannerTerminationCondition(limit))
        solved = time.perf_counter()
        if not setup.haveExactSolutionPath():
            return Attempt(solved - started, 0, math.nan, [])
        setup.simplifySolution()
        simplified = time.perf_counter()
        path = setup.getSolutionPath()
        # OMPL measures half the angle of a rotation.
        length = path.length() * (2 if self.turns else 1)
        states = [self.numbers(path.getState(at)) for at in range(path.getStateCount())]
        return Attempt(solved - started, simplified - solved, length, states)
