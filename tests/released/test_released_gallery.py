"""The release's gallery stays unchanged under `regress`, and its polynomials print the same."""

import json
import lzma
import re
import tarfile

import pytest
from released_helpers import DATA, json_paths, output, stored

import exactpde

PRINTED = json.loads(lzma.decompress((DATA / "polynomials.json.xz").read_bytes()))


@pytest.fixture(scope="module")
def gallery(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gallery")
    with tarfile.open(DATA / "gallery.tar.xz") as archive:
        for member in archive:  # `extractall` needs other arguments in each version of Python
            (folder / member.name).parent.mkdir(exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


def printed(answer):
    """The formulas of an answer in each place that prints them, without the prose around them."""
    data = answer.as_dict()
    return {
        "lines": re.findall(r"^ *[\w\[\]]+ = .*", str(answer), re.MULTILINE),
        "str": [str(value) for fields in (answer, *answer.basis) for value in fields.values()],
        "json": {key: data[key] for key in ("solution", "basis") if key in data},
    }


def test_the_gallery_is_unchanged(gallery):
    assert output("regress", gallery).splitlines()[-1] == "136 unchanged"


@pytest.mark.parametrize("name", PRINTED)
def test_polynomials_print_the_same(gallery, name):
    path = gallery / name
    answer = exactpde.solve(path) if path.suffix == ".toml" else exactpde.load(path)
    present, released = printed(answer), PRINTED[name]
    assert present["str"] == released["str"]
    assert {key: present["json"][key] for key in released["json"]} == released["json"]
    assert [line for line in present["lines"] if line in released["lines"]] == released["lines"]


@pytest.mark.parametrize(("name", "paths"), stored("answer_keys.json").items())
def test_json_keys_of_answers(gallery, name, paths):
    assert set(paths) - json_paths(exactpde.solve(gallery / name).as_dict()) == set()
