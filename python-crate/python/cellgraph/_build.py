"""The three ways to a graph."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from numpy.typing import ArrayLike

from . import _columns, _frames, _native, _options, _rows, _states, _tables
from ._graph import Graph, Origin
from ._messages import warn
from ._options import Device, Path, Tuning
from ._scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SCENE_FILE = re.compile(r"\.(toml|json|ine)(\.gz)?$", re.IGNORECASE)


class Wanted(NamedTuple):
    radius: int | None
    edges: bool
    labels: bool


def build(
    data: Any,
    bits: int | None = None,
    radius: int | None = None,
    counts: Any = None,
    groups: Any = None,
    device: Device = "auto",
    *,
    edges: bool = True,
    labels: bool = True,
    bit_order: Literal["big", "little"] = "big",
    hex: bool = False,
    integers: bool = False,
    symbols: bool = False,
    keep_case: bool = False,
    keep_na: bool = False,
    skip_missing: bool = False,
    slice: str | tuple[int | None, int | None] | None = None,
    table: bool = False,
    column: Any = None,
    header: bool | None = None,
    comments: bool = True,
    planes: bool = False,
    constant: Any = None,
    bounds: Any = None,
    samples: float | None = None,
    sampler: _states.Sampler | None = None,
    seed: int = 0,
    points: _states.States | None = None,
    exact: bool = False,
    **tuning: Unpack[Tuning],
) -> Graph:
    """The graph that joins the distinct vectors which differ in 1 to `radius` positions.

    Args:
        data: One vector a row: a 2-D array of 0 and 1, -1 and +1, or booleans; packed integers,
            with `bits`; strings; `ImageHash` objects; a sparse matrix; a column or a table of
            pandas, polars or Arrow; or a mapping from vectors to their counts. Or a `Scene`, or the
            path of any file that the command reads.
        bits: The length of packed rows, as by `numpy.packbits`, or of hashes.
        radius: The most positions in which the cells of an edge differ. By default 1, or a saved
            graph's own.
        counts: How many times each row counts: numbers, or the name of a column. A Series goes by
            its index.
        groups: Rows of different groups are never one cell, and never joined. A value or a tuple
            for each row, or the names of columns. Values are compared as text.
        device: "auto" gives large inputs to a GPU where there is one.
        edges: False finds the edges only when they are asked for. Components and degrees then
            need no memory for them.
        labels: False saves the time and the memory of `Graph.labels`.
        bit_order: Which end of a packed byte comes first.
        hex: Each string is a hexadecimal number.
        integers: Each number or string is one integer of `bits` bits.
        symbols: Digits are letters, as is each number from 0 to 255.
        keep_case: Upper and lower case are different letters, and make different groups.
        keep_na: "NA", "null" and the like are values, and not missing.
        skip_missing: A row whose vector or group is missing has no cell, and is not refused.
        slice: Only the letters "A..B", or (A, B), of each sequence, counted from 1.
        table: Keeps a copy of the rows with all their columns, for `Graph.table` and
            `Graph.lookup_table`.
        column: The column of a table that holds the vectors, a list of them, or "FIRST..LAST".
        header: Whether the first line of a file names the columns.
        comments: Whether the lines of a file that start with #, % or // are skipped.
        planes: The file or the array has rows `b a1 .. ad`, as for `arrangement`.
        constant: The column of a table of planes that holds b. `column` chooses the others.
        bounds: A box around those planes.
        samples: How many random states of a scene to take; by default 100,000.
        sampler: "uniform", or "lines" for one state in each cell along random lines.
        seed: Chooses those states.
        points: Your own states in their place.
        exact: Finds every cell of a linear scene.
        **tuning: `algorithm`, `threads`, `pivots`, `radix_bits`, `block_size`, `grid_size` and
            `device_memory`, as for the command. None of them changes the result.
    """
    engine = _options.engine(device, tuning)
    radius = None if radius is None else _options.whole("radius", radius)
    wanted = Wanted(radius, bool(edges), bool(labels or table))
    reading = _rows.Reading(
        *(bits, bit_order, hex, integers, symbols, keep_case, keep_na, skip_missing, slice),
        *(comments, header),
    ).checked()
    is_file = isinstance(data, (str, os.PathLike))
    if planes or bounds is not None or (is_file and _SCENE_FILE.search(os.fsdecode(data))):
        columns = {"constant": constant, "column": column, "header": header} if planes else {}
        data = Scene(data, planes=planes, bounds=bounds, comments=comments, **columns)
    elif constant is not None:
        raise ValueError("constant needs planes=True")

    if isinstance(data, Scene):
        if counts is not None or groups is not None:
            raise ValueError("a scene has no rows for counts or groups")
        is_sampled = samples is not None or sampler is not None or points is not None
        exact = exact or (data._is_matrix and not is_sampled)
        sampling = _states.sampling(
            data.state_length, seed, samples, sampler, points, exact, comments
        )
        native = data._use(_native.Graph.of_scene, engine, sampling, wanted)
        return Graph(native, engine, scene=data)

    if exact or points is not None:
        raise ValueError("exact and points need a scene, and the data are vectors")
    if samples is not None or sampler is not None or seed != 0:
        warn("samples, seed and sampler apply only to scenes")
    if isinstance(data, Mapping) or (bits is None and _columns.is_tally(data)):
        if counts is not None:
            raise ValueError("a mapping holds its own counts")
        data, counts = _columns.split_tally(data)
    elif (frame := _frames.as_frame("data", data)) is not None:
        data = frame.table
    source = _rows.source("data", data, reading, reading.bits, column, counts, groups)
    native, kept = _native.Graph.of_vectors(
        engine.native,
        source.rows,
        source.reading._replace(table=is_file and table),
        source.counts,
        wanted,
    )
    rows = None
    if table:
        rows = _tables.of_file(*kept) if kept else _tables.of_data(data, source.column)
    # Only what the caller has said of the bits holds for the queries too.
    reading = source.reading._replace(bits=reading.bits)
    has_columns = not table and (is_file or source.column is not None)
    return Graph(
        native, engine, Origin(reading, source.column, source.is_integers, rows, has_columns)
    )


def arrangement(
    A: ArrayLike,
    b: ArrayLike,
    bounds: Any = None,
    *,
    radius: int = 1,
    device: Device = "auto",
    **tuning: Unpack[Tuning],
) -> Graph:
    """Every cell that the planes `A x + b = 0` cut out of space, or of a box.

    A cell's bit is 1 where `A x + b >= 0`. Rows on one plane share a bit: see `Graph.positions`.
    `Graph.witnesses` has a point inside each cell, and `Graph.locate` finds the cell of others.

    Args:
        A: A row for each plane. Floats, integers and fractions all count by their exact values.
        b: A number for each plane.
        bounds: One pair (low, high) for all axes, or a pair for each. None is no end.
        radius, device, **tuning: As for `build`.
    """
    return build(Scene.from_planes(A, b, bounds), radius=radius, device=device, **tuning)


def load(path: Path, *, device: Device = "auto", **tuning: Unpack[Tuning]) -> Graph:
    """Opens an `.npz` file that `Graph.save` or the command wrote, in any version so far.

    The file knows no rows, so each cell is its own label. `device` and `tuning` hold for the work
    on the graph.
    """
    engine = _options.engine(device, tuning)
    return Graph(_native.Graph.open(engine.native, _options.file_name(path)), engine)
