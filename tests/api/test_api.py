from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy as sp
from judge import x, y

import exactpde


@pytest.mark.parametrize(
    "k",
    [
        *(
            2.5,
            "5/2",
            Fraction(5, 2),
            Decimal("2.50"),
            flint.fmpq(5, 2),
            gmpy2.mpq(5, 2),
            gmpy2.mpfr("2.5"),
        ),
        *(
            mpmath.mpf("2.5"),
            np.float32(2.5),
            np.float64(2.5),
            sp.Rational(5, 2),
            sp.Float(2.5),
            2.5 + 0j,
        ),
    ],
    ids=lambda k: type(k).__name__,
)
def test_numbers_of_every_library(k):
    assert str(exactpde.solve("u_x + k*u = 5", parameters={"k": k})["u"]) == "2"


def test_a_float_is_the_decimal_that_it_prints_as():
    assert exactpde.solve("u = a", parameters={"a": 0.1})["u"] == Fraction(1, 10)
    with pytest.warns(UserWarning, match="looks rounded"):
        assert exactpde.solve("u = a", parameters={"a": 1 / 3})["u"] != Fraction(1, 3)


@pytest.mark.parametrize(
    "source", [x**2 * y - 3, sp.Poly(x**2 * y - 3), {(2, 1): np.int64(1), (0, 0): -3}]
)
def test_sources_of_every_kind(source):
    assert (
        exactpde.solve(model="helmholtz", source=source, parameters={"k": 1})["u"]
        == "x^2*y - 2*y - 3"
    )


def test_a_certificate_keeps_the_answer(tmp_path):
    answer = exactpde.solve(
        model="stokes", source=["y*sin(x)", "pi"], parameters={"mu": "symbol"}, check=False
    )
    path = answer.save(tmp_path / "flow.cert.json")
    proof, loaded = exactpde.check(path), exactpde.load(path)
    assert (proof.claim, proof.assumptions, proof.digest) == (
        "solution",
        ("mu != 0",),
        answer.digest,
    )
    assert dict(loaded) == dict(answer)
    assert loaded.save(tmp_path / "again.cert.json").read_bytes() == path.read_bytes()


def test_a_wrong_answer_is_never_saved(tmp_path, monkeypatch):
    from exactpde.solvers.systems import particular as systems

    monkeypatch.setattr(systems, "right_inverse", lambda symbol: lambda source: source)
    answer = exactpde.solve("lap(u) = x", check=False)
    with pytest.raises(exactpde.ExactPDEError, match="checker refused") as raised:
        answer.save(tmp_path / "wrong.cert.json")
    assert raised.value.exit_status == 5
    assert not list(tmp_path.iterdir())


def test_check_raises_for_a_false_certificate_and_for_another_problem(tmp_path):
    path = exactpde.solve("lap(u) = 8*x").save(tmp_path / "u.cert.json")
    assert exactpde.check(path, problem={"equations": "u_yy + u_xx = 8x"}).claim == "solution"
    with pytest.raises(exactpde.RefutedError, match="another problem"):
        exactpde.check(path, problem={"equations": "lap(u) = -8*x"})
    path.write_text(path.read_text().replace('"8"', '"9"'))
    with pytest.raises(exactpde.RefutedError, match="coefficient of x is 8, not 9"):
        exactpde.check(path)


def test_latex_in_a_notebook():
    assert exactpde.solve("u_x + 2*u = pi")["u"]._repr_latex_() == r"$\frac{1}{2} \pi$"


@pytest.mark.parametrize(
    ("k", "meant"),
    [
        (mpmath.mpf(2**52 + 1), "2^52 + 1"),
        (mpmath.mpf(2) ** -60, "2^-60"),
        (mpmath.mpf("-0.1"), "-1/10"),
        (mpmath.mpf(0), "0"),
        (gmpy2.mpfr("0.1"), "1/10"),
        (sp.Float(0.1) * x**2, "x^2/10"),
        (mpmath.pi, "pi"),
        (mpmath.e, "exp(1)"),
        (sp.GoldenRatio, "(1 + sqrt(5))/2"),
        (sp.CRootOf(x**3 - x - 1, 1), "root(s^3 - s - 1, -0.66 - 0.56*i)"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_values_are_not_cut_to_their_printed_digits(k, meant):
    assert exactpde.solve("u = k", parameters={"k": k})["u"] == meant


@pytest.mark.parametrize(
    "k", [mpmath.mpf(1) / 3, gmpy2.mpfr(1) / 3, sp.Float(1 / 3), np.float32(1 / 3)]
)
def test_any_rounded_float_gets_a_warning(k):
    with pytest.warns(UserWarning, match="looks rounded"):
        exactpde.solve("u = k", parameters={"k": k})
