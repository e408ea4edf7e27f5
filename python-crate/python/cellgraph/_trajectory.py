"""A timed motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What `Plan.trajectory` gives: a certified motion from rest to rest, within the limits."""

    times: NDArray[np.float64]
    """That of each row, in even steps from 0."""
    states: NDArray[np.float64]
    """Angles go on past a half turn, so that no number jumps."""
    velocities: NDArray[np.float64]
    """Along the world's axes. A quaternion has three numbers here: the angular velocity."""
    accelerations: NDArray[np.float64]
    """As `velocities`."""

    @property
    def duration(self) -> float:
        """In seconds."""
        return float(self.times[-1])

    def __repr__(self) -> str:
        return f"<cellgraph.Trajectory: {len(self.times)} rows, {self.duration:.6g} s>"
