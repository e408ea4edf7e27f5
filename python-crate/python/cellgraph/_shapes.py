"""Shapes that a program holds: arrays, and the objects of Trimesh, Open3D and Shapely."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._options import optional
from ._states import reals

Arrays: TypeAlias = tuple[NDArray[np.float64], ...]
_LISTS = ("robot", "obstacle", "attached")
_BLOCKED = 100


def described(scene: Mapping[str, Any]) -> tuple[dict[str, Any], Arrays]:
    """The same keys with plain values, in which `{"$array": n}` stands for one of the arrays."""
    keys, arrays = dict(scene), list[NDArray[np.float64]]()
    for key in _LISTS:
        if _is_object(keys.get(key)) or isinstance(keys.get(key), (Mapping, list, tuple)):
            keys[key] = list(_numbered(key, keys[key], arrays))
    outline: Any = keys.get("boundary")
    if _is_shapely(outline):
        if outline.geom_type != "Polygon":
            raise ValueError(f"scene: boundary: it must be one Polygon, not a {outline.geom_type}")
        holes = [{"name": "the boundary", "polygon": _corners(it)} for it in outline.interiors]
        keys |= {
            "boundary": _corners(outline.exterior),
            "obstacle": [*keys.get("obstacle", []), *holes],
        }
    if (maps := keys.get("map")) is not None:
        is_list = isinstance(maps, (list, tuple)) and not _is_rows(maps)
        keys["map"] = [_map(it, arrays) for it in maps] if is_list else _map(maps, arrays)
    return keys, tuple(arrays)


def listed(entries: Any) -> list[Any]:
    return list(entries) if isinstance(entries, (list, tuple)) else [entries]


def _numbered(key: str, entries: Any, arrays: list[NDArray[np.float64]]) -> Iterator[Any]:
    """An entry that becomes several must not shift the names of those after it."""
    groups = [pieces(entry, arrays) for entry in listed(entries)]
    is_shifted = any(len(group) != 1 for group in groups)
    for number, group in enumerate(groups, 1):
        yield from ({"name": f"{key} {number}", **it} if is_shifted else it for it in group)


def pieces(entry: Any, arrays: list[NDArray[np.float64]]) -> list[Any]:
    """The plain entries that make one shape."""
    if _is_object(entry):
        is_mesh = hasattr(entry, "faces") or hasattr(entry, "triangles")
        entry = {"polygon" if _is_shapely(entry) else "mesh" if is_mesh else "cloud": entry}
    if not isinstance(entry, Mapping):
        return [entry]
    entry = dict(entry)
    for key, numbers in [("mesh", _triangles), ("cloud", _points)]:
        if not isinstance(entry.get(key, ""), (str, os.PathLike, int, float)):
            entry[key] = _kept(numbers(entry[key]), arrays)
    if _is_shapely(entry.get("polygon")):
        return [{**entry, "polygon": corners} for corners in _polygons(entry["polygon"])]
    return [entry]


def _is_shapely(value: Any) -> bool:
    return hasattr(value, "geom_type")


def _is_object(value: Any) -> bool:
    return _is_shapely(value) or hasattr(value, "vertices")


def _is_rows(value: Any) -> bool:
    return len(value) > 0 and isinstance(value[0], (list, tuple))


def _kept(numbers: NDArray[np.float64], arrays: list[NDArray[np.float64]]) -> dict[str, int]:
    """A copy, since a sensor's driver may write to its array again."""
    arrays.append(numbers.copy())
    return {"$array": len(arrays) - 1}


