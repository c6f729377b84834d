"""Small certificates of version 2 without nodes: valid ones, and edits that spoil them."""

import copy
import json
from importlib.resources import files

import pytest
from certificate_cases import _locate, verdict
from gmpy2 import mpq
from jsonschema import Draft202012Validator

from exactpde.checker.core.budget import metered
from exactpde.checker.core.polynomial import HALF, ZERO, Poly, dot, total
from exactpde.checker.core.refusals import PastLimitError

SCHEMA = json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
ONE, MINUS, X, Y = {"1": "1"}, {"1": "-1"}, {"x": "1"}, {"y": "1"}
I, PI = {"name": "i", "kind": "i"}, {"name": "pi", "kind": "pi"}  # noqa: E741
K = {"name": "k", "kind": "symbol", "sample": "2"}
EXP = {"name": "E", "kind": "exp", "argument": X}
DROP = object()


def certificate(variables, operators, degree, basis, rows, norms=None, constants=(), **space):
    statement = {
        "variables": list(variables),
        "unknowns": ["u"],
        "constants": list(constants),
        "functions": [],
        "equations": [{"operator": {"u": operator}, "source": {}} for operator in operators],
        "space": {"degrees": {"u": str(degree)}, "exponents": [{}]} | space,
    }
    solution = {"basis": [[{"u": element} for element in family] for family in basis]}
    return {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "basis",
        "statement": statement,
        "solution": solution | ({} if norms is None else {"norms": norms}),
        "residual": [],
        "witness": {"completeness": rows},
        "origin": {},
    }


def edited(document, edits):
    """A path may start with `space`, which stands for `statement/space`."""
    document = copy.deepcopy(document)
    for path, value in edits.items():
        parent, key = _locate(document, "statement/" * path.startswith("space") + path)
        if value is DROP:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(value)
    return document


LAPLACE = [{"x^2": ONE, "y^2": ONE}]
VALID = {
    # u''' = 0, with the Legendre polynomials.
    "box": certificate(
        "x", [{"x^3": ONE}], 2, [[ONE, X, {"x^2": "1", "1": "-1/3"}]], [[]],
        [{"1": "2"}, {"1": "2/3"}, {"1": "8/45"}], orthogonal={"box": [[MINUS, ONE]]},
    ),
    # The unit disc, sheared along x and moved up by 1.
    "ellipse": certificate(
        "xy", LAPLACE, 1, [[ONE, {"x": "1", "1": "-1"}, {"y": "1", "x": "-1/2", "1": "-1/2"}]],
        [[]], [{"pi": "1"}, {"pi": "1/2"}, {"pi": "1/8"}], [PI],
        orthogonal={"centres": [Y, ONE], "radii": [ONE, ONE]},
    ),
    # The integral of (y - i x)^2 over the disc is 0, and that of its squared modulus is pi/2.
    "complex": certificate(
        "xy", [{"x": ONE, "y": {"i": "1"}}], 1, [[ONE, {"y": "1", "i*x": "-1"}]], [[[ONE]]],
        [{"pi": "1"}, {"pi": "1/2"}], [I, PI], orthogonal={"centres": [{}, {}], "radii": [ONE] * 2},
    ),
    "lowest": certificate(
        "xy", LAPLACE, 2, [[{"x*y": "1"}, {"y^2": "1", "x^2": "-1"}]], [[[ONE]]], lowest="2"
    ),
    # x u' = 2 u
    "euler": certificate(
        "x", [{"x": X, "1": {"1": "-2"}}], 3, [[{"x^2": "1"}]],
        [[[{"1": "-1/2"}], [{"x": "-1"}], [{"x^3": "1"}]]],
    ),
    # u_xx = u and u_y = 0
    "general": certificate(
        "xy", [{"x^2": ONE, "1": MINUS}, {"y": ONE}], 0, [[ONE], [ONE]],
        {"rows": [[ONE, {}], [{}, ONE]], "distinct": [X]}, exponents=[X, {"x": "-1"}], general=True,
    ),
}  # fmt: skip
VALID["symbolic"] = edited(
    VALID["general"],
    {
        "statement/constants": [K, {"name": "r", "kind": "reciprocal", "argument": {"k": "1"}}],
        "statement/equations/0/operator/u/1": {"k^2": "-1"},
        "space/exponents": [{"k*x": "1"}, {"k*x": "-1"}],
        "witness/completeness/distinct": [{"r*x": "1/2"}],
    },
)
VALID["source"] = edited(
    VALID["general"],
    {
        "claim": "solution",
        "statement/equations/0/source": X,
        "solution/values": {"u": {"x": "-1"}},
        "residual": [{}, {}],
    },
)
VALID["none"] = edited(
    VALID["euler"],
    {
        "claim": "no-solution",
        "statement/equations/0/source": {"x^2": "1"},
        "solution": {},
        "witness": {"dual": [{"x^2": "1"}]},
    },
)
# x u' + x u = 2 u has the solution x^2 exp(-x).
VALID["shifted"] = edited(
    VALID["euler"],
    {"statement/equations/0/operator/u/1": {"1": "-2", "x": "1"}, "space/exponents": [{"x": "-1"}]},
)


