"""What a graph answers, beside the command and other libraries."""

import copy
import gc
import pickle
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components

import cellgraph as cg
from common import ROOT, assert_graph_of, command, random_bits, spelt

BITS = random_bits(3000, 40)
ARRAYS = ["cells", "edges", "labels", "counts", "degrees", "distances", "flips", "words"]


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "naive", "threads": 1},
        {"algorithm": "heuristic", "pivots": 2, "device": "cpu"},
        {"algorithm": "tree", "radix_bits": 4},
        {"device": "emulator", "block_size": 64, "grid_size": 2, "device_memory": "4MiB"},
    ],
)
def test_every_engine(options: dict[str, Any]) -> None:
    graph = cg.build(BITS[:150], **options)
    assert_graph_of(graph, spelt(BITS[:150]))
    assert np.array_equal(graph.lookup(BITS[:150]), graph.labels)
    assert graph.account["algorithm"] == options.get("algorithm", "split")
    assert ("cost" in graph.account) == (options.get("device") == "emulator")


def test_devices() -> None:
    usable = {it["device"]: it["usable"] for it in cg.devices()}
    assert usable["cpu"] and usable["emulator"]
    if usable["cuda"]:
        assert cg.build(BITS, device="cuda").account["device"] == "cuda"
    else:
        with pytest.raises(RuntimeError, match=r"NVIDIA|GPU"):
            cg.build(BITS, device="cuda")
        with pytest.raises(RuntimeError):
            cg.check_device("cuda")


def test_the_experiments(tmp_path: Path) -> None:
    report = cg.bench(tmp_path / "report", vectors=200, repeats=1, device="cpu")
    assert report["checked_runs"] > 0 and (tmp_path / "report" / "results.csv").exists()


@pytest.mark.parametrize("edges", [True, False])
@pytest.mark.parametrize("radius", [1, 2])
def test_files_are_those_of_the_command(tmp_path: Path, radius: int, edges: bool) -> None:
    np.save(tmp_path / "rows.npy", BITS)
    names = {"path": "g.npz", "cells": "c.npy", "edges": "e.csv", "labels": "l.txt"}
    names |= {"clusters": "k.txt", "nodes": "n.csv"}
    options = [f"--{kind}={tmp_path / name}" for kind, name in names.items()]
    options[0] = options[0].replace("--path", "--output")
    command(
        "build", tmp_path / "rows.npy", "--radius", radius, "--cluster-by=directional", *options
    )

    graph = cg.build(BITS, radius=radius, edges=edges)
    assert ("unlisted" in repr(graph)) != edges
    for name in ["g.graphml", "g.dot"]:
        rule = ["--radius", radius, "--cluster-by=directional"]
        command("build", tmp_path / "rows.npy", *rule, "-o", tmp_path / name)
        graph.save(tmp_path / f"our-{name}", cluster_by="directional")
        assert (tmp_path / f"our-{name}").read_bytes() == (tmp_path / name).read_bytes()
    nodes = pd.read_csv(tmp_path / "n.csv", dtype={"vector": str})
    pd.testing.assert_frame_equal(graph.to_pandas("directional"), nodes, check_dtype=False)
    ours = {kind: tmp_path / f"our-{name}" for kind, name in names.items()}
    graph.save(**ours, cluster_by="directional")
    for kind, name in names.items():
        assert ours[kind].read_bytes() == (tmp_path / name).read_bytes(), kind
    assert np.array_equal(graph.cells, np.load(tmp_path / "c.npy"))
    table = np.column_stack([graph.edges, graph.flips if radius == 1 else graph.distances])
    assert np.array_equal(table, pd.read_csv(tmp_path / "e.csv"))


def test_scipy_and_networkx_agree() -> None:
    graph = cg.build(BITS, radius=2)
    matrix, network = graph.to_scipy(), graph.to_networkx()
    assert (matrix != nx.to_scipy_sparse_array(network)).nnz == 0
    weighted = nx.to_scipy_sparse_array(network, weight="distance")
    assert (graph.to_scipy(distances=True) != weighted).nnz == 0
    assert np.array_equal(connected_components(matrix)[1], graph.components())
    assert network.nodes[5] == {
        "vector": graph.words[5],
        "count": graph.counts[5],
        "cluster": graph.components()[5],
    }
    steps = nx.single_source_shortest_path_length(network, 0)
    for cell in range(0, len(graph), 97):
        route = graph.route(0, cell)
        if cell in steps:
            assert len(route) == steps[cell] + 1 and nx.is_path(network, route.tolist())
        else:
            assert route is None


def test_routes_between_vectors() -> None:
    graph = cg.build(["cold", "cord", "card", "ward", "warm", "zinc"])
    assert " ".join(graph.words[graph.route("cold", "warm")]) == "cold cord card ward warm"
    assert graph.route("cold", "zinc") is None
    with pytest.warns(cg.CellgraphWarning, match="'gold' is not in the graph"):
        assert graph.route("gold", "warm") is None
    with pytest.raises(ValueError, match="no cell -1"):
        graph.route(-1, 2)
    assert cg.build([[0, 0], [0, 1], [1, 1]]).route([1, 1], np.array([0, 0])).tolist() == [2, 1, 0]
    grouped = cg.build(["AA", "CC", "AA", "AC", "CC"], groups=[0, 0, 1, 1, 1])
    assert grouped.route("AA", "CC").tolist() == [2, 3, 4]


