"""A graph, and what can be asked of it."""

from __future__ import annotations

import html
import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _columns, _exports, _frames, _native, _options, _rows, _states, _tables
from ._messages import warn
from ._options import Path

if TYPE_CHECKING:
    from ._scene import Scene

Rule = Literal["components", "directional"]
Ties = Literal["lowest", "count", "none"]
_Array = TypeVar("_Array", bound=NDArray[Any])
_SHOWN_CELLS = 6
_SHOWN_POSITIONS = 64


class Matches(NamedTuple):
    """What `Graph.search` finds."""

    nearest: NDArray[np.int64]
    """Each query's nearest cell, or -1."""
    pairs: NDArray[np.uint32]
    """A row `query, cell, distance` for every match, sorted."""
    ties: int
    """The number of queries with more than one nearest cell."""


class Search(NamedTuple):
    radius: int
    ties: str | None
    pairs: bool
    nearness: bool


class Origin(NamedTuple):
    """What a graph remembers of its data. Queries are read as the data were."""

    reading: _rows.Reading = _rows.Reading()
    column: Any = None
    is_integers: bool = False
    """Whether each vector was one integer."""
    rows: _tables.Columns | None = None
    lacks_columns: bool = False
    """Whether the data may have had other columns, which were not kept."""


class Graph:
    """Distinct vectors, called cells, and an edge between any two within the radius.

    Cells are numbered from 0, by group and then in lexicographic order. The arrays that a graph
    keeps are read-only. Make one with `build`, `arrangement` or `load`.
    """

    def __init__(
        self,
        native: _native.Graph,
        engine: _options.Engine,
        origin: Origin | None = None,
        scene: Scene | None = None,
    ) -> None:
        self._inner, self._engine, self._scene = native, engine, scene
        self._origin = origin or Origin()

    def __len__(self) -> int:
        """The number of cells."""
        return len(self._inner)

    @property
    def length(self) -> int:
        """The number of positions in a vector or, if they differ, in the longest."""
        return self._inner.length

    @property
    def radius(self) -> int:
        """The most positions in which the two cells of an edge differ."""
        return self._inner.radius

    @cached_property
    def cells(self) -> NDArray[Any]:
        """The distinct vectors.

        Bits are rows of `uint8`, packed as by `numpy.packbits`; see also `bits` and `words`.
        Letters are one string for each cell, and symbols a row of `uint8`.
        """
        if self._inner.symbols == "bits":
            return self._inner.packed().reshape(len(self), (self.length + 7) // 8)
        values = self._inner.values(self._engine.native)
        if self._inner.symbols == "letters":
            return _frozen(values.view(f"U{self.length}"))
        return _frozen(values.astype(np.uint8).reshape(len(self), self.length))

    @cached_property
    def bits(self) -> NDArray[np.bool_]:
        """The cells of a graph of bits, with a column for each position."""
        if self._inner.symbols != "bits":
            raise ValueError(f"the cells are {self._inner.symbols}, not bits")
        return _frozen(np.unpackbits(self.cells, axis=1, count=self.length).view(np.bool_))

    @cached_property
    def words(self) -> NDArray[np.str_]:
        """Each cell as text, as the data spelt it: "0110", "ACGT", "9e41" or "3 17 255"."""
        if self._inner.are_numbers:
            text = self._inner.lines(self._engine.native).tobytes().decode()
            return _frozen(np.array(text.split(), np.str_))
        cells = self.cells
        if self._inner.symbols == "letters":
            return cells
        if self._inner.symbols == "numbers" or not len(cells):
            return _frozen(np.array([" ".join(map(str, row)) for row in cells.tolist()], np.str_))
        digits = np.unpackbits(cells, axis=1, count=self.length).astype(np.uint32)
        digits += ord("0")
        return _frozen(digits.ravel().view(f"U{self.length}"))

    @cached_property
    def edges(self) -> NDArray[np.uint32]:
        """A row `u, v` with `u < v` for each edge, sorted."""
        return self._listed().edges().reshape(-1, 2)

    def _listed(self) -> _native.Graph:
        if not self._inner.has_edges:
            self._inner = self._inner.with_edges(self._engine.native)
        return self._inner

    @cached_property
    def labels(self) -> NDArray[np.uint32]:
        """The cell of each row of the data, or of each sample; 2**32 - 1 for a skipped row."""
        labels = self._inner.labels()
        if len(labels) != self._inner.rows:
            raise ValueError("the graph has no labels, since it was built with labels=False")
        return labels

    @cached_property
    def counts(self) -> NDArray[np.uint64]:
        """For each cell, the number of its rows, or the sum of their counts."""
        return _frozen(self._inner.counts(self._engine.native))

    @cached_property
    def degrees(self) -> NDArray[np.uint32]:
        """For each cell, the number of its edges."""
        return _frozen(self._inner.degrees(self._engine.native))

    @cached_property
    def distances(self) -> NDArray[np.uint32]:
        """For each edge, the number of positions in which its cells differ."""
        return _frozen(self._listed().distances(self._engine.native))

    @cached_property
    def flips(self) -> NDArray[np.uint32]:
        """For each edge, the position in which its cells differ; of several, the first."""
        return _frozen(self._listed().positions(self._engine.native))

    @cached_property
    def groups(self) -> dict[str, NDArray[np.str_]]:
        """For each column of the groups, each cell's value as text. Empty without groups."""
        if not (columns := self._inner.group_columns):
            return {}
        table, of_cell = self._inner.groups(self._engine.native)
        values = np.array(table, np.str_).reshape(-1, len(columns))
        return {name: _frozen(values[of_cell, place]) for place, name in enumerate(columns)}

    @cached_property
    def witnesses(self) -> NDArray[np.float64] | None:
        """For a scene or an arrangement, a state inside each cell."""
        numbers = self._inner.witnesses()
        if len(numbers):
            return numbers.reshape(len(self), -1)
        return numbers.reshape(0, self._scene.state_length) if self._scene else None

    @property
    def constraints(self) -> list[str] | None:
        """For a scene or an arrangement, the name of the constraint behind each position."""
        return self._inner.constraints

    @property
    def positions(self) -> list[tuple[int, int] | None] | None:
        """`Scene.positions` of the scene or the arrangement that the graph was built from."""
        return self._scene.positions if self._scene else None

    @property
    def complete(self) -> bool:
        """Whether every cell of a scene is proved present."""
        return self._inner.is_complete

    @property
    def account(self) -> dict[str, Any] | None:
        """The build's `algorithm`, `device`, `seconds` by stage and, on the emulator, `cost`."""
        account: dict[str, Any] | None = json.loads(self._inner.account)
        return account

    def components(self) -> NDArray[np.uint32]:
        """Each cell's connected component, numbered from 0 in the order of their lowest cells."""
        return self.clusters("components")

    def clusters(self, rule: Rule = "components") -> NDArray[np.uint32]:
        """Each cell's cluster, numbered from 0 in the order of their lowest cells.

        `graph.clusters(rule)[graph.labels]` is the cluster of each row.

        Args:
            rule: "components", or UMI-tools' "directional": from the highest count down, a cell
                not yet taken takes all that it reaches along edges from a to b where
                count(a) >= 2 count(b) - 1.
        """
        self._warn_of_lost_counts(rule)
        return self._inner.clusters(self._engine.native, rule)

    def _warn_of_lost_counts(self, rule: Rule) -> None:
        if rule == "directional" and self._inner.was_saved and not self._inner.keeps_counts:
            warn("the saved graph has no counts, so each of its cells counts once")

    def table(self, cluster_by: Rule = "components") -> Any:
        """A DataFrame of the data's rows, each with its `cell`, its `cluster`, that cluster's
        vector of the highest count as `representative`, and `cluster_count`.

        A table or a file must have been built with `table=True`.
        """
        if self._origin.lacks_columns and not self._inner.was_saved:
            raise ValueError("the graph has not kept its rows; build it with table=True")
        cells = {"vector": self.words, **self.groups}
        clusters = self.clusters(cluster_by)
        return _tables.clustered(self._origin.rows, self.labels, cells, self.counts, clusters)

    def lookup(
        self,
        queries: Any,
        radius: int = 0,
        *,
        ties: Ties | None = None,
        groups: Any = None,
        **reading: Any,
    ) -> NDArray[np.int64]:
        """Each query's nearest cell within `radius`, or -1.

        Args:
            queries: Vectors in any form that `build` takes. One string is a file if it has a dot
                or a slash in it, and else a single query.
            radius: The most positions that may differ. A letter that no cell has is one.
            ties: Of equally near cells, the "lowest", that of the highest "count", or "none". By
                default "count" if the graph was given counts, and else "lowest".
            groups: Each query's group, if the graph has groups and the queries no such columns.
            **reading: `query_column` and `query_header`; and any of `bits`, `bit_order`, `hex`,
                `integers`, `symbols`, `keep_case`, `keep_na`, `skip_missing`, `slice`, `column`
                and `comments`, in place of that which the graph was built with.
        """
        return self._search(queries, radius, ties, groups, reading)[0].nearest

    def search(
        self,
        queries: Any,
        radius: int = 0,
        *,
        ties: Ties | None = None,
        groups: Any = None,
        **reading: Any,
    ) -> Matches:
        """As `lookup`, with every match within the radius beside the nearest."""
        return self._search(queries, radius, ties, groups, reading, pairs=True)[0]

    def lookup_table(
        self,
        queries: Any,
        radius: int = 0,
        *,
        ties: Ties | None = None,
        groups: Any = None,
        **reading: Any,
    ) -> Any:
        """As `lookup`, as a DataFrame of the queries with their `match`, `distance` and `ties`.

        If the graph was built with `table=True`, the other columns of the match's first row follow,
        each with `match_` in front.
        """
        matches, nearness, asked = self._search(queries, radius, ties, groups, reading, table=True)
        assert asked is not None
        rows = self._origin.rows
        own = None if rows is None else (rows, self.labels)
        return _tables.matched(asked, self.words, matches.nearest, nearness.reshape(-1, 2), own)

    def _search(
        self,
        queries: Any,
        radius: int,
        ties: Ties | None,
        groups: Any,
        changes: dict[str, Any],
        pairs: bool = False,
        table: bool = False,
    ) -> tuple[Matches, NDArray[np.int64], _tables.Columns | None]:
        is_word = isinstance(queries, str) and not {".", "/", os.sep} & set(queries)
        if is_word or _rows.is_image_hash(queries):
            queries = [queries]
        column, reading = changes.pop("column", None), self._origin.reading
        if (named := changes.pop("query_column", None)) is not None:
            column, reading = named, reading._replace(query_column=_columns.names_of(named))
        if changes:
            for name in changes.keys() - (set(reading._fields) - {"counts", "header", "table"}):
                raise TypeError(f"unexpected keyword argument {name!r}")
            reading = reading._replace(**changes).checked()
        if isinstance(queries, (str, os.PathLike)):
            column = _columns.names_of(self._origin.column) if column is None else column
        elif (frame := _frames.as_frame("queries", queries)) is not None:
            queries = frame.table
            column = frame.if_present(self._origin.column) if column is None else column
            groups = frame.if_present(self._inner.group_columns) if groups is None else groups
        bits = self.length if self._inner.symbols == "bits" else None
        source = _rows.source("queries", queries, reading, bits, column, None, groups)
        if isinstance(source.rows, _rows.Table) and self._is_one_vector(source.rows):
            raise ValueError("queries: this looks like one vector; put it in a list")
        asked = _tables.of_data(queries, source.column) if table else None
        reading = source.reading._replace(table=asked is None) if table else source.reading
        search = Search(_options.whole("radius", radius), ties, pairs, table)
        found = self._inner.search(self._engine.native, source.rows, reading, search)
        nearest, triples, tied, nearness, kept = found
        matches = Matches(nearest, triples.reshape(-1, 3), tied)
        return matches, nearness, _tables.of_file(*kept) if kept else asked

    def _is_one_vector(self, table: _rows.Table) -> bool:
        """Whether a flat list of bits is about to be taken for so many hashes."""
        if self._origin.reading.bits or table.shape != (self.length,) or self.length < 2:
            return False
        values = table.data.view(table.dtype) if table.dtype else table.data
        return values.dtype.kind in "biuf" and bool(np.isin(values, (-1, 0, 1)).all())

    def locate(
        self, states: _states.States, scene: Scene | None = None, *, comments: bool = True
    ) -> NDArray[np.int64]:
        """The cell that each state lies in, by exact signs.

        The answer is -1 for a state outside the bounds, or one whose vector the graph lacks.

        Args:
            states: One state a row, or a file of them.
            scene: What the graph came from. Only a loaded graph needs to be told.
            comments: Whether the lines of a file that start with #, % or // are skipped.
        """
        if (scene := scene or self._scene) is None:
            raise ValueError("locate needs the scene that the graph was built from")
        source = _states.source("states", states, scene.state_length, comments)
        return self._inner.locate(self._engine.native, scene._loaded, source)

    def route(
        self, a: Any, b: Any, *, by: Literal["cell", "value"] | None = None
    ) -> NDArray[np.uint32] | None:
        """The cells of a shortest path from `a` to `b`, both included, or None if there is none.

        An end is a cell's number, or a vector. With groups, the route between two vectors lies in
        the first group that has one. `graph.words[route]` spells it.

        Args:
            by: What an integer is. It must be given if the vectors are integers or hashes.
        """
        if by not in (None, "cell", "value"):
            raise ValueError(f"by must be 'cell' or 'value', not {by!r:.40}")
        ends = [self._cells_of(end, by) for end in (a, b)]
        route = self._listed().route(self._engine.native, *ends) if all(ends) else None
        return route if route is not None and len(route) else None

    def _cells_of(self, end: Any, by: str | None) -> list[int]:
        if isinstance(end, (int, np.integer)) and by == "value":
            end = int(end)
        elif isinstance(end, (int, np.integer)):
            if by is None and (self._origin.is_integers or self._inner.are_numbers):
                raise ValueError(f"{end} may be a cell or a vector; pass by='cell' or by='value'")
            if not 0 <= end < len(self):
                raise ValueError(f"there is no cell {end} in a graph of {len(self)}")
            return [int(end)]
        if isinstance(end, str):
            cells = self._inner.find(self._engine.native, end, self._origin.reading)
        elif self._inner.group_columns:
            raise ValueError("with groups, an end of a route must be a cell's number or a string")
        else:
            cells = [cell for cell in self.lookup([end]).tolist() if cell >= 0]
        if not cells:
            warn(f"there is no route, since {end!r:.80} is not in the graph")
        return cells

    def to_scipy(self, distances: bool = False) -> Any:
        """The symmetric adjacency matrix as a `scipy.sparse.csr_array`, of ones or of distances."""
        return _exports.to_scipy(self, distances)

    def to_networkx(self, cluster_by: Rule = "components") -> Any:
        """A `networkx.Graph` with the attributes of a `.graphml` file. Nodes are cell numbers."""
        has_labels = len(self._inner.labels()) == self._inner.rows
        return _exports.to_networkx(self, cluster_by, has_labels or self._inner.keeps_counts)

    def to_pandas(self, cluster_by: Rule = "components") -> Any:
        """A DataFrame with each cell's vector, count, degree, component, cluster and group."""
        return _exports.to_pandas(self, cluster_by)

    def save(
        self,
        path: Path | None = None,
        *,
        cells: Path | None = None,
        edges: Path | None = None,
        labels: Path | None = None,
        clusters: Path | None = None,
        nodes: Path | None = None,
        cluster_by: Rule = "components",
    ) -> None:
        """Writes the files of `cellgraph build`. They appear together, whole, or not at all.

        Args:
            path: The whole graph: `.npz`, which `load` opens, or `.graphml`, `.dot` or `.mtx`.
            cells: `.txt` or `.npy`.
            edges: `.csv`, `.tsv` or `.npy`.
            labels: Each row's cell: `.txt` or `.npy`.
            clusters: Each row's cluster: `.txt` or `.npy`.
            nodes: The table of `to_pandas`: `.csv` or `.tsv`.
            cluster_by: The rule for the last two, and for the nodes of `.graphml` and `.dot`.
        """
        files = _options.output_files(
            path=path, cells=cells, edges=edges, labels=labels, clusters=clusters, nodes=nodes
        )
        self._warn_of_lost_counts(cluster_by)
        native = self._inner if path is None and edges is None else self._listed()
        native.save(self._engine.native, files, cluster_by)

    def __reduce__(self) -> tuple[Any, ...]:
        native = self._inner
        saved = native.to_bytes(self._engine.native), native.labels()
        flags = native.rows, native.has_edges, native.was_saved
        return _restore, (*saved, flags, self._engine, self._origin, self._scene)

    def _summary(self) -> str:
        symbol = {"bits": "bit", "letters": "letter", "numbers": "symbol"}[self._inner.symbols]
        edges = _counted(len(self.edges), "edge") if self._inner.has_edges else "unlisted edges"
        within = f" within {self.radius}" if self.radius != 1 else ""
        return f"{_counted(len(self), 'cell')} of {_counted(self.length, symbol)}, {edges}{within}"

    def __repr__(self) -> str:
        return f"<cellgraph.Graph: {self._summary()}>"

    def _repr_html_(self) -> str:
        words = self._inner.first_words(_SHOWN_CELLS, _SHOWN_POSITIONS)
        rows = [(str(cell), html.escape(word)) for cell, word in enumerate(words)]
        rows += [("…", "")] * (len(self) > _SHOWN_CELLS)
        body = "".join(
            f"<tr><th>{cell}</th><td><code>{word}</code></td></tr>" for cell, word in rows
        )
        return f"<p><b>Graph</b>: {self._summary()}</p><table>{body}</table>"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _frozen(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def _restore(
    saved: NDArray[np.uint8],
    labels: NDArray[np.uint32],
    flags: tuple[int, bool, bool],
    engine: _options.Engine,
    *rest: Any,
) -> Graph:
    labels = np.require(labels, np.uint32, ["C", "A"])
    return Graph(_native.Graph.restore(engine.native, saved, labels, *flags), engine, *rest)
