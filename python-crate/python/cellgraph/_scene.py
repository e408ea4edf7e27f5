"""A scene, and the check of a path."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _changes, _columns, _documents, _frames, _native, _options, _rows, _shapes, _states
from ._graph import Graph
from ._options import Device, Path, Tuning
from ._plan import Plan
from ._trajectory import Trajectory

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

End: TypeAlias = ArrayLike | str | Mapping[str, Any] | None
_Result = TypeVar("_Result")
_INE_FILE = re.compile(r"\.ine(\.gz)?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Collision:
    """Where a path is first blocked."""

    segment: int
    """The motion from `path[segment]` to the next state."""
    fraction: float
    """The share of that motion's length before the contact."""
    state: NDArray[np.float64]
    """The state at the contact."""
    obstacle: str
    """The name of what is touched."""
    link: str | None = None
    """The link of an arm that touches it. Where the arm hits itself, `obstacle` is the other."""


@dataclass(frozen=True, eq=False)
class Verdict:
    """What `Scene.check` finds. It is true if the path is free."""

    free: bool
    """Whether the path touches nothing, and stays within the bounds."""
    length: float
    """The path's length; in radians for rotations."""
    clearance: float | None
    """The least distance to a shape, never overstated and within 1%; None without shapes."""
    joins_ends: bool
    """Whether the path leads from the scene's start to its goal, where it has them."""
    collision: Collision | None
    """The first collision."""
    self_clearance: float | None = None
    """The least distance between the links of an arm that must not touch."""
    drivable: bool | None = None
    """With a `drive`: whether each motion runs along the heading, and keeps the turning radius."""

    def __bool__(self) -> bool:
        return self.free


class Recipe(NamedTuple):
    """All that a scene is made from, but for the meshes and maps that it names."""

    content: bytes
    path: str
    is_matrix: bool = False
    bounds: str | list[list[float]] | None = None
    margin: float | None = None
    reading: _rows.Reading = _rows.Reading()
    world: str | None = None
    request: str | None = None
    arrays: _shapes.Arrays = ()
    history: _changes.History = ()

    def make(self) -> _native.Scene:
        content = np.frombuffer(self.content, np.uint8)
        if self.is_matrix:
            scene = _native.Scene.parse_planes(content, self.path, self.bounds, self.reading)
        else:
            arrays = _documents.lent(self.arrays)
            scene = _native.Scene.parse(content, self.path, self.world, self.request, arrays)
        for change in self.history:
            scene = change.apply(scene)
        return scene if self.margin is None else scene.with_margin(self.margin)


class Request(NamedTuple):
    start: str | list[float] | None
    goal: str | list[float] | None
    time_limit: float
    improve: float
    graph: _native.Graph | None
    sampling: _states.Sampling
    near: _states.Source | None
    relax_ends: bool
    explain: bool
    spacing: float | None


