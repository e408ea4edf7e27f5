"""The interpreter goes on: with other threads, after Ctrl-C, after a fork, and out of memory."""

import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cellgraph as cg
from common import EXAMPLES, output_of, random_bits, script

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals or ulimit")

# Each would take minutes at least.
ENDLESS = [
    "cg.build(rng.integers(2**63, size=2_000_000), bits=64, algorithm='naive')",
    "cg.build(rng.integers(2**63, size=2_000_000), 64, radius=20, edges=False).components()",
    f"cg.Scene({str(EXAMPLES / 'stairwell.toml')!r}).plan(time_limit=900, improve=900)",
]


@on_linux
@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c(call: str) -> None:
    source = f"""
        import signal, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        rng = np.random.default_rng(0)
        try:
            print("begun", flush=True)
            {call}
        except KeyboardInterrupt:
            print(cg.build(np.eye(2000, dtype=bool)), flush=True)
        """
    with subprocess.Popen(script(source), stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            time.sleep(1.5)
            child.send_signal(signal.SIGINT)
            assert "2,000 cells" in child.communicate(timeout=30)[0]
        finally:
            child.kill()


def test_other_threads_run_meanwhile() -> None:
    scene, ticks, done = cg.Scene(EXAMPLES / "stairwell.toml"), [], threading.Event()

    def tick() -> None:
        while not done.wait(0.001):
            ticks.append(None)

    thread = threading.Thread(target=tick)
    thread.start()
    scene.plan(improve=0.5)
    done.set()
    thread.join()
    assert len(ticks) > 10


def test_calls_from_many_threads() -> None:
    inputs = [random_bits(rows, 30, rows) for rows in [40, 5000] * 10]
    shared = cg.build(inputs[1])

    def work(bits: np.ndarray) -> tuple[list, list]:
        return cg.build(bits).edges.tolist(), shared.lookup(bits).tolist()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, inputs)) == list(map(work, inputs))


@on_linux
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers(method: str, tmp_path: Path) -> None:
    source = f"""
        import multiprocessing
        scene = cg.Scene({str(EXAMPLES / "warehouse.toml")!r})
        shared = cg.build(np.arange(30_000), bits=64)

        def work(rows):
            graph = cg.build(np.arange(rows), bits=64)
            plans = scene.plan_many([[3.2, 4.5, 14.8, 7.6]] * 4, samples=20_000)
            return graph, shared.lookup(np.arange(rows)), plans[3]

        if __name__ == "__main__":
            expected = [work(rows) for rows in (10, 20_000)]
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                for ours, theirs in zip(expected, pool.map(work, (10, 20_000))):
                    assert np.array_equal(ours[0].edges, theirs[0].edges)
                    assert np.array_equal(ours[1], theirs[1])
                    print(theirs[2].status)
        """
    (tmp_path / "main.py").write_text(script(source)[2])
    printed = subprocess.check_output([sys.executable, tmp_path / "main.py"], timeout=120)
    assert printed.split() == [b"solved"] * 2


HUNGRY = {
    "rows": ("rng.integers(2**63, size=3_000_000)", "cg.build(data, bits=64)"),
    "edges": ("np.arange(1 << 20)", "cg.build(data, bits=64).clusters('directional')"),
    "groups": ("np.arange(300_000)", "cg.build(data, bits=64, groups=data).groups"),
    "cells": ("rng.normal(size=(700, 3))", "cg.build(data, planes=True)"),
}


@on_linux
@pytest.mark.parametrize("kind", HUNGRY)
def test_too_little_memory(kind: str) -> None:
    source = """
        import resource
        rng = np.random.default_rng(0)
        data = %s
        cg.build(["01"])
        for room in [1, 6, 20, 45, 80, 140]:
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + (room << 20), -1))
            try:
                %s
            except MemoryError:
                print("refused")
            assert cg.build(["01", "11"]).edges.tolist() == [[0, 1]]
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
        print(cg.build(np.arange(5000), bits=64))
        """
    printed = output_of(source % HUNGRY[kind])
    assert printed.count("refused") >= 3 and "5,000 cells" in printed


def test_a_list_too_large_for_any_machine() -> None:
    hashes = np.random.default_rng(0).integers(2**63, size=2_000_000)
    with pytest.raises(MemoryError, match="edges"):
        cg.build(hashes, bits=64, radius=64)


def test_only_numpy_is_needed() -> None:
    source = """
        sys.modules.update(scipy=None, pandas=None, networkx=None, typing_extensions=None)
        graph = cg.build(["01", "11"], groups=[1, 1])
        try:
            graph.to_scipy()
        except ImportError as error:
            print(error)
        """
    assert "pip install scipy" in output_of(source)


def test_the_command() -> None:
    program = shutil.which("cellgraph", path=Path(sys.executable).parent)
    run = {"capture_output": True, "text": True, "check": False}
    done = subprocess.run([program, "build", "-", "--edges", "-"], input="110\n111\n", **run)
    assert (done.returncode, done.stdout) == (0, "u,v,position\n0,1,2\n")
    assert subprocess.run([program, "build", "absent.txt"], **run).returncode == 2
    assert subprocess.run([program, "--version"], **run).stdout.split()[1] == cg.__version__
    imports = subprocess.run([sys.executable, "-Ximporttime", program, "--version"], **run).stderr
    assert "numpy" not in imports


@pytest.mark.parametrize(
    ("name", "functions"),
    [
        ("build", [cg.build, cg.Graph.save]),
        ("plan", [cg.Scene.__init__, cg.Scene.plan, cg.Scene.plan_many, cg.Plan.save]),
        ("check", [cg.Scene.__init__, cg.Scene.check]),
        ("bench", [cg.bench]),
    ],
)
def test_every_option_has_a_keyword(name: str, functions: list) -> None:
    text = subprocess.check_output([sys.executable, "-m", "cellgraph", name, "--help"], text=True)
    options = set(re.findall(r"^ +(?:-\w, )?--(?:no-)?([\w-]+)", text, re.MULTILINE))
    keywords = {it for function in functions for it in function.__annotations__}
    keywords |= set(cg._options.Tuning.__annotations__)
    spelt_otherwise = {"help", "json", "output", "group-by", "components"}
    assert len(options) > 3
    assert {it.replace("-", "_") for it in options - spelt_otherwise} <= keywords


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("umis", r"30\d molecules"),
        ("relu_regions", "units must flip"),
        ("motion", "free: True"),
        ("pick_and_place", "the way back is solved"),
    ],
)
def test_examples(name: str, printed: str, tmp_path: Path) -> None:
    words = [sys.executable, "-Werror", EXAMPLES / "python" / f"{name}.py"]
    assert re.search(printed, subprocess.check_output(words, cwd=tmp_path, text=True))