def test_an_integer_may_be_a_cell_or_a_vector() -> None:
    for data in [[5, 7, 3, 1, 0, 2], np.array([5, 7, 3, 1, 0, 2], np.uint8)]:
        graph = cg.build(data, bits=8)
        with pytest.raises(ValueError, match="by='cell' or by='value'"):
            graph.route(5, 3)
        assert graph.route(5, 3, by="cell").tolist() == [5, 3]
        assert graph.route(5, 2, by="value").tolist()[::3] == [4, 2]


@pytest.mark.parametrize("radius", [0, 2])
def test_search_against_all_pairs(radius: int) -> None:
    graph, queries = cg.build(BITS), random_bits(3200, 40)[-200:]
    distances = (queries[:, None] != graph.bits).sum(axis=2)
    least = distances.min(axis=1)
    matches = graph.search(queries, radius)
    assert np.array_equal(matches.nearest, np.where(least <= radius, distances.argmin(axis=1), -1))
    within = distances <= radius
    assert np.array_equal(matches.pairs, np.column_stack([np.argwhere(within), distances[within]]))
    assert matches.ties == (((distances == least[:, None]) & within).sum(axis=1) > 1).sum()
    assert np.array_equal(graph.lookup(np.packbits(queries, axis=1), radius), matches.nearest)
    assert np.array_equal(graph.lookup(spelt(queries), radius), matches.nearest)


def test_odd_queries() -> None:
    graph = cg.build(["ACGT", "TTGA"])
    assert graph.lookup(["ACGN", "acgt", "GGGG"], radius=1).tolist() == [0, 0, -1]
    assert graph.lookup(["acgt"], keep_case=True).tolist() == [-1]
    assert (graph.lookup("TTGA").tolist(), graph.lookup([]).tolist()) == ([1], [])
    with pytest.warns(cg.CellgraphWarning, match="do not have 4 positions"):
        assert graph.lookup(["ACG", "ACGT"]).tolist() == [-1, 0]
    bits = cg.build(["000", "011"])
    for queries, message in [([0, 0, 0], "one vector"), (["01"], "3"), (["ACG"], "row 1")]:
        with pytest.raises(ValueError, match=message):
            bits.lookup(queries)
    with pytest.raises(ValueError, match="group"):
        cg.build(["AA"], groups=[1]).lookup(["AA"])


def test_arrays_are_views_that_outlive_the_graph() -> None:
    graph = cg.build(BITS)
    arrays = [graph.cells, graph.edges, graph.labels]
    copies = [array.copy() for array in arrays]
    del graph
    gc.collect()
    cg.build(~BITS)
    for array, before in zip(arrays, copies, strict=True):
        assert np.array_equal(array, before) and not array.flags.owndata
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True


@pytest.mark.parametrize("options", [{}, {"edges": False, "radius": 2}, {"groups": BITS[:, 0]}])
@pytest.mark.parametrize("protocol", [2, 5])
def test_a_pickle_keeps_everything(options: dict[str, Any], protocol: int) -> None:
    graph = cg.build(BITS, **options)
    for other in [pickle.loads(pickle.dumps(graph, protocol)), copy.deepcopy(graph)]:
        for name in ARRAYS:
            assert np.array_equal(getattr(other, name), getattr(graph, name)), name
        assert np.array_equal(other.clusters("directional"), graph.clusters("directional"))
        assert other.groups.keys() == graph.groups.keys()


def test_a_saved_graph(tmp_path: Path) -> None:
    graph = cg.build(BITS)
    graph.save(tmp_path / "graph.npz")
    loaded = cg.load(tmp_path / "graph.npz")
    assert np.array_equal(loaded.edges, graph.edges) and np.array_equal(loaded.cells, graph.cells)
    assert np.array_equal(loaded.labels, np.arange(len(graph)))
    assert np.array_equal(loaded.clusters("directional"), graph.clusters("directional"))
    with pytest.warns(cg.CellgraphWarning, match="no counts"):
        cg.load(ROOT / "tests/formats/version-1/words.npz").clusters("directional")
    cg.build(BITS, radius=4).save(tmp_path / "wide.npz")
    assert cg.build(tmp_path / "wide.npz").radius == 4
    for edges in [True, False]:
        wider = cg.build(tmp_path / "graph.npz", radius=2, edges=edges)
        assert np.array_equal(wider.edges, cg.build(BITS, radius=2).edges)


@pytest.mark.parametrize("file", sorted((ROOT / "tests/formats").glob("version-*/*.npz")), ids=str)
def test_every_format_opens(file: Path) -> None:
    graph, arrays = cg.load(file), np.load(file)
    assert np.array_equal(graph.edges, arrays["edges"]) and len(graph.cells) == len(arrays["cells"])
    assert (graph.witnesses is not None) == ("witnesses" in arrays)


def test_without_labels() -> None:
    graph = cg.build(BITS, labels=False)
    assert np.array_equal(graph.components(), cg.build(BITS).components())
    for name in ["labels", "counts"]:
        with pytest.raises(ValueError, match="labels=False"):
            getattr(graph, name)


def test_text_stays_text_in_a_notebook() -> None:
    graph = cg.build(["<b>", "<i>"])
    assert repr(graph) == "<cellgraph.Graph: 2 cells of 3 letters, 1 edge>"
    assert "&lt;i&gt;" in graph._repr_html_() and "<i>" not in graph._repr_html_()
