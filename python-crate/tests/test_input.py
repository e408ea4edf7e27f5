"""Every form of the same vectors gives the same graph, and bad input says what is wrong."""

import collections
import re
import tracemalloc
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import imagehash
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import cellgraph as cg
from common import assert_graph_of, random_bits, spelt

BITS = random_bits(120, 24)
WORDS = spelt(BITS)
PACKED = np.packbits(BITS, axis=1)
NUMBERS = [int(word, 2) for word in WORDS]
UMIS = ["ACGT", "ACGA", "TTGA", "ACGT", "TTGC", "GGGG"]


def read_only(array: np.ndarray) -> np.ndarray:
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array: np.ndarray) -> np.ndarray:
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = [
    np.array,
    np.asfortranarray,
    read_only,
    unaligned,
    lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    np.ma.array,
    pd.DataFrame,
]


@pytest.mark.parametrize("layout", LAYOUTS[:-1])
@pytest.mark.parametrize("dtype", ["?", "u1", "i1", ">i2", "u4", ">u8", "f2", ">f4", "f8", "g"])
def test_any_type_and_layout(dtype: str, layout: Callable) -> None:
    assert_graph_of(cg.build(layout(BITS.astype(dtype))), WORDS)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_packed_rows_in_any_layout(layout: Callable) -> None:
    assert_graph_of(cg.build(layout(PACKED), bits=24), WORDS)


FORMS: list[tuple[Any, dict[str, Any]]] = [
    (BITS.tolist(), {}),
    (tuple(map(tuple, BITS.astype(int).tolist())), {}),
    (list(BITS), {}),
    (BITS * 2 - 1, {}),
    (BITS.astype(object), {}),
    (scipy.sparse.csr_array(BITS), {}),
    (memoryview(BITS.astype("u1")), {}),
    (pd.DataFrame(BITS), {}),
    (pd.DataFrame(BITS).astype({0: int, 1: float, 2: "Int64", 3: "boolean"}), {}),
    (pd.Series(list(BITS)), {}),
    (WORDS, {}),
    ([word.encode() for word in WORDS], {}),
    ([" ".join(word) for word in WORDS], {}),
    ([list(word) for word in WORDS], {}),
    (np.array(WORDS), {}),
    (np.array(WORDS, ">U30"), {}),
    (np.array(WORDS, "S"), {}),
    (np.array(WORDS, np.dtypes.StringDType()), {}),
    (pd.Series(WORDS, index=range(500, 380, -1)), {}),
    (pd.Series(WORDS, dtype="category"), {}),
    (pd.Index(WORDS), {}),
    (pd.DataFrame({"word": WORDS}), {}),
    (PACKED.tolist(), {"bits": 24}),
    (PACKED.tobytes(), {"bits": 24}),
    (list(map(bytes, PACKED)), {"bits": np.int64(24)}),
    (np.packbits(BITS, axis=1, bitorder="little"), {"bits": 24, "bit_order": "little"}),
    (np.array(NUMBERS, "u4") << 8, {"bits": 24}),
    (scipy.sparse.coo_matrix(BITS.astype(float)), {}),
    (BITS.reshape(-1, 4, 6), {}),
    (list(BITS.reshape(-1, 4, 6)), {}),
    (pa.table({f"p{column}": bits for column, bits in enumerate(BITS.T)}), {}),
    (pa.chunked_array([WORDS[:7], WORDS[7:]]), {}),
    (pa.table({"word": WORDS, "n": NUMBERS}), {"column": "word"}),
    (pa.record_batch({"word": pa.array(WORDS).dictionary_encode()}), {}),
    (pl.DataFrame(BITS), {}),
    (pl.Series(WORDS), {}),
    (pl.LazyFrame({"Word": WORDS, "n": NUMBERS}), {"column": "word"}),
    (
        pd.DataFrame({"a": [it[:9] for it in WORDS], "b": [it[9:] for it in WORDS]}),
        {"column": "a,b"},
    ),
    ([f"read-{word}-1" for word in WORDS], {"slice": "6..29"}),
]
SIGNED = [number - (number >> 23 << 24) for number in NUMBERS]
HEX = [f"{number:06x}" for number in NUMBERS]
HASHES = [imagehash.ImageHash(row.reshape(4, 6)) for row in BITS]
HASH_FORMS: list[tuple[Any, dict[str, Any], list[Any]]] = [
    (np.array(NUMBERS), {"bits": 24, "integers": True}, NUMBERS),
    (NUMBERS, {"bits": 24}, NUMBERS),
    (SIGNED, {"bits": 24}, SIGNED),
    (HEX, {"hex": True}, HEX),
    (list(map(hex, NUMBERS)), {"bits": 24}, [f"0x{word}" for word in HEX]),
    (HASHES, {}, HASHES),
    (pd.Series(HASHES), {}, HASHES),
    (pd.DataFrame({"file": "a.jpg", "hash": HASHES}), {"column": "hash"}, HASHES),
]


