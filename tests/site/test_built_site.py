"""The site that `make site` builds, and the script that draws its pictures."""

import html
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import exactpde
from exactpde import operators

ROOT = Path(__file__).parents[2]
SITE = ROOT / "build" / "site"


def page(name):
    return (SITE / name).read_text(encoding="utf-8")


def test_nothing_is_fetched_from_another_host():
    pages = {file.name: page(file) for file in SITE.glob("*.html")}
    assert "tutorial.html" in pages
    fetching = r'<(?!a\b)\w+[^>]*\b(?:src|href)="(?:https?:)?//[^"]*'
    assert [name for name, text in pages.items() if re.search(fetching, text)] == []
    styles = [file for file in SITE.rglob("*.css") if re.search(r"url\(.?(http|//)", page(file))]
    assert styles == []


def test_the_reference_has_the_public_names_and_no_others():
    public = {
        f"{module.__name__}.{name}" for module in (exactpde, operators) for name in module.__all__
    }
    documented = set(re.findall(r'<h3 id="(exactpde[\w.]+)"', page("api.html")))
    assert documented == public
    assert re.findall(r'id="exactpde[\w.]*\._(?!_call__)\w+', page("api.html")) == []


def test_the_examples_are_shown_whole():
    shown = html.unescape(re.sub(r"<[^>]*>", "", page("examples.html")))
    programs = list((ROOT / "examples").rglob("*.py"))
    assert programs
    assert [file for file in programs if file.read_text(encoding="utf-8") not in shown] == []


@pytest.mark.parametrize("target", ["nowhere.md", "tutorial.md#nowhere", "../nowhere.py"])
def test_a_broken_link_fails_the_build(target):
    for folder in ("docs", "tools", "examples", "certificates"):
        shutil.copytree(ROOT / folder, folder)
    for entry in ROOT.iterdir():
        if not Path(entry.name).exists() and entry.name != "build":
            Path(entry.name).symlink_to(entry)
    with Path("docs/index.md").open("a", encoding="utf-8") as index:
        index.write(f"\nSee [this]({target}).\n")
    command = [sys.executable, "-m", "mkdocs", "build"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    (warning,) = re.findall(r"^WARNING.*", done.stderr, re.MULTILINE)
    assert target in warning


def test_the_script_draws_the_stored_pictures():
    subprocess.run([sys.executable, ROOT / "tools/site/pictures.py", "."], check=True)
    stored = sorted((ROOT / "docs" / "pictures").iterdir())
    assert [file.name for file in stored] == sorted(file.name for file in Path().iterdir())
    for file in stored:
        assert file.stat().st_size < 100_000
        # Thumbnails are compared, because fonts and margins vary with Matplotlib's version.
        old, new = (thumbnail(path) for path in (file, file.name))
        assert np.abs(old - new).mean() < 5, f"{file.name} is out of date: run `make pictures`"


def thumbnail(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB").resize((16, 16)), dtype=float)