def _triangles(mesh: Any) -> NDArray[np.float64]:
    mesh = mesh.to_mesh() if hasattr(mesh, "to_mesh") else mesh
    if hasattr(mesh, "vertices"):
        vertices, faces = mesh.vertices, mesh.faces if hasattr(mesh, "faces") else mesh.triangles
    elif isinstance(mesh, Mapping) and mesh.keys() == {"vertices", "faces"}:
        vertices, faces = mesh["vertices"], mesh["faces"]
    elif isinstance(mesh, (list, tuple)) and len(mesh) == 2 and _are_indices(mesh):
        vertices, faces = mesh
    else:
        return reals("a mesh", mesh)
    vertices, faces = reals("a mesh's vertices", vertices), np.asarray(faces)
    if faces.dtype.kind not in "iu" or faces.shape[1:] != (3,) or vertices.shape[1:] != (3,):
        raise ValueError("a mesh needs n x 3 coordinates as vertices, and m x 3 integers as faces")
    if faces.size and not 0 <= faces.min() <= faces.max() < len(vertices):
        raise ValueError(f"a mesh's faces must count its {len(vertices)} vertices from 0")
    return np.asarray(vertices[faces])


def _are_indices(pair: Any) -> bool:
    """Whether two arrays are vertices and faces, and not two triangles."""
    if [np.shape(it) for it in pair] != [(3, 3)] * 2:
        return True
    raise ValueError("a mesh may be two triangles, or vertices and faces: pass one array or a dict")


def _points(cloud: Any) -> NDArray[np.float64]:
    points = getattr(cloud, "vertices", getattr(cloud, "points", cloud))
    names = getattr(getattr(points, "dtype", None), "names", None) or getattr(points, "columns", ())
    if {"x", "y", "z"} <= set(names):
        points = np.stack([np.asarray(points[axis]) for axis in "xyz"], axis=-1)
    return reals("a cloud", points)


def _map(grid: Any, arrays: list[NDArray[np.float64]]) -> Any:
    if isinstance(grid, Mapping) and "grid" in grid:
        return {**grid, "grid": _map(grid["grid"], arrays)}
    if not (hasattr(grid, "__array__") or isinstance(grid, (list, tuple))):
        return grid
    costs = reals("a map", grid)
    return _kept(costs * _BLOCKED if np.asarray(grid).dtype == bool else costs, arrays)


def _corners(ring: Any) -> list[list[float]]:
    return [list(corner[:2]) for corner in ring.coords[:-1]]


def _polygons(shape: Any) -> Iterator[list[list[float]]]:
    """One with holes is cut into triangles, which have no corners but its own."""
    if hasattr(shape, "geoms"):
        for part in shape.geoms:
            yield from _polygons(part)
    elif shape.geom_type != "Polygon":
        raise ValueError(f"a {shape.geom_type} has no area; give it a width with `buffer`")
    elif not shape.interiors:
        yield from [] if shape.is_empty else [_corners(shape.exterior)]
    elif not shape.is_valid:
        raise ValueError(f"a polygon is not valid: {optional('shapely').is_valid_reason(shape)}")
    else:
        yield from _polygons(optional("shapely").constrained_delaunay_triangles(shape))


def quaternions(rotation: Any) -> NDArray[np.float64]:
    """`x, y, z, w`, from those, from 3 x 3 matrices, or from SciPy's `Rotation`."""
    numbers = reals("rotation", rotation.as_quat() if hasattr(rotation, "as_quat") else rotation)
    if numbers.shape[-2:] != (3, 3):
        return numbers
    squares = numbers @ numbers.swapaxes(-1, -2)
    if not (np.abs(squares - np.eye(3)) < 1e-3).all() or (np.linalg.det(numbers) < 0).any():
        raise ValueError("rotation: the matrix is no rotation")
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(numbers, (-2, -1), (0, 1))
    # Each row is the quaternion times one of its own parts, so the longest is the most accurate.
    rows = np.array(
        [
            [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
            [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
            [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
            [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
        ]
    )
    best = np.choose(np.linalg.norm(rows, axis=1).argmax(axis=0), rows)
    return np.ascontiguousarray(np.moveaxis(best / np.linalg.norm(best, axis=0), 0, -1))
