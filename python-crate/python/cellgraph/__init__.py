"""Builds the cell graph of bit vectors, sequences or scenes, and plans motions in it.

    >>> import cellgraph as cg
    >>> graph = cg.build(["111", "110", "100", "110"])
    >>> graph.edges.tolist(), graph.labels.tolist()
    ([[0, 1], [1, 2]], [2, 1, 0, 1])

`build`, `arrangement` and `load` give a `Graph`; `Scene.plan` gives a `Plan`.

Bad input raises `ValueError`, a missing file `OSError`, a lack of memory `MemoryError`, and a
device's failure `RuntimeError`. Messages count rows from 1.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION

if TYPE_CHECKING:
    from ._build import arrangement, build, load
    from ._devices import bench, check_device, devices
    from ._graph import Graph, Matches
    from ._messages import CellgraphWarning
    from ._plan import Plan
    from ._scene import Collision, Scene, Verdict
    from ._trajectory import Trajectory

__version__: str = VERSION
__all__ = [
    "CellgraphWarning",
    "Collision",
    "Graph",
    "Matches",
    "Plan",
    "Scene",
    "Trajectory",
    "Verdict",
    "arrangement",
    "bench",
    "build",
    "check_device",
    "devices",
    "load",
]

if not TYPE_CHECKING:
    # The command starts from this package too, and numpy would take longer than most of its jobs.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'cellgraph' has no attribute {name!r}")
        for part in ["_build", "_devices", "_graph", "_messages", "_plan", "_scene", "_trajectory"]:
            names = vars(import_module(f".{part}", __name__))
            globals().update({key: names[key] for key in __all__ if key in names})
        for key in __all__:
            # Pickles and `help` then name the package, and not its private parts.
            globals()[key].__module__ = __name__
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
