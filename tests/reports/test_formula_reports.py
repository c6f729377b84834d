"""Reports on certificates of version 2: their terms, and every format of terms and of values."""

import csv
import io
import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import mpmath
import pytest
from running import command

import exactpde
from exactpde.reports.intervals import FORMATS

CANDIDATE = "(pi + x)^2*sin(k*y) + sqrt(2)*log(1 + x^2 + y^2) + i*k*x^(5/2)"


def manufactured(k):
    return exactpde.solve(
        "u_x + u_y = f_1",
        find="source",
        candidate=CANDIDATE,
        conditions=["u = g_1 on boundary"],
        domain=["0 < x < 1", "0 < y < 1"],
        parameters={"k": k},
    )


def truth(text, x, y, k):
    values = {"x": mpmath.mpf(x), "y": mpmath.mpf(y), "k": k, "i": mpmath.j}
    return eval(text.replace("^", "**"), vars(mpmath) | values)


def test_the_terms_add_up_to_the_solution_its_source_and_its_data():
    rows = json.loads(manufactured(3).report("json", digits=30))

    def total(x, y, **keys):
        return sum(
            mpmath.mpc(row["real"][0], row["imag"][0]) * truth(row["monomial"], x, y, 3)
            for row in rows
            if keys.items() <= row.items()
        )

    def u(x, y):
        return truth(CANDIDATE, x, y, 3)

    with mpmath.workdps(50):
        source = mpmath.diff(u, (0.25, 0.5), (1, 0)) + mpmath.diff(u, (0.25, 0.5), (0, 1))
        assert abs(total(0.25, 0.5, unknown="u") - u(0.25, 0.5)) < 1e-27
        assert abs(total(0.25, 0.5, name="f_1") - source) < 1e-27
        for on, point in {"x = 0": (0, 0.5), "x = 1": (1, 0.5), "y = 1": (0.25, 1)}.items():
            assert abs(total(*point, name="g_1", on=on) - u(*point)) < 1e-27


def test_data_on_a_face_keep_no_powers_of_zero_or_one():
    assert not re.search(r"\b[01]\^", str(manufactured(3)))


def test_an_interval_parameter_gives_the_range_of_a_coefficient():
    answer = exactpde.solve(
        "u_x + u^2 = f",
        find="source",
        candidate="k*(3 - k)*erf(x)",
        parameters={"k": "interval(1, 2)"},
    )
    low, high = map(float, json.loads(answer.report("json"))[0]["real"])
    assert low == 2
    assert 2.25 <= high < 2.25001
    assert "all allowed values of k" in answer.report()


def test_a_symbol_in_a_coefficient_has_no_bounds_and_one_in_a_term_stays():
    with pytest.raises(exactpde.InputError, match=r"coefficients depend on the symbols \(k\)"):
        manufactured("symbol").report()
    answer = exactpde.solve(
        "u_x + u^2 = f", find="source", candidate="2*erf(k*x)", parameters={"k": "symbol"}
    )
    (row,) = json.loads(answer.report("json"))
    assert (row["monomial"], row["real"]) == ("erf(k*x)", ["2", "2"])
    assert "Left out for symbols in the coefficients: source f." in answer.report()


@pytest.mark.parametrize("at", [None, ["1/3, pi/4", "0, 1"]], ids=["terms", "values"])
@pytest.mark.parametrize("kind", sorted(set(FORMATS) - {"json"}))
def test_every_format_has_the_same_ends(kind, at):
    answer = manufactured("interval(1, 1.001)")
    text = answer.report(kind, digits=12, at=at)
    plain = re.sub("</?span>", "", text)
    rows = json.loads(answer.report("json", digits=12, at=at))
    assert all(end in plain for row in rows for end in row["real"] + row["imag"])
    if kind == "csv":
        table = list(csv.DictReader(io.StringIO(text)))
        assert [row["real_upper"] for row in table] == [row["real"][1] for row in rows]
    else:
        assert answer.digest in text
    if kind == "html":
        body = re.search("<body>.*</body>", text, re.S)[0].replace("&nbsp;", "")
        shown = "".join(ElementTree.fromstring(body).itertext())
        assert all(line.strip() in shown for line in answer.report().split("\n")[1:4])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("options", [[], ["--at", "1/3, pi/4", "--at", "1e-200, erf(1)"]])
def test_latex_compiles(options):
    path = manufactured("interval(1, 1.001)").save("answer.cert.json")
    assert command("report", path, *options, "-o", "report.tex").status == 0
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stdout[-600:]
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize("options", [[], ["--at", "1, 1"]])
def test_a_forged_certificate_gets_no_report(saved, options):
    path = saved("lap(u) = 0", candidate="atan2(y, x) + exp(x)*sin(y)")
    path.write_text(path.read_text().replace('"sin"', '"sinh"'))
    done = command("report", path, *options)
    assert (done.status in (1, 4), done.out) == (True, "")
