"""From reads to molecules: UMIs with sequencing errors are clustered within each gene."""

import numpy as np
import pandas as pd

import cellgraph as cg

rng = np.random.default_rng(0)
molecules = rng.integers(4, size=(300, 10))
origin = rng.integers(len(molecules), size=6000)
letters = molecules[origin]
is_misread = rng.random(letters.shape) < 0.003
letters[is_misread] = rng.integers(4, size=is_misread.sum())
reads = pd.DataFrame(
    {
        "gene": np.array(["ACTB", "GAPDH", "TP53"])[origin % 3],
        "umi": ["".join("ACGT"[letter] for letter in row) for row in letters],
    }
)

graph = cg.build(reads["umi"], groups=reads["gene"])
reads["molecule"] = graph.clusters("directional")[graph.labels]

print(graph)
print(reads.groupby("gene")[["umi", "molecule"]].nunique())
print(f"{reads['molecule'].nunique()} molecules found, of {len(molecules)}")