@pytest.mark.parametrize(("data", "options", "written"), HASH_FORMS, ids=range(len(HASH_FORMS)))
def test_hashes_are_written_as_they_came(data: Any, options: dict[str, Any], written: list) -> None:
    graph = cg.build(data, **options)
    assert np.array_equal(graph.bits[graph.labels], BITS)
    assert graph.words[graph.labels].tolist() == list(map(str, written))
    assert np.array_equal(graph.edges, cg.build(BITS).edges)
    assert np.array_equal(graph.lookup(data), graph.labels)
    assert graph.lookup(HASHES[3]).tolist() == [graph.labels[3]]


def test_a_sparse_matrix_is_not_made_dense() -> None:
    matrix = scipy.sparse.eye_array(4000, format="csr")
    tracemalloc.start()
    graph = cg.build(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert graph.labels.tolist() == list(range(3999, -1, -1)) and peak < 2 * 4000 * 4000 // 8


@pytest.mark.parametrize(("data", "options"), FORMS, ids=range(len(FORMS)))
def test_other_forms(data: Any, options: dict[str, Any]) -> None:
    graph = cg.build(data, **options)
    assert_graph_of(graph, WORDS)
    assert np.array_equal(graph.lookup(data), graph.labels)


def test_integers_wider_than_numpy_has() -> None:
    numbers = [2**100, 2**100 + 1, 7, 2**127 + 7]
    graph = cg.build(numbers, bits=128)
    assert graph.words[graph.labels].tolist() == list(map(str, numbers))
    assert spelt(graph.bits[graph.labels]) == [f"{number:0128b}" for number in numbers]


@pytest.mark.parametrize("form", [list, iter, np.array, pd.Series, pd.Categorical])
def test_letters(form: Callable) -> None:
    graph = cg.build(form(UMIS), radius=2)
    assert_graph_of(graph, UMIS, radius=2)
    assert graph.cells.tolist() == sorted(set(UMIS))


@pytest.mark.parametrize(
    "words",
    [
        ["total", "tonal", "mean", "none", "null", "nan"],
        ["NA", "NC", "SUM"],
        ["#AC", "%AC", "-AC", "*AC"],
        ["über", "üben", "日本語学", "日本語字"],
    ],
)
@pytest.mark.filterwarnings("ignore:.*lengths")
def test_no_string_is_a_header_or_a_comment(words: list[str]) -> None:
    assert_graph_of(cg.build(words, keep_na=True), words)


def test_many_words_are_read_in_pieces() -> None:
    letters = np.random.default_rng(1).choice(np.frombuffer(b"ACGT", "u1"), (300_000, 9))
    words = letters.view("S9").ravel().astype("U")
    words[::1000] = "ACG"
    with pytest.warns(cg.CellgraphWarning, match="2 lengths"):
        graph = cg.build(words.tolist())
    assert np.array_equal(graph.cells[graph.labels], words)


def test_symbols() -> None:
    graph = cg.build([[3, 17, 255], [3, 17, 0], [9, 9, 9]], symbols=True)
    assert graph.cells.tolist() == [[3, 17, 0], [3, 17, 255], [9, 9, 9]]
    assert (graph.words[1], graph.edges.tolist()) == ("3 17 255", [[0, 1]])


@pytest.mark.parametrize(
    "data", [[], (), np.zeros((0, 9)), np.array([]), pd.Series([], dtype=str), pd.DataFrame(), {}]
)
def test_no_rows(data: Any) -> None:
    graph = cg.build(data)
    assert (len(graph), len(graph.cells), graph.edges.shape) == (0, 0, (0, 2))
    for array in [graph.labels, graph.counts, graph.words, graph.clusters("directional")]:
        assert array.shape == (0,)
    assert graph.lookup(["0101"]).tolist() == [-1]
    assert graph.to_scipy().shape == (0, 0)
    assert len(graph.to_networkx()) == len(graph.to_pandas()) == 0
    assert "0 cells" in graph._repr_html_()


READS = pd.DataFrame(
    {"umi": ["AA", "AC", "AA", "AA"], "gene": ["x", "x", "y", "x"], "n": [5, 1, 2, 3], "lane": 7}
)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (READS, {"column": "umi", "counts": "n", "groups": "gene"}),
        (READS, {"counts": "n", "groups": ["gene", "lane"]}),
        (READS.umi, {"counts": READS.n, "groups": READS.gene.astype("category")}),
        (READS.umi, {"counts": READS.n.astype(float), "groups": READS[["gene", "lane"]]}),
        (READS.umi, {"counts": READS.n.astype("Int64"), "groups": np.array([1, 1, 2, 1])}),
        (list(READS.umi), {"counts": (5, 1, 2, 3), "groups": [(0, g) for g in READS.gene]}),
        (READS.umi, {"counts": np.array([5, 1, 2, 3], ">u2"), "groups": [[0], [0], [1], [0]]}),
    ],
)
def test_counts_and_groups(data: Any, options: dict[str, Any]) -> None:
    graph = cg.build(data, **options)
    assert (graph.cells.tolist(), graph.counts.tolist()) == (["AA", "AC", "AA"], [8, 1, 2])
    assert (graph.edges.tolist(), graph.labels.tolist()) == ([[0, 1]], [0, 1, 2, 0])
    groups = None if data is READS else options["groups"]
    assert graph.lookup(data, groups=groups).tolist() == [0, 1, 2, 0]