def slanted(*constants):
    """The edits for u_x = c u_y on the disc, with the norm that y + c x has if c is real."""
    return {
        "statement/constants": [I, PI, *constants],
        "statement/equations/0/operator/u/y": {"c": "-1"},
        "solution/basis/0/1/u": {"y": "1", "c*x": "1"},
        "solution/norms/1": {"pi": "1/4", "pi*c^2": "1/4"},
    }


def constant(kind, argument, name="c"):
    degree = {"degree": "2"} if kind == "radical" else {}
    return {"name": name, "kind": kind, "argument": argument} | degree


VALID["real root"] = edited(VALID["complex"], slanted(constant("radical", {"1": "2"})))
VALID["real symbol"] = edited(VALID["complex"], slanted(K, constant("exp", {"k": "1"})))
SAYS = {
    "box": "L2 on -1 < x < 1\nthe squared norms are 2, 2/3, 8/45\n",
    "ellipse": "L2 on (x - y)^2 + (y - 1)^2 < 1",
    "complex": "they are orthogonal there",
    "lowest": "modulo those below the lowest degree (dimension 2)",
    "euler": "x*diff(u, x) - 2*u = 0",
    "general": "all smooth homogeneous solutions (dimension 2)",
    "symbolic": "assuming k != 0",
    "source": "satisfies these exactly; the stored elements, times their factors",
    "none": "no polynomial in this space solves",
    "shifted": "dimension 1 for the factor exp(-x)",
    "real root": "orthogonal",
    "real symbol": "for every real k",
}
BOX, ROUND, ROWS = "space/orthogonal/box", "space/orthogonal/centres", "witness/completeness"
TWICE = {"space/exponents/1": {"c*x": "1/2"}}  # the root of 4, which algebra does not know to be 2
SPOILED = [
    ("box", {"solution/norms/1": ONE}, "the squared norm of element 1"),
    ("box", {"solution/basis/0/2/u": {"x^2": "1"}}, "the inner product of elements 0 and 2"),
    ("box", {f"{BOX}/0": [ONE, MINUS]}, "a side of the box"),
    ("box", {f"{BOX}/0/1": X}, "expected a constant"),
    ("box", {BOX: []}, "box must have 1 entries"),
    ("box", {"space/orthogonal/radii": []}, "unknown key 'radii'"),
    ("box", {"solution/norms/2": DROP}, "norms must have 3 entries"),
    ("box", {"solution/norms": DROP}, "lacks the key norms"),
    ("box", {"space/orthogonal": DROP}, "unknown key 'norms'"),
    ("box", {"space/exponents": [X]}, "no exponential factor"),
    ("box", {"statement/constants": [I], f"{BOX}/0": [{"i": "1"}, {"i": "1", "1": "2"}]},
     "i cannot be shown to be real"),
    ("ellipse", {f"{ROUND}/1": X}, "affine in the later variables"),
    ("ellipse", {f"{ROUND}/0": X}, "affine in the later variables"),
    ("ellipse", {f"{ROUND}/0": {"y^2": "1"}}, "affine in the later variables"),
    ("ellipse", {f"{ROUND}/0": ONE}, "the squared norm of element 1"),
    ("ellipse", {"space/orthogonal/radii": [MINUS, MINUS]}, "a radius"),
    ("complex", {"solution/norms/1": {}}, "the squared norm of element 1"),
    ("complex", slanted(constant("exp", {"i": "1"})), "cannot be shown to be real"),
    ("complex", slanted(K, constant("exp", {"i*k": "1"})), "i cannot be shown to be real"),
    ("complex", slanted(K, constant("radical", {"k": "1"})), "k cannot be shown to be positive"),
    ("lowest", {"solution/basis/0/0/u": X}, "below the lowest degree"),
    ("lowest", {"solution/basis/0/0/u": {"x*y^2": "1", "x^3": "-1/3"}}, "past the stated degree"),
    ("lowest", {"solution/basis/0/0": DROP}, "has 1 elements, not 2"),
    ("lowest", {"space/lowest": "1"}, "has 2 elements, not 4"),
    ("lowest", {"space/lowest": "3"}, "past the degree"),
    ("lowest", {"space/lowest": "0"}, "at least 1"),
    ("lowest", {"claim": "enclosure"}, "bad claim"),
    ("lowest", {"statement/space": DROP}, "needs nodes or a space"),
    ("euler", {"solution/basis/0/0/u": X}, "element 0, equation 1"),
    ("euler", {f"{ROWS}/0/2": DROP}, "has 1 elements, not 2"),
    ("euler", {f"{ROWS}/0/2": [{"x": "-1"}]}, "has 1 elements, not 2"),
    ("euler", {f"{ROWS}/0/2": [{"x^3": "2"}]}, "the lowest term for completeness"),
    ("euler", {f"{ROWS}/0/+": [{"x^2": "1"}], "solution/basis/0": []}, "the zero functional"),
    ("euler", {"statement/functions": [EXP], "statement/equations/0/operator/u/x": {"E": "1"}},
     "a coefficient is no polynomial"),
    ("shifted", {"space/exponents": [X]}, "element 0, equation 1"),
    ("none", {"space/lowest": "1"}, "unknown key 'lowest'"),
    ("none", {"witness": {"row": [ONE], "probe": {"x^2": "1/2"}}}, "needs constant coefficients"),
    ("none", {"statement/surfaces": []}, "says nothing about surfaces"),
    ("general", {"space/general": False}, "general must be true"),
    ("general", {"space/lowest": "1"}, "general does not go with"),
    ("general", {"space/exponents/1": {"x": "2"}}, "element 0, equation 1"),
    ("general", {"solution/basis/1": []}, "has 1 elements, not 2"),
    ("general", {f"{ROWS}/rows/1": DROP}, "every derivative of u by y"),
    ("general", {f"{ROWS}/rows/1": [{}, X]}, "every derivative of u by y"),
    ("general", {f"{ROWS}/rows/0": [X, {}]}, "has 2 elements, not 3"),
    ("general", {f"{ROWS}/rows/0": [MINUS, {}]}, "the highest term for completeness"),
    ("general", {f"{ROWS}/rows/+": [{}, {}]}, "the zero operator"),
    ("general", {f"{ROWS}/distinct": []}, "distinct must have 1 entries"),
    ("general", {f"{ROWS}/distinct": [Y]}, "two exponents may be equal"),
    ("general", {"statement/constants": [constant("radical", {"1": "4"})], **TWICE},
     "two exponents may be equal"),
    ("general", {"statement/equations/1/operator/u/y": X}, "needs constant coefficients"),
    ("symbolic", {f"{ROWS}/distinct": [X]}, "the probe on a difference of exponents"),
    ("source", {"solution/values/u": X}, "equation 1"),
]  # fmt: skip