class Scene:
    """A space, what is blocked in it, and perhaps a start and a goal.

    What is worked out for one plan is kept for the next. `build(scene)` gives its cell graph.
    A pickle holds the scene's text and arrays, and only the paths of the files that it names.

    Args:
        source: A `.toml`, `.json` or `.ine` file, a dictionary with the keys of such a file, or
            its text. The last two find their meshes from the current folder. In a dictionary, a
            mesh, cloud, map or polygon may be arrays, or an object of Trimesh or Shapely.
        margin: Replaces the scene's: the robot stays more than this from every shape.
        world, request: For an arm, MoveIt's YAML files, in place of the scene's keys.
        planes: The source is a file or an array of rows `b a1 .. ad`.
        bounds: A box around those planes or an `.ine` file's, as for `arrangement`.
        constant, column, header, comments: How a table of planes is read, as for `build`.
    """

    def __init__(
        self,
        source: Path | Mapping[str, Any] | ArrayLike,
        *,
        margin: float | None = None,
        world: Path | None = None,
        request: Path | None = None,
        planes: bool = False,
        bounds: Any = None,
        constant: Any = None,
        column: Any = None,
        header: bool | None = None,
        comments: bool = True,
    ) -> None:
        keys: tuple[str, ...] = ()
        reading = _rows.Reading(
            constant=_columns.names_of(constant),
            column=_columns.names_of(column),
            header=header,
            comments=comments,
        )
        if isinstance(source, Mapping):
            plain, arrays = _shapes.described(source)
            lines, keys = zip(*_documents.scene_lines(plain), strict=True)
            recipe = Recipe("\n".join(lines).encode(), "scene", arrays=arrays)
        elif isinstance(source, str) and "\n" in source:
            recipe = Recipe(source.encode(), "scene", planes)
        elif isinstance(source, (str, os.PathLike)):
            path = _options.file_name(source)
            with open(path, "rb") as file:
                recipe = Recipe(file.read(), path, planes or bool(_INE_FILE.search(path)))
        elif planes:
            rows, reading = _frames.plane_rows(source, constant, column), _rows.Reading()
            if rows.ndim != 2 or rows.shape[1] < 2:
                raise ValueError(f"planes are rows `b a1 .. ad`, but the shape is {rows.shape}")
            recipe = Recipe(_documents.matrix_file(rows[:, 1:], rows[:, 0]), "planes", True)
        else:
            raise TypeError(f"a scene is a path or a dictionary, not {type(source).__name__}")
        if bounds is not None and not recipe.is_matrix:
            raise ValueError("bounds need an .ine file or planes=True; a scene has its own key")
        margin = None if margin is None else _options.amount("margin", margin)
        files = [it and os.path.abspath(_options.file_name(it)) for it in (world, request)]
        recipe = recipe._replace(reading=reading, world=files[0] or None, request=files[1] or None)
        with _documents.by_keys("scene", keys):
            self._open(recipe._replace(bounds=_documents.box(bounds), margin=margin))

    @classmethod
    def from_planes(cls, A: ArrayLike, b: ArrayLike, bounds: Any = None) -> Self:
        """The scene of `arrangement`, with nothing blocked: to sample it, or to locate states."""
        scene = cls.__new__(cls)
        scene._open(Recipe(_documents.matrix_file(A, b), "planes", True, _documents.box(bounds)))
        return scene

    def _open(self, recipe: Recipe) -> None:
        self._loaded = recipe.make()
        # The current folder may be another by the time that the scene is made again.
        self._recipe = recipe._replace(path=os.path.abspath(recipe.path))

    @cached_property
    def _loaded(self) -> _native.Scene:
        return self._recipe.make()

    def __getstate__(self) -> dict[str, Any]:
        return {"_recipe": self._recipe}

    @property
    def _is_matrix(self) -> bool:
        return self._recipe.is_matrix

    @property
    def state_length(self) -> int:
        """The numbers in one state."""
        return self._loaded.state_length

    @property
    def joints(self) -> list[str]:
        """The names of an arm's planned joints, in the order of a state."""
        return self._loaded.joints()

    @property
    def links(self) -> list[str]:
        """The names of an arm's links, from its root outwards."""
        return self._loaded.links()

    @property
    def obstacles(self) -> list[str]:
        """The names of the obstacles, and then of what an arm holds."""
        return self._loaded.obstacles()

    def changed(
        self,
        *,
        add: Any = (),
        remove: str | Iterable[str] = (),
        move: Mapping[str, Mapping[str, Any]] | None = None,
        attach: Mapping[str, str] | None = None,
        detach: str | Iterable[str] = (),
        at: End = None,
    ) -> Self:
        """Another scene, which shares with this one all that was prepared for what stays.

        Things are put down, removed, moved, added and picked up, in that order.

        Args:
            add: Obstacles, as in the dictionary of a scene.
            remove: The names of obstacles, or of things that are attached.
            move: For some obstacles, their new `rotate` or `translate`, or both.
            attach: For some obstacles, the link that they now move with.
            detach: The names of those that become obstacles again.
            at: The arm's state when it picks things up or puts them down.
        """
        keys, arrays = _changes.additions(
            add, set(self.obstacles) if _shapes.listed(add) else set()
        )
        keys |= {"remove": _changes.names(remove), "detach": _changes.names(detach)}
        keys |= _changes.plain({"move": move or {}, "attach": attach or {}})
        if at is not None:
            keys["at"] = _changes.plain(_state("at", at, self.joints))
        scene = type(self).__new__(type(self))
        scene._loaded = _changes.changed(self._loaded, keys, arrays)
        history = _changes.extended(self._recipe.history, keys, arrays)
        scene._recipe = self._recipe._replace(history=history)
        return scene

    def ik(
        self,
        link: str,
        position: ArrayLike,
        rotation: Any = None,
        count: int = 8,
        *,
        tolerance: tuple[float, float] | None = None,
    ) -> Any:
        """Up to `count` distinct free states that put a link in a pose, as the rows of an array.

        For n poses it gives a list of n such arrays, and works on all cores.

        Args:
            position: Three numbers, or a 4 x 4 matrix with the rotation too; or n of either.
            rotation: `x, y, z, w`, a 3 x 3 matrix, SciPy's `Rotation`, or n of them. None is any.
            tolerance: In metres and radians; by default 1e-5 and 1e-4.
        """
        places = _states.reals("position", position)
        if rotation is None and places.shape[-2:] == (4, 4):
            places, rotation = np.ascontiguousarray(places[..., :3, 3]), places[..., :3, :3]
        turns = None if rotation is None else _shapes.quaternions(rotation)
        if places.shape[-1:] != (3,) or places.ndim > 2:
            raise ValueError(f"position must be 3 numbers, or n x 3, not the shape {places.shape}")
        if turns is not None and turns.shape not in [(4,), (*places.shape[:-1], 4)]:
            raise ValueError(f"rotation must be one, or one for each position, not {turns.shape}")
        flat = None if turns is None else turns.ravel()
        found = self._loaded.ik(
            link, places.ravel(), flat, tolerance, _options.whole("count", count)
        )
        states = [it.reshape(-1, self.state_length) for it in found]
        return states[0] if places.ndim == 1 else states

    def pose(self, link: str, states: _states.States) -> NDArray[np.float64]:
        """For each state, the 4 x 4 matrix that takes a link's own points into the world."""
        return self._loaded.pose(link, self._source(states)).reshape(-1, 4, 4)

    def free(
        self, states: _states.States, *, device: Device = "auto", **tuning: Unpack[Tuning]
    ) -> NDArray[np.bool_]:
        """Whether each state is within the bounds, and beyond the margin of every shape.

        Args:
            device, **tuning: As for `build`. Only the states of an arm go to a GPU.
        """
        return self._loaded.free(_options.engine(device, tuning).native, self._source(states))

    def distance(self, states: _states.States) -> NDArray[np.float64]:
        """For each state, the distance to the nearest shape: never overstated, and within 1%."""
        return self._loaded.distance(self._source(states))

    def _source(self, states: Any) -> _states.Source:
        """One state alone is a row of one."""
        is_flat = isinstance(states, (list, tuple, np.ndarray)) and self.state_length > 1
        is_one = is_flat and len(states) > 0 and np.ndim(states[0]) == 0
        return _states.source("states", [states] if is_one else states, self.state_length, True)

    @property
    def constraints(self) -> list[str]:
        """The name of the constraint behind each position of a vector."""
        return self._loaded.constraints()

    @property
    def positions(self) -> list[tuple[int, int] | None]:
        """The bit of each constraint as given, since those on one surface share a bit.

        `(p, 1)` holds where bit p is 1, `(p, -1)` where it is 0, and None everywhere or nowhere.
        """
        return self._loaded.positions()

    def with_margin(self, margin: float) -> Self:
        """The same scene with another margin."""
        scene = type(self).__new__(type(self))
        margin = _options.amount("margin", margin)
        scene._loaded = self._loaded.with_margin(margin)
        scene._recipe = self._recipe._replace(margin=margin)
        return scene

    def plan(
        self,
        start: End = None,
        goal: End = None,
        seed: int = 0,
        time_limit: float = 30,
        *,
        margin: float | None = None,
        improve: float = 0,
        near: _states.States | Plan | None = None,
        relax_ends: bool = False,
        explain: bool = False,
        spacing: float | None = None,
        graph: Graph | Path | None = None,
        samples: float | None = None,
        sampler: _states.Sampler | None = None,
        points: _states.States | None = None,
        exact: bool = False,
        comments: bool = True,
        device: Device = "auto",
        **tuning: Unpack[Tuning],
    ) -> Plan:
        """Plans a certified motion. Finding none is not an error: see `Plan.status`.

        Args:
            start, goal: Replace those of the scene. A rotation is `x, y, z, w`. An arm's state
                may also be a dictionary by joint, or the name of an SRDF's state. Its goal may
                be a pose, as in `{"link": "hand", "position": [0.4, 0, 0.3]}`.
            seed: Unless time runs out, the same seed gives the same path.
            time_limit: The seconds after which to give up.
            margin: Replaces the scene's for this call; `with_margin` prepares it once for many.
            improve: Goes on shortening the path for so many seconds, within the limit.
            near: An earlier path or plan, to keep to as far as it is still free.
            relax_ends: Accepts a start or a goal that is free, but within the margin.
            explain: Where there is no path, looks for `blockers` and a `path_without` them.
            spacing: Gives the path more states, at most so far apart.
            graph: A graph of this scene to start from, or its file.
            samples, sampler, points, exact: The cells to begin with, as for `build`.
            comments, device, **tuning: As for `build`.
        """
        scene, engine = self._for(margin), _options.engine(device, tuning)
        sampling = _states.sampling(
            self.state_length, seed, samples, sampler, points, exact, comments
        )
        ends = _end("start", start, self.joints), _end("goal", goal, self.joints)
        near = near.path if isinstance(near, Plan) else near
        old = None if near is None else _states.source("near", near, self.state_length, comments)
        limits, saved = _limits(time_limit, improve), _graph(graph, engine)
        request = Request(
            *ends, *limits, saved, sampling, old, bool(relax_ends), bool(explain), spacing
        )
        return Plan(scene._use(_native.Plan.find, engine, request), scene, engine)

    def plan_many(
        self,
        queries: _states.States,
        seed: int = 0,
        time_limit: float = 30,
        *,
        margin: float | None = None,
        improve: float = 0,
        relax_ends: bool = False,
        explain: bool = False,
        spacing: float | None = None,
        graph: Graph | Path | None = None,
        samples: float | None = None,
        sampler: _states.Sampler | None = None,
        points: _states.States | None = None,
        exact: bool = False,
        comments: bool = True,
        device: Device = "auto",
        **tuning: Unpack[Tuning],
    ) -> list[Plan]:
        """As `plan`, for many queries on all cores. The time limit is for each.

        Args:
            queries: A start and a goal in each row, as n x 2d or n x 2 x d numbers, or a file.
        """
        scene, engine = self._for(margin), _options.engine(device, tuning)
        sampling = _states.sampling(
            self.state_length, seed, samples, sampler, points, exact, comments
        )
        source = _states.source("queries", queries, self.state_length, comments, per_row=2)
        limits, saved = _limits(time_limit, improve), _graph(graph, engine)
        request = Request(
            None, None, *limits, saved, sampling, None, bool(relax_ends), bool(explain), spacing
        )
        plans = scene._use(_native.Plan.find_many, engine, source, request)
        return [Plan(plan, scene, engine) for plan in plans]

    def check(
        self,
        path: _states.States | Plan | Trajectory,
        *,
        margin: float | None = None,
        comments: bool = True,
    ) -> Verdict:
        """Says whether a path, from any planner, is free. Touching is a collision.

        Args:
            path: One state a row, or a file of them.
            margin: Replaces the scene's.
            comments: Whether the lines of a file that start with #, % or // are skipped.
        """
        states = path.path if isinstance(path, Plan) else path
        states = states.states if isinstance(states, Trajectory) else states
        source = _states.source("path", states, self.state_length, comments)
        length, clearance, own, joins_ends, drivable, hit = self._for(margin)._loaded.check(source)
        collision = None if hit is None else Collision(*hit[:2], np.array(hit[2]), *hit[3:])
        return Verdict(hit is None, length, clearance, joins_ends, collision, own, drivable)

    def follow(self, path: _states.States) -> Plan:
        """Makes a plan of a free path from another planner, to draw or to save it."""
        engine = _options.engine("auto", None)
        source = _states.source("path", path, self.state_length, comments=True)
        return Plan(self._use(_native.Plan.follow, engine, source), self, engine)

    def _for(self, margin: float | None) -> Self:
        return self if margin is None else self.with_margin(margin)

    def _use(self, call: Callable[..., _Result], engine: _options.Engine, *rest: Any) -> _Result:
        try:
            return call(engine.native, self._loaded, *rest)
        except MemoryError:
            # A thread that waits for memory may hold a part of what the scene has prepared.
            self.__dict__.pop("_loaded", None)
            raise

    def __repr__(self) -> str:
        name = os.path.basename(self._recipe.path)
        return f"<cellgraph.Scene {name!r}: states of {self.state_length} numbers>"