def test_a_counter_has_its_counts() -> None:
    assert cg.build(collections.Counter(UMIS)).counts.tolist() == cg.build(UMIS).counts.tolist()


def test_a_series_of_counts_goes_by_its_index() -> None:
    umis, expected = pd.Series(UMIS[::-1]), cg.build(UMIS).counts.tolist()
    counts = umis.value_counts()
    frame = pd.DataFrame({"umi": counts.index, "n": counts.to_numpy()})
    for graph in [
        cg.build(counts),
        cg.build(umis.unique(), counts=counts),
        cg.build(umis.drop_duplicates(), counts=counts),
        cg.build(sorted(set(UMIS)), counts=collections.Counter(UMIS)),
        cg.build(frame.umi, counts=frame.n[::-1]),
        cg.build(frame[::-1], column="umi", counts=frame.n),
    ]:
        assert graph.counts.tolist() == expected
    genes = cg.build(READS.umi, groups=READS.gene[::-1])
    assert genes.labels.tolist() == [0, 1, 2, 0]
    for data, others in [(umis, counts), (list(frame.umi), frame.n[::-1])]:
        with pytest.raises(ValueError, match="pass an array"):
            cg.build(data, counts=others)


BIG = 2**63 + 1


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (["AC", None, "AG"], {}),
        (["AC", "NA", "AG"], {"counts": [1, 5, 1]}),
        (pd.Series(["AC", np.nan, "AG"]), {"counts": pd.Series([1, np.nan, 1])}),
        (["AC", "AT", "AG"], {"groups": ["x", None, "x"]}),
        (np.array([[0, 0], [1, 1], [0, 1]]), {"groups": pd.Series([1, np.nan, 1])}),
        (np.array([[0, 0], [np.nan, 1], [0, 1]]), {}),
        ([[0, 0], [None, 1], [0, 1]], {}),
        (np.ma.masked_equal([[0, 0], [7, 1], [0, 1]], 7), {}),
        (pd.Series([BIG, None, BIG + 2], dtype="UInt64"), {"bits": 64}),
        (pa.array([BIG, None, BIG + 2], pa.uint64()), {"bits": 64}),
        (pl.DataFrame({"h": pl.Series([BIG, None, BIG + 2], dtype=pl.UInt64)}), {"bits": 64}),
        (pl.DataFrame({"a": ["AC", "AC", "AC"], "b": ["GA", None, "GT"]}), {"column": "a,b"}),
        ([imagehash.hex_to_hash("0"), None, imagehash.hex_to_hash("1")], {}),
    ],
)
def test_a_missing_row_is_refused_or_keeps_its_place(data: Any, options: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match="row 2"):
        cg.build(data, **options)
    graph = cg.build(data, skip_missing=True, **options)
    assert graph.labels.tolist() == [0, 2**32 - 1, 1]
    assert (graph.counts.tolist(), graph.edges.tolist()) == ([1, 1], [[0, 1]])
    assert graph.lookup(data, groups=options.get("groups")).tolist() == [0, -1, 1]


