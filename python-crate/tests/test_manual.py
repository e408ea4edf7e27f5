"""The manual's commands and sessions run, and print what it says."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cellgraph as cg
from common import EXAMPLES, ROOT

RECIPE = re.compile(
    r"^## ([^\n]*)\n\n[^\n]*\n\n```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.M | re.S
)
RECIPES = (ROOT / "docs/recipes.md").read_text()


def test_no_recipe_is_missed() -> None:
    assert len(RECIPE.findall(RECIPES)) == RECIPES.count("```sh") > 0


@pytest.mark.parametrize("recipe", list(RECIPE.finditer(RECIPES)), ids=lambda found: found[1])
def test_recipe(recipe: re.Match, tmp_path: Path) -> None:
    (tmp_path / "examples").symlink_to(EXAMPLES)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", recipe[2]],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert recipe[3] in (None, done.stdout)


def test_sessions(monkeypatch) -> None:
    monkeypatch.chdir(ROOT)
    pages = [doctest.testfile(f"docs/{it}.md", False) for it in ("python", "changes")]
    for results in [*pages, doctest.testmod(cg)]:
        assert results.attempted > 0 and results.failed == 0