def _limits(time_limit: float, improve: float) -> tuple[float, float]:
    return _options.amount("time_limit", time_limit), _options.amount("improve", improve)


def _state(name: str, state: Any, joints: list[str]) -> Any:
    """A name, a dictionary or a list."""
    # A Series that names the joints may have them in any order.
    if joints and hasattr(state, "to_dict") and set(joints) & set(state.to_dict()):
        return state.to_dict()
    if isinstance(state, Mapping) and "link" in state:
        turn = state.get("rotation")
        is_plain = isinstance(turn, Mapping) or turn is None
        given = {key: value for key, value in state.items() if value is not None}
        return given if is_plain else given | {"rotation": _shapes.quaternions(turn)}
    if state is None or isinstance(state, (str, Mapping)):
        return state
    if (numbers := _states.reals(name, state)).ndim > 1:
        raise ValueError(f"{name} must be one state, not the shape {numbers.shape}")
    return numbers.ravel().tolist()


def _end(name: str, state: Any, joints: list[str]) -> str | list[float] | None:
    end: str | list[float] | Mapping[str, Any] | None = _state(name, state, joints)
    if isinstance(end, Mapping):
        return "".join(line for line, _ in _documents.scene_lines(end, name))
    return end


def _graph(graph: Graph | Path | None, engine: _options.Engine) -> _native.Graph | None:
    if graph is None or isinstance(graph, Graph):
        return None if graph is None else graph._listed()
    return _native.Graph.open(engine.native, _options.file_name(graph))