def test_files(tmp_path: Path) -> None:
    READS.to_csv(tmp_path / "reads.csv.gz", index=False)
    graph = cg.build(tmp_path / "reads.csv.gz", column="umi", counts="n", groups=["gene"])
    assert (graph.counts.tolist(), graph.groups["gene"].tolist()) == ([8, 1, 2], ["x", "x", "y"])
    assert graph.lookup(tmp_path / "reads.csv.gz").tolist() == [0, 1, 2, 0]
    np.save(tmp_path / "rows.npy", PACKED)
    assert_graph_of(cg.build(str(tmp_path / "rows.npy"), 24), WORDS)
    assert_graph_of(cg.build(np.load(tmp_path / "rows.npy", mmap_mode="r"), 24), WORDS)
    (tmp_path / "words").write_text("word\n#ab\n#ac\n")
    assert cg.build(tmp_path / "words", header=True, comments=False).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize("rows", [50, 400_000])
def test_the_data_are_neither_kept_nor_changed(rows: int) -> None:
    data = np.arange(rows, dtype=">u4").view("u1").reshape(rows, 4).copy()
    before, watch = data.copy(), weakref.ref(data)
    graph = cg.build(data, bits=32)
    assert np.array_equal(data, before)
    data[:] = 0
    del data
    assert watch() is None
    assert np.array_equal(graph.cells, before)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (["AC", None], {}, "data: row 2: the value is missing"),
        ([float("nan"), "AC"], {}, "row 1: the value is missing"),
        (pd.Series(["AC", None], dtype="string"), {}, "row 2: the value is missing"),
        (pd.Series(["AC", None], dtype="category"), {}, "row 2: the value is missing"),
        (pd.Series([1, None], dtype="UInt64"), {"bits": 64}, "row 2: the value is missing"),
        ([[0, 1], [None, 1]], {}, "row 2: a value is missing"),
        ([["A", "C"], ["A", np.nan]], {}, "row 2: a value is missing"),
        (np.array([[0, 1], [np.nan, 1]]), {}, "row 2: element 1 is NaN"),
        (np.ma.array([[0, 1], [1, 1]], mask=[[0, 0], [0, 1]]), {}, "row 2: a value is masked"),
        (["AC", ""], {}, "row 2: the value is missing"),
        (["", "01"], {}, "row 1: the value is missing"),
        (["AC", "AG\n"], {}, "row 2: 'AG\\n' has a line end"),
        (["AC", 5], {}, "row 2: this is an integer"),
        (["011", "01"], {}, "row 2"),
        ([[0, 1], [1]], {}, "row 2: the row has 1 positions"),
        ([[0, 1], [2, 1]], {}, "pass symbols=True"),
        (PACKED, {}, "pass bits=L"),
        (PACKED, {"bits": 40}, "17 to 24 packed bits, but `bits` is 40"),
        (np.array([[1]], "u1"), {"bits": 4}, "padding bits"),
        ([256], {"bits": 8}, "does not fit in 8 bits"),
        (np.zeros((2, 2, 2)), {}, "must be 2-D"),
        (np.zeros((2, 2), complex), {}, "complex"),
        (np.zeros((2, 2), "M8[s]"), {}, "not a boolean, integer, float or string"),
        (b"0101", {}, "give their length as `bits`"),
        (READS, {}, "choose the vectors with `column`"),
        (READS, {"column": "uim"}, "no column 'uim'"),
        (UMIS, {"column": "umi"}, "not a table"),
        (UMIS, {"counts": "n"}, "only a table has named columns"),
        (UMIS, {"counts": [1]}, "1 counts for 6 rows"),
        (["A", "C"], {"counts": [1, -1]}, "counts: row 2: -1 is not a count"),
        (["A", "C"], {"counts": [1.5, 1]}, "counts: row 1: 1.5 is not a count"),
        (["A", "C"], {"counts": [1, None]}, "counts: row 2: None is not a count"),
        (["A", "C"], {"counts": np.array([1, np.nan])}, "counts: row 2: nan is not a count"),
        (UMIS, {"groups": [1]}, "1 groups for 6 rows"),
        (["A", "C"], {"groups": ["x", np.nan]}, "groups: row 2: the value is missing"),
        (["AC", "AG"], {"groups": ["actb", "ACTB"]}, "keep_case=True"),
        (["9e41", "9e43"], {}, "pass hex=True"),
        ({"a.jpg": 0x1E41C3F07A18D2B6}, {}, "may be a name and its hash"),
        ({"cat": 0x1E41C3F07A18D2B6}, {}, "may be a name and its hash"),
        ({"cat.png": 0x1E41}, {}, "may be a name and its hash"),
        ({"cat": "1e41"}, {}, "may be a name and its hash"),
        (scipy.sparse.csr_array([[0, 1], [2, 0]]), {}, "row 2: element 1 is 2"),
        (UMIS, {"slice": (3, 2)}, "A must not be above B"),
        (UMIS, {"radius": -1}, "radius must be at least 0"),
        (UMIS, {"radius": 2**40}, "radius must be below"),
        (BITS, {"bits": -1}, "bits must be at least 1"),
        (BITS, {"bits": 2**30}, "past the limit"),
        (UMIS, {"device": "gpu"}, "device must be one of 'auto', 'cpu'"),
        (UMIS, {"algorithm": "fast"}, "algorithm must be one of"),
        (UMIS, {"threads": 0}, "threads must be from 1"),
        (UMIS, {"block_size": 33}, "multiple of 32"),
        (UMIS, {"device_memory": "much"}, "device_memory"),
        (UMIS, {"bit_order": "middle"}, "bit_order must be"),
        (UMIS, {"exact": True}, "need a scene"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(data: Any, options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=re.escape(message)):
        cg.build(data, **options)


@pytest.mark.parametrize(
    ("data", "options"),
    [(None, {}), (5, {}), (UMIS, {"radius": 1.5}), (UMIS, {"raduis": 2}), (UMIS, {"hex": "yes"})],
)
def test_wrong_arguments(data: Any, options: dict[str, Any]) -> None:
    with pytest.raises(TypeError, match=next(iter(options), "data")):
        cg.build(data, **options)


def test_files_that_cannot_be_opened(tmp_path: Path) -> None:
    for call in [cg.build, cg.load, cg.Scene, cg.build(UMIS).lookup]:
        with pytest.raises(FileNotFoundError) as caught:
            call(tmp_path / "absent.npz")
        assert caught.value.filename == str(tmp_path / "absent.npz")
        with pytest.raises(IsADirectoryError):
            call(tmp_path)
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        cg.build(UMIS).save(tmp_path / "absent" / "graph.npz")
    (tmp_path / "damaged.npz").write_bytes(b"PK\x03\x04")
    with pytest.raises(ValueError, match="damaged"):
        cg.load(tmp_path / "damaged.npz")


def test_a_warning_points_at_its_caller(capfd: pytest.CaptureFixture) -> None:
    with pytest.warns(cg.CellgraphWarning, match="keep_case=True tells them apart") as caught:
        assert len(cg.build(["ACGT", "acgt"])) == 1
    assert (caught[0].filename, capfd.readouterr().err) == (__file__, "")
    assert len(cg.build(["ACGT", "acgt"], keep_case=True)) == 2
    # The tests turn warnings into errors.
    with pytest.raises(cg.CellgraphWarning):
        cg.build(["ACGT", "acgt"] * 1000)