def judged(document):
    return verdict(json.dumps(document).encode())


@pytest.mark.parametrize("name", VALID)
def test_valid(name):
    word, statement = judged(VALID[name])
    assert word == "PROVED", statement
    assert SAYS[name] in statement
    Draft202012Validator(SCHEMA).validate(VALID[name])


@pytest.mark.parametrize(("name", "edits", "reason"), SPOILED)
def test_spoiled(name, edits, reason):
    word, message = judged(edited(VALID[name], edits))
    assert word != "PROVED"
    assert reason in message


@pytest.mark.parametrize("name", VALID)
def test_version_1_refuses_them(name):
    word, message = judged(VALID[name] | {"version": 1})
    assert word == "MALFORMED"
    assert "space has the unknown key" in message or "needs constant coefficients" in message


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        ("lowest", {"version": 1}),
        ("general", {"space/general": "true"}),
        ("general", {f"{ROWS}/distinct": DROP}),
        ("box", {f"{BOX}/0": [ONE]}),
        ("ellipse", {ROUND: DROP}),
        ("none", {"space/lowest": "1"}),
        ("euler", {"statement/space": DROP}),
    ],
)
def test_wrong_shapes_do_not_fit_the_schema(name, edits):
    assert not Draft202012Validator(SCHEMA).is_valid(edited(VALID[name], edits))


def test_a_sum_of_products_agrees_with_the_products():
    x, y = Poly.generator(0), Poly.generator(1, -2)
    third, half = Poly.number(mpq(1, 3)), Poly.number(mpq(-1, 2))
    with metered():
        pairs = [(x - third, -(y + half)), (half * y, x + x * y), (ZERO, x), (-x, x * third)]
        assert not dot(pairs) - total(a * b for a, b in pairs)
        assert dot(pairs) and not dot([])
        with pytest.raises(PastLimitError):
            dot([(Poly.generator(0, HALF - 1), x)])
