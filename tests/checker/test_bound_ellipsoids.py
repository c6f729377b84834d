"""The claim `approximation` on ellipsoids, on certificates that are written without the product."""

import json
import random
from fractions import Fraction
from importlib.resources import files
from itertools import product

import mpmath as mp
import pytest
import sympy as sp
from formula_certificates import Nodes, edited
from gmpy2 import mpq
from jsonschema import Draft202012Validator

from exactpde.checker.bounds.orthogonal import faber_waves, laplacian, monomials
from exactpde.checker.bounds.series import from_rationals
from exactpde.checker.core.refusals import MalformedError, RejectedError
from exactpde.checker.verify import verify

VALIDATOR = Draft202012Validator(
    json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
)
HUGE, TINY = "1" + "0" * 200, "1/1" + "0" * 20
BALL = {"variables": "xyz", "domain": "1 - x^2 - y^2 - z^2"}
ELLIPSE = {"domain": "1 - x^2/4 - y^2", "axes": "2 0, 0 1"}
TORSION = {"source": "-4", "polynomial": [["1/3", "0", "-1/3"], [], ["-1/2"]]}


def cut(depth, order="8", parts=2):
    return [cut(depth - 1, order, parts) for _ in range(parts)] if depth else order


def certificate(data="0", source="0", bound=HUGE, *, variables="xy", **keys):
    """The domain is where its formulas are positive, and the unit disc unless it is given."""
    node, count = Nodes(["u"]), len(variables)
    domain = keys.get("domain", "1 - x^2 - y^2").split(",")
    operator = " + ".join(f"diff(u, {x}, {x})" for x in variables)
    condition = {
        "left": node("u"),
        "right": node(data),
        "on": [node(keys.get("face", domain[0])), node("0")],
        "within": [node(keys["within"])] if "within" in keys else [],
    }
    statement = {
        "variables": list(variables),
        "unknowns": ["u"],
        "equations": [{"left": node(operator), "right": node(source)}],
        "conditions": [condition] * keys.get("conditions", 1),
        "domain": {"positive": list(map(node, domain))},
        "nodes": node.take(),
    }
    given = {"values": {"u": node(keys["candidate"])}} if "candidate" in keys else {}
    given = given and given | {"nodes": node.take()}
    identity = [[str(int(j == k)) for j in range(count)] for k in range(count)]
    function = {
        "shape": "ellipsoid",
        "centre": keys.get("centre", "0 " * count).split(),
        "axes": [row.split() for row in keys["axes"].split(",")] if "axes" in keys else identity,
        "unit": "1",
        "polynomial": keys.get("polynomial", []),
    }
    function |= {"harmonic": keys["harmonic"]} if "harmonic" in keys else {}
    function |= {"formula": node(keys["formula"])} if "formula" in keys else {}
    stored = {"function": function, "nodes": node.take()}
    cells = {key: keys[key] for key in ("surface", "inside") if key in keys}
    hints = {"boundary": cells, "order": "2"}
    document = {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "approximation",
        "statement": statement,
        "solution": (given or stored) | {"bounds": {"u": [bound]}},
        "residual": [HUGE] * (1 + len(statement["conditions"])),
        "witness": {"order": "8", "bits": "96", "nodes": [], "hints": hints} | (given and stored),
        "origin": {},
    }
    return edited(json.loads(json.dumps(document)), keys)


def proved(document):
    return verify(document).estimate.errors["u"][0].high


EXACT = {
    "torsion": TORSION,
    "torsion, in cells": TORSION | {"surface": cut(2), "inside": [cut(1, parts=4)]},
    "a face that is a multiple": TORSION | {"face": "pi*(x^2 + y^2) - pi"},
    "a quadratic whose higher powers cancel": TORSION
    | {"domain": "1 - x^2 - y^2 + (x*(x + 1)*(x - 1)*(x + 2) - x^4 - 2*x^3 + x^2 + 2*x)/10^30"},
    "a formula": {"data": "exp(x)*sin(y)", "formula": "exp(x)*sin(y)"},
    "a harmonic part": {"data": "x^2 - y^2 - 2*x*y", "harmonic": [["0", "0"]] * 2 + [["1", "1"]]},
    "on an ellipse": ELLIPSE
    | {"data": "4*(x^2 - y^2)/9", "harmonic": [["1/3", "0"], ["0", "0"], ["1", "0"]]},
    "data with a pole inside": {
        "data": "x/sqrt(x^2 + y^2)",
        "polynomial": [["0", "1"]],
        "surface": cut(2, "36"),
    },
    "a moved ball": BALL
    | {
        "domain": "4 - (x - 1)^2 - y^2 - z^2",
        "centre": "1 0 0",
        "axes": "0 2 0, 2 0 0, 0 0 2",
        "data": "y*z",
        "polynomial": [[], [["0", "4"]]],
    },
    "a candidate": TORSION | {"candidate": "1 - x^2 - y^2"},
}


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_solution_has_a_tiny_bound(name):
    document = certificate(bound=TINY, **EXACT[name])
    VALIDATOR.validate(document)
    assert verify(document).bounds == {"u": [mpq(TINY)]}


