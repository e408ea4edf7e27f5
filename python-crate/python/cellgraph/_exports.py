"""A graph in the terms of SciPy, NetworkX and pandas, none of which is needed otherwise."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._options import optional

if TYPE_CHECKING:
    from ._graph import Graph, Rule


def to_scipy(graph: Graph, distances: bool) -> Any:
    sparse, (low, high) = optional("scipy.sparse"), graph.edges.T
    values = graph.distances.astype(np.int32) if distances else np.ones(len(low), np.int32)
    # Some of SciPy's routines take only indices of 32 bits.
    index = np.int32 if max(len(graph), 2 * len(low)) < 2**31 else np.int64
    ends = np.concatenate([high, low]).astype(index), np.concatenate([low, high]).astype(index)
    return sparse.csr_array((np.tile(values, 2), ends), shape=(len(graph), len(graph)))


def to_networkx(graph: Graph, rule: Rule, has_counts: bool) -> Any:
    network = optional("networkx").Graph()
    columns: dict[str, list[Any]] = {"vector": graph.words.tolist()}
    if has_counts:
        columns["count"] = graph.counts.tolist()
    columns["cluster"] = graph.clusters(rule).tolist()
    if graph.witnesses is not None:
        columns["witness"] = list(map(tuple, graph.witnesses.tolist()))
    _add_groups(columns, graph)
    rows = zip(*columns.values(), strict=True)
    network.add_nodes_from(enumerate(dict(zip(columns, row, strict=True)) for row in rows))
    names = graph.constraints

    def describe(value: int) -> dict[str, Any]:
        if graph.radius != 1:
            return {"distance": value}
        return {"position": value, "constraint": names[value]} if names else {"position": value}

    values = (graph.distances if graph.radius > 1 else graph.flips).tolist()
    edges = zip(graph.edges.tolist(), values, strict=True)
    network.add_edges_from((u, v, describe(value)) for (u, v), value in edges)
    return network


def to_pandas(graph: Graph, rule: Rule) -> Any:
    pandas, components = optional("pandas"), graph.components()
    columns: dict[str, Any] = {
        "cell": np.arange(len(graph)),
        "vector": graph.words,
        "count": graph.counts,
        "degree": graph.degrees,
        "component": components,
        "cluster": components if rule == "components" else graph.clusters(rule),
    }
    _add_groups(columns, graph)
    return pandas.DataFrame(columns)


def _add_groups(columns: dict[str, Any], graph: Graph) -> None:
    for name, values in graph.groups.items():
        while name in columns:
            name = f"group_{name}"
        columns[name] = values.tolist()
