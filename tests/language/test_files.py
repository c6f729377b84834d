"""Problem files as people save them."""

import pytest

import exactpde

CLEAN = """\
# Viscosité
model = "stokes"
source = ["x*y - 0.1", "x"]

[parameters]
mu = -2.5
"""


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("model", "Model").replace("stokes", " STOKES ").encode(),
        CLEAN.replace("parameters", "PARAMETERS").replace("mu", "MU").encode(),
        CLEAN.replace(" ", "\u00a0").encode(),
        CLEAN.replace("-", "−").encode(),
        CLEAN.replace("-", "–").encode("cp1252"),
        CLEAN.replace('"stokes"', "“stokes”").replace('"x"', "‘x’").encode(),
        CLEAN.replace("mu", "μ").encode(),
    ],
    ids=range(13),
)
def test_the_same_answer_as_a_clean_file(tmp_path, data):
    (tmp_path / "saved.toml").write_bytes(data)
    clean = exactpde.solve(model="stokes", source=["x*y - 1/10", "x"], parameters={"mu": "-5/2"})
    assert exactpde.solve(tmp_path / "saved.toml").digest == clean.digest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("-2.5", "2,5"), "decimal comma"),
        (CLEAN.replace("0.1", "0,1"), "decimal comma"),
        (CLEAN.replace("-2.5", "1/3"), "in quotes"),
        (CLEAN.replace("-2.5", "inf"), "finite"),
        (CLEAN.replace("-2.5", "2020-01-01"), "number or an expression"),
        (CLEAN + 'find = "basis"', "move it above"),
        (CLEAN + "degree = 3", "move it above"),
        ('Model = "heat"\n' + CLEAN, "twice"),
        ("", "equations or a model"),
        ("a." * 200_000 + "a = 1", "limit on nesting"),
        *(
            (f"# é\nsource = {piece * 500_000}", "not valid TOML")
            for piece in ("α", "«", "‚", '\\"')
        ),
    ],
    ids=lambda text: ascii(text[-20:]),
)
def test_what_is_unclear_is_named(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(exactpde.InputError, match=cause):
        exactpde.solve(tmp_path / "bad.toml")


def test_a_float_is_the_decimal_that_it_spells(tmp_path):
    (tmp_path / "p.toml").write_text(
        'equations = ["u = a"]\nparameters = { a = 0.1000000000000000000001 }'
    )
    assert exactpde.solve(tmp_path / "p.toml")["u"] == "1/10 + 1/10^22"