SPIKE = "exp(-10^6*(y - 1/3)^2)"
# Each has its true largest error, which the bound must reach and should not pass by much.
WRONG = {
    "the boundary value": ({"data": "x"}, 1),
    "the source, by the barrier": ({"source": "1"}, "1/4"),
    "the source in an ellipse": (ELLIPSE | {"source": "1"}, "2/5"),
    "the source in a ball": (BALL | {"source": "1"}, "1/6"),
    "a coefficient": (TORSION | {"set": {"solution/function/polynomial/0/0": "7/12"}}, "1/4"),
    "the unit": (TORSION | {"set": {"solution/function/unit": "2"}}, 1),
    "the harmonic part": ({"harmonic": [["0", "0"], ["0", "1"]]}, 1),
    "the lower half of the circle": ({"data": "1 - y", "surface": cut(4)}, 2),
    "the far side of the sphere": (BALL | {"data": "1 - z", "surface": [cut(2, "4", 4)] * 2}, 2),
    "an imaginary value": ({"data": "i"}, 1),
    "a formula that is not harmonic": ({"formula": "1 - x^2 - y^2"}, 1),
    "a candidate": (TORSION | {"candidate": "2*(1 - x^2 - y^2)"}, 1),
    "a candidate beside a formula": ({"data": "x", "formula": "x", "candidate": "x + 1"}, 1),
    "data on a larger circle": ({"domain": "441/400 - x^2 - y^2", "data": "x"}, "21/20"),
    "a source in a larger disc": ({"domain": "441/400 - x^2 - y^2", "source": "4"}, "441/400"),
    "a polynomial on a larger circle": (
        {"domain": "441/400 - x^2 - y^2", "polynomial": [["0", "1"]]},
        "21/20",
    ),
    "a harmonic part on a larger circle": (
        {"domain": "441/400 - x^2 - y^2", "harmonic": [["0", "0"], ["1", "0"]]},
        "21/20",
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_bound_covers_the_true_error(name):
    keys, error = WRONG[name]
    assert mpq(error) <= proved(certificate(**keys)) <= 1.5 * mpq(error)
    with pytest.raises(RejectedError, match="within its bound"):
        verify(certificate(bound=str(mpq(error) * mpq(999, 1000)), **keys))


@pytest.mark.parametrize("depth", [3, 6])
def test_a_spike_between_the_middles_of_cells_is_seen(depth):
    with pytest.raises(RejectedError):
        verify(certificate(SPIKE, bound="99/100", surface=cut(depth)))


FALSE = {
    "a pole on the surface": ({"data": "1/(1 - x)", "surface": cut(4)}, "data are continuous"),
    "a hidden pole on the surface": ({"data": "y/y", "surface": cut(4)}, "data are continuous"),
    "a jump on the surface": ({"data": "sign(y)", "surface": cut(4)}, "data are continuous"),
    "a cut across the surface": ({"data": "0*sqrt(x + i*y)", "surface": cut(3)}, "continuous"),
    "a root of both signs": ({"data": "0*sqrt(x)", "surface": cut(3)}, "continuous"),
    "a logarithm of a square": ({"data": "0*log(x^2)", "surface": cut(3)}, "continuous"),
    "an inverse root of a square": ({"data": "0*(x^2)^(-1/2)", "surface": cut(3)}, "continuous"),
    "data past all limits": ({"data": "exp(10^6 + x)"}, "continuous"),
    "a hidden pole inside": ({"source": "0/(x^2 + y^2)"}, "closed domain"),
    "a hidden pole near the edge": ({"source": "0/(y + 99/100)"}, "closed domain"),
    "a formula with a pole": ({"formula": "0*log(x^2 + y^2)"}, "closed domain"),
    "a candidate with a pole": ({"candidate": "0/x"}, "closed domain"),
    "a candidate beside a harmonic part": (
        {"candidate": "0", "data": "x", "harmonic": [["0", "0"], ["1", "0"]]},
        "harmonic part",
    ),
    "a hyperbola": ({"domain": "1 - x^2 + y^2/1000"}, "the stored ellipsoid"),
    "a hyperboloid": (BALL | {"domain": "1 - x^2 - y^2 + z^2"}, "the stored ellipsoid"),
    "a cylinder": (BALL | {"domain": "1 - x^2 - y^2"}, "the stored ellipsoid"),
    "a paraboloid": (BALL | {"domain": "1 - x^2 - y^2 - z/100"}, "the stored ellipsoid"),
    "flat axes": ({"axes": "1 0, 0 0"}, "the stored ellipsoid"),
    "an inequality that is not real": ({"domain": "1 - x^2 - y^2 + i*x/100"}, "stored ellipsoid"),
    "the outside": ({"domain": "x^2 + y^2 - 1"}, "centre is in the domain"),
    "a second component": ({"domain": "1 - x^2 - y^2 + x^4/10^30"}, "degree 2"),
    "a slit": ({"domain": "y/y - x^2 - y^2", "face": "1 - x^2 - y^2"}, "polynomials"),
    "a half disc": ({"domain": "1 - x^2 - y^2, y"}, "one inequality"),
    "a polygon too": (
        {"set": {"statement/domain/polygon": [["0", "0"], ["1", "0"], ["0", "1"]]}},
        "one inequality",
    ),
    "four dimensions": ({"variables": "xyzw", "domain": "1 - x^2 - y^2 - z^2 - w^2"}, "dimensions"),
    "half of the surface": ({"within": "y"}, "whole surface"),
    "another surface": ({"face": "1 + 1/10^40 - x^2 - y^2"}, "whole surface"),
    "a surface that is everywhere": ({"face": "0"}, "whole surface"),
    "a surface with a hole": ({"face": "y/y - x^2 - y^2"}, "polynomials"),
    "no condition": ({"conditions": 0}, "whole surface"),
    "two conditions": ({"conditions": 2}, "whole surface"),
    "axes too coarse for the degree": (
        {"domain": "101/100 - x^2 - y^2", "harmonic": [["0", "0"]] * 30 + [["1", "0"]]},
        "close to those",
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_certificate_is_rejected_whatever_its_bound(name):
    keys, reason = FALSE[name]
    with pytest.raises(RejectedError, match=reason):
        verify(certificate(**keys))


def test_data_may_have_a_kink():
    assert 1 <= proved(certificate("abs(x)", surface=cut(4))) < 1.1


MALFORMED = {
    "a half of the circle left out": ({"surface": ["8"]}, "must have 2 entries"),
    "a cell left out": ({"inside": [["8", "8", "8"]]}, "must have 4 entries"),
    "a cell without an order": ({"surface": ["8", []]}, "must have 2 entries"),
    "an order of zero": ({"surface": "0"}, "at least 1"),
    "too many cells": ({"surface": cut(11, "1")}, "limit on boxes"),
    "unknown cells": ({"set": {"witness/hints/boundary/edge": "8"}}, "unknown key"),
    "a short centre": ({"centre": "0"}, "must have 2 entries"),
    "one axis": ({"axes": "1 0"}, "must have 2 entries"),
    "a flat list": ({"polynomial": ["1"]}, "must be a list"),
    "a huge degree": ({"polynomial": [["0"] * 502]}, "limit on degree"),
    "a huge harmonic degree": ({"harmonic": [["0", "0"]] * 502}, "limit on degree"),
    "a real coefficient alone": ({"harmonic": [["1"]]}, "must have 2 entries"),
    "a mirrored frame": ({"harmonic": [["1", "0"]], "axes": "0 1, 1 0"}, "determinant"),
    "a harmonic part in space": (BALL | {"harmonic": []}, "unknown key"),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_certificate_is_refused(name):
    keys, reason = MALFORMED[name]
    with pytest.raises(MalformedError, match=reason):
        verify(certificate(**keys))


def test_the_stored_polynomials_are_products_of_gegenbauer_polynomials():
    x, y, z = s = sp.symbols("x y z")
    for a, b, c in [(2, 1, 3), (0, 3, 2), (3, 2, 0)]:
        entries = [[]] * c + [[[]] * b + [["0"] * a + ["1"]]]
        first, second = sp.sqrt(1 - x**2), sp.sqrt(1 - x**2 - y**2)
        expected = sp.chebyshevt(c, z / second) * second**c
        for n, weight, t, scale in ((b, c + sp.S.Half, y, first), (a, b + c + 1, x, 1)):
            expected *= scale**n * sp.gegenbauer(n, weight, t / scale) / sp.gegenbauer(n, weight, 1)
        terms = sp.Poly(sp.expand(sp.cancel(expected)), *s).as_dict()
        assert monomials(entries, 3) == {key: mpq(str(value)) for key, value in terms.items()}


def test_the_laplacian_is_taken_in_the_variables():
    x, axes = sp.Matrix(sp.symbols("x y z")), [[0, 2, 1], [1, 1, 0], [3, 0, 5]]
    s, terms = sp.Matrix(axes).inv() * x, {(2, 1, 1): mpq(3), (0, 3, 0): mpq(1), (1, 0, 2): mpq(-2)}

    def value(terms):
        return sum(sp.Rational(str(c)) * sp.prod(map(pow, s, key)) for key, c in terms.items())

    found = laplacian(terms, [list(map(mpq, row)) for row in axes])
    assert sp.expand(value(found) - sum(value(terms).diff(name, 2) for name in x)) == 0


def _at(series, factor):
    terms = (int(c) * mp.fprod(map(factor, range(9), key)) for key, c in series.terms.items())
    return mp.fsum(terms) / 2**series.bits


def _wave(angle, k):
    return mp.cos(k * angle) if k >= 0 else mp.sin(-k * angle)


@pytest.mark.parametrize(("seed", "bits", "order"), list(product(range(3), (6, 80), (2, 30))))
def test_a_polynomial_keeps_within_its_error_from_one_series_to_the_next(seed, bits, order):
    pick = random.Random(seed).randint
    terms = {(pick(0, 4), pick(0, 4), pick(0, 4)): mpq(pick(-999, 999), 7) for _ in range(9)}
    middles, half = [mpq(pick(-30, 30), 10) for _ in range(2)], mpq(1, 8)
    waves = from_rationals(terms, bits).on_sphere(3)
    powers = waves.in_cell(middles, half, order)
    with mp.workprec(200):
        for t in product((-1, mp.mpf(1) / 3, 1), repeat=2):
            a, b = angles = [
                mp.mpmathify(Fraction(str(m))) + v / mp.mpf(8) for m, v in zip(middles, t)
            ]
            s = mp.cos(a), mp.sin(a) * mp.cos(b), mp.sin(a) * mp.sin(b)
            true = mp.fsum(int(7 * c) * mp.fprod(map(pow, s, key)) for key, c in terms.items()) / 7
            for series, factor in (
                (waves, lambda j, k, angles=angles: _wave(angles[j], k)),
                (powers, lambda j, k, t=t: t[j] ** k),
                (powers.as_cosines(2), lambda j, k, t=t: mp.chebyt(k, t[j])),
            ):
                assert abs(_at(series, factor) - true) * 2**bits <= int(series.error)
    assert bits < 80 or order < 30 or powers.error < 2**30


def test_the_harmonic_part_is_a_sum_of_faber_polynomials():
    axes, entries = (
        [[mpq(2), mpq(1)], [mpq(-1), mpq(1)]],
        [["1", "5"], ["2", "-1"], ["0", "3"], ["4", "1"]],
    )
    series = faber_waves(entries, mpq(1, 2), axes, 100)
    with mp.workprec(200):
        p, q, angle = mp.mpc(3, -2) / 2, mp.mpc(1, 0) / 2, mp.mpf(7) / 10
        w = mp.mpc(2 * mp.cos(angle) + mp.sin(angle), mp.sin(angle) - mp.cos(angle)) / p
        faber = [2, w, w * w - 2 * q / p, w**3 - 3 * w * q / p]
        true = mp.fsum(mp.mpc(*entry) * value for entry, value in zip(entries, faber)).real / 2
        assert (
            abs(_at(series, lambda _, k: _wave(angle, k)) - true) * 2**100 <= series.error < 2**12
        )
