"""Every linear region of a ReLU layer in a box, and those that the data fall in."""

import numpy as np

import cellgraph as cg

rng = np.random.default_rng(0)
weights, bias = rng.normal(size=(24, 3)), rng.normal(size=24)
inputs = rng.uniform(-1, 1, size=(10_000, 3))

regions = cg.arrangement(weights, bias, bounds=(-1, 1))
print(regions)

# Each region has a point inside it, whose active units are the region's bits.
assert regions.witnesses is not None
assert np.array_equal(regions.witnesses @ weights.T + bias >= 0, regions.bits)

visited = regions.locate(inputs)
print(f"the inputs fall in {len(np.unique(visited))} of {len(regions)} regions")
route = regions.route(visited[0], visited[1])
assert route is not None
print(f"from the first input to the second, {len(route) - 1} units must flip")
