"""The cells of planes in a box, by a loop over SciPy's `linprog`. Prints the loop's seconds.

arrangements_peer.py PLANES.npy REACH CELLS.npy
"""

import sys
import time
from typing import Any

import numpy as np
from scipy.optimize import linprog


def inner_point(rows: Any, signs: list[int], reach: float) -> Any:
    """A point in the box where the first rows have these signs, or None."""
    sides = rows[: len(signs)] * np.array(signs)[:, None]
    dimension = rows.shape[1] - 1
    best = linprog(
        [0] * dimension + [-1],
        A_ub=np.column_stack([-sides[:, 1:], np.ones(len(signs))]),
        b_ub=sides[:, 0],
        bounds=[(-reach, reach)] * dimension + [(None, 1)],
    )
    return best.x[:-1] if best.status == 0 and -best.fun > 1e-9 else None


def all_cells(rows: Any, reach: float) -> list[list[int]]:
    """A cell's point shows one side of the next plane, so only the other needs a program."""
    cells: list[tuple[list[int], Any]] = [([], np.zeros(rows.shape[1] - 1))]
    for row in rows:
        parts = []
        for signs, point in cells:
            here = 1 if row[0] + row[1:] @ point > 0 else -1
            parts.append(([*signs, here], point))
            if (beyond := inner_point(rows, [*signs, -here], reach)) is not None:
                parts.append(([*signs, -here], beyond))
        cells = parts
    return sorted(signs for signs, _ in cells)


if __name__ == "__main__":
    matrix, started = np.load(sys.argv[1]), time.perf_counter()
    found = all_cells(matrix, float(sys.argv[2]))
    print(time.perf_counter() - started)
    np.save(sys.argv[3], np.packbits(np.array(found) > 0, axis=1))
