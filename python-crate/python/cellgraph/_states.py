"""States of a scene, and the keywords that say how its cells are found."""

import csv
import io
import os
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._frames import Frame, as_frame, exact
from ._options import Path, file_name, whole

States: TypeAlias = ArrayLike | Path
Sampler: TypeAlias = Literal["uniform", "lines"]
Source: TypeAlias = tuple[str, NDArray[np.float64]] | tuple[str, bool] | tuple[str, str]
"""A name with the numbers, a file and whether it may have comments, or a name with a table."""
# Names that can only be in their places, and so spare many points the way through text.
_PLAIN = (["x", "y"], ["x", "y", "z"])


class Sampling(NamedTuple):
    seed: int
    exact: bool
    points: Source | None
    samples: int | None
    sampler: str | None


def reals(name: str, values: Any) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and not np.ma.is_masked(values):
            return np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be real numbers, in rows of one length")


def source(name: str, states: Any, width: int, comments: bool, per_row: int = 1) -> Source:
    """Rows of `per_row` states, each of `width` numbers."""
    if isinstance(states, (str, os.PathLike)):
        return file_name(states), comments
    if (frame := as_frame(name, states)) is not None:
        if any(isinstance(it, str) for it in frame.labels) and (
            frame.labels not in _PLAIN or len(frame.labels) != per_row * width
        ):
            return name, _as_table(frame)
        states = frame.values(frame.labels)
    array = reals(name, states)
    shapes = [(per_row * width,), (per_row, width)] + [()] * (per_row * width == 1)
    if array.shape != (0,) and (array.ndim == 0 or array.shape[1:] not in shapes):
        row = "a state" if per_row == 1 else "a start with its goal"
        cause = f"the shape is {array.shape}, but {row} is a row of {per_row * width} numbers"
        raise ValueError(f"{name}: {cause}")
    return name, array.ravel()


def _as_table(frame: Frame) -> str:
    """As a file would have it, so that the library finds the coordinates by their names."""
    text = io.StringIO()
    columns = [exact(frame[label]).tolist() for label in frame.labels]
    csv.writer(text).writerows([frame.labels, *zip(*columns, strict=True)])
    return text.getvalue()


def sampling(
    width: int,
    seed: int,
    samples: float | None,
    sampler: str | None,
    points: Any,
    exact: bool,
    comments: bool,
) -> Sampling:
    if sampler not in (None, *get_args(Sampler)):
        raise ValueError(f"sampler must be one of {get_args(Sampler)}, not {sampler!r:.40}")
    is_random = samples is not None or sampler is not None
    if is_random + (points is not None) + bool(exact) > 1:
        raise ValueError("give only one of exact, points, and samples with its sampler")
    return Sampling(
        whole("seed", seed, bits=64),
        bool(exact),
        None if points is None else source("points", points, width, comments),
        None if samples is None else whole("samples", samples, bits=63),
        sampler,
    )
