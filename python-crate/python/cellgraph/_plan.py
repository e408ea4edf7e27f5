"""The answer to one query."""

from __future__ import annotations

import contextlib
import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native, _options
from ._graph import Graph
from ._options import Path
from ._trajectory import Trajectory

if TYPE_CHECKING:
    from ._scene import Scene

_PICTURES = (".svg", ".glb")
_GRAPHS = (".npz", ".graphml", ".dot", ".mtx")


class Plan:
    """What `Scene.plan` finds. A notebook shows its picture.

    A pickle keeps the answer and not the search, so its picture may lack the searched cells.
    """

    status: Literal[
        "solved", "no-path", "not-found", "start-blocked", "goal-blocked", "goal-unreachable"
    ]
    """`no-path` is proved; after `not-found` the time ran out, and there may still be a path."""
    path: NDArray[np.float64]
    """The states from start to goal, with no rows unless solved. Each motion is certified free."""
    length: float | None
    """The path's length; in radians for rotations."""
    clearance: float | None
    """The least distance to a shape, never overstated and within 1%; None without shapes."""
    self_clearance: float | None
    """The same between the links of an arm that must not touch."""
    joints: list[str]
    """The names of an arm's joints, in the order of a state."""
    shortest: bool
    """Whether the length is proved within 0.1% of the least."""
    method: Literal["direct", "cells", "trees", "near"]
    """Which search gave the answer."""
    blockers: list[str]
    """With `no-path`, the names of the obstacles or constraints that close the way.

    With a `path_without`, those of the obstacles to remove.
    """
    path_without: NDArray[np.float64]
    """After `explain=True`, a path that is certified without the blockers; else it has no rows."""
    obstacle: str | None
    """What a blocked start or goal touches."""
    link: str | None
    """The link of an arm that touches it."""
    inside: bool | None
    """Whether it lies inside that obstacle, or touches its surface, in scenes that tell."""
    distance: float | None
    """How far it is from that obstacle, if it is only within the margin."""
    point: list[float] | None
    """About the point of that obstacle that is nearest to the robot."""
    cells: int
    """The number of cells in the graph that was searched."""
    edges: int
    """The number of its edges."""
    complete: bool
    """Whether that graph is proved to have every cell."""
    seconds: float
    """How long the query took."""
    seconds_to_first_path: float | None
    """How long it took to find a checked path, before that was shortened."""
    seconds_to_plan: float
    """How long the search, shortening and certification took."""
    account: dict[str, Any] | None
    """As `Graph.account`; None for one of many queries."""
    scene: Scene
    """The scene, with the margin that was used."""

    def __init__(self, native: _native.Plan, scene: Scene, engine: _options.Engine) -> None:
        self.blockers, self.obstacle, self.inside, self.seconds_to_first_path = [], None, None, None
        self.distance, self.link, self.self_clearance, self.joints = None, None, None, []
        self.point, self.path_without = None, np.empty(0)
        self.__dict__.update(json.loads(native.outcome))
        self.path = np.array(self.path, np.float64).reshape(-1, scene.state_length)
        self.path_without = np.array(self.path_without, np.float64).reshape(-1, scene.state_length)
        self.seconds, self.account = native.seconds, json.loads(native.account)
        self.scene, self._engine, self._inner = scene, engine, native
        self._picture: str | None = None

    @cached_property
    def _inner(self) -> _native.Plan:
        if self.status != "solved":
            raise ValueError("a pickled plan without a path has kept only its picture")
        return self.scene.follow(self.path)._inner

    def __getstate__(self) -> dict[str, Any]:
        if self.status != "solved":
            self._repr_svg_()
        return {name: value for name, value in vars(self).items() if name != "_inner"}

    def trajectory(self, rate: float = 100) -> Trajectory:
        """The path as a timed motion within the scene's `limits`, with so many rows a second."""
        times, *rows = self._inner.trajectory(self._engine.native, _options.amount("rate", rate))
        return Trajectory(times, *(it.reshape(len(times), -1) for it in rows))

    def picture(self) -> str:
        """The scene and the path as SVG, for scenes of two or three dimensions."""
        if self._picture is None:
            self._picture = self._inner.picture(self._engine.native)
        return self._picture

    def animation(self) -> bytes:
        """A motion in space as binary glTF, the content of a `.glb` file."""
        return self._inner.animation(self._engine.native).tobytes()

    def graph(self) -> Graph | None:
        """A graph with the cells along the path at least, as `Scene.plan` takes it.

        None if planning never began.
        """
        native = self._inner.graph(self._engine.native)
        return None if native is None else Graph(native, self._engine, scene=self.scene)

    def save(
        self,
        path: Path | None = None,
        *,
        plot: Path | None = None,
        graph: Path | None = None,
        trajectory: Path | None = None,
        rate: float = 100,
    ) -> None:
        """Writes the files of `cellgraph plan`. They appear together, whole, or not at all.

        Args:
            path: The states, as text, `.csv` or `.npy`, if there is a path. A file with an
                extension of `plot` or `graph` is taken for that.
            plot: The picture (`.svg`) or the animation (`.glb`).
            graph: `.npz`, `.graphml`, `.dot` or `.mtx`.
            trajectory, rate: `.csv`, or `.json` for ROS, with so many rows a second.
        """
        extension = "" if path is None else os.path.splitext(os.fsdecode(path))[1].lower()
        if extension in _PICTURES and plot is None:
            path, plot = None, path
        elif extension in _GRAPHS and graph is None:
            path, graph = None, path
        files = _options.output_files(path=path, plot=plot, graph=graph, trajectory=trajectory)
        self._inner.save(self._engine.native, files, _options.amount("rate", rate))

    def __bool__(self) -> bool:
        return self.status == "solved"

    def _summary(self) -> str:
        if self.length is not None:
            return f"{self.status}, {len(self.path)} states, length {self.length:.6g}"
        causes = self.blockers or ([self.obstacle] if self.obstacle else [])
        more = ", ..." * (len(causes) > 8)
        return f"{self.status}, by {', '.join(causes[:8])}{more}" if causes else self.status

    def __repr__(self) -> str:
        return f"<cellgraph.Plan: {self._summary()}>"

    def _repr_svg_(self) -> str | None:
        with contextlib.suppress(ValueError, OSError):
            return self.picture()
        return None
