"""Certificates of approximations on polygons: true ones, and ones that break an obligation."""

import json
from fractions import Fraction
from importlib.resources import files
from itertools import pairwise
from types import SimpleNamespace

import mpmath as mp
import pytest
import sympy as sp
from jsonschema import Draft202012Validator

from exactpde.checker.bounds.harmonics import Corner
from exactpde.checker.core.refusals import MalformedError, RejectedError
from exactpde.checker.numbers.intervals import Rounding
from exactpde.checker.verify import verify

VALIDATOR = Draft202012Validator(
    json.loads(files("exactpde").joinpath("certificate.schema.json").read_text())
)
x, y, z = sp.symbols("x y z")
u = sp.Function("u")(x, y)
LAPLACIAN = u.diff(x, 2) + u.diff(y, 2)
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
ELL = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
CUP = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
FENCE = [x, 1 - x, y, 1 - y]
HALF, SPIKE = sp.Rational(1, 2), 1 / (1 + 10**6 * (x - sp.Rational(3, 7)) ** 2)


def add_node(nodes, value):
    value = sp.sympify(value)
    if value == u:
        entry = ["unknown", "u"]
    elif isinstance(value, sp.Derivative):
        *inner, last = value.variables
        entry = ["diff", last.name, add_node(nodes, sp.Derivative(u, *inner) if inner else u)]
    elif isinstance(value, sp.Subs):
        entry = ["at", "x", add_node(nodes, value.expr), add_node(nodes, value.point[0])]
    elif value.is_Rational:
        entry = ["number", str(value)]
    elif value.is_Atom:
        entry = ["name", "i" if value == sp.I else str(value)]
    else:
        kinds = {sp.Add: ["sum"], sp.Mul: ["product"], sp.Pow: ["power"]}
        head = kinds.get(value.func, ["call", value.func.__name__.lower()])
        entry = [*head, *(add_node(nodes, part) for part in value.args)]
    nodes.append(entry)
    return len(nodes) - 1


def faces_of(corners, data=0):
    """Each is the left side, the data, the surface and what is positive on the face."""
    found = []
    for (a, b), (c, d) in pairwise([*corners, corners[0]]):
        within = [
            (x - p) * (r - p) + (y - q) * (s - q) for p, q, r, s in ((a, b, c, d), (c, d, a, b))
        ]
        found.append((u, data, (x - a) * (d - b) - (y - b) * (c - a), within))
    return found


def series(kind, centre, real, scale="1"):
    parts = {"real": real, "imaginary": ["0"] * len(real)}
    return {"kind": kind, "centre": list(map(str, centre)), "scale": scale, **parts}


def corner(index, scale, **keys):
    plain = {"phase": "0", "exponent": "2/3", "powers": ["1"], "step": "2", "logs": []}
    return {"corner": str(index), "scale": list(map(str, scale)), **plain, **keys}


def certificate(
    corners=SQUARE,
    *,
    polygon=None,
    positive=(),
    faces=None,
    equation=(LAPLACIAN, 0),
    formula=0,
    candidate=None,
    cuts=("1/4", "1/2", "3/4"),
    bound="1000",
    residual="1000",
    variables="xy",
    order=1,
    **function,
):
    nodes, faces = [], faces_of(corners) if faces is None else faces

    def node(value):
        return add_node(nodes, value)

    statement = {
        "variables": list(variables),
        "unknowns": ["u"],
        "equations": [{"left": node(equation[0]), "right": node(equation[1])}],
        "conditions": [
            {"left": node(left), "right": node(data), "within": list(map(node, within))}
            | ({} if surface is None else {"on": [node(surface), node(0)][::order]})
            for left, data, surface, within in faces
        ],
        "domain": {"positive": list(map(node, positive))},
    }
    if polygon := (corners if polygon is None else polygon):
        statement["domain"]["polygon"] = [list(map(str, point)) for point in polygon]
    stored = {"shape": "polygon", "unit": "1", "series": [], "singular": []}
    stored |= {"corners": [list(map(node, point)) for point in corners], "formula": node(formula)}
    solution = {"nodes": [], "bounds": {"u": [str(bound)]}}
    hints = {"boundary": [list(cuts)] * len(corners), "goal": str(bound), "order": "4"}
    witness = {"nodes": [], "order": "8", "bits": "64", "hints": hints}
    (solution if candidate is None else witness)["function"] = stored | function
    if candidate is not None:
        solution["values"] = {"u": node(candidate)}
    return {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "approximation",
        "statement": statement | {"nodes": nodes},
        "solution": solution,
        "residual": [residual] * (1 + len(faces)),
        "witness": witness,
        "origin": {},
    }


def with_face(k, *, left=u, data=0, surface=..., within=None):
    faces = faces_of(SQUARE)
    own = faces[k]
    faces[k] = (
        left,
        data,
        own[2] if surface is ... else surface,
        own[3] if within is None else within,
    )
    return faces


BUBBLE = x * (1 - x) * y * (1 - y)
TRUE = {
    "the zero function": {"bound": 0},
    "the other way round": {"corners": ELL[::-1], "singular": [corner(2, ("-1/4", "1/4"))]},
    "a collinear corner": {"corners": [(0, 0), (HALF, 0), *SQUARE[1:]]},
    "inequalities": {"polygon": [], "positive": [*FENCE, 2 - x - y]},
    "irrational corners": {
        "corners": [(0, 0), (sp.pi, 0), (0, sp.sqrt(2))],
        "polygon": [],
        "positive": [x, y, 1 - x / sp.pi - y / sp.sqrt(2)],
    },
    "another spelling": {
        "equation": (sp.pi * (3 - LAPLACIAN), sp.pi),
        "faces": [(2 * u - x**2, x**2, *face[2:]) for face in faces_of(SQUARE)],
        "formula": x**2,
        "bound": "1/1000000",
    },
    "a pole in a notch": {"corners": ELL, "series": [series("pole", (2, 2), ["0", "1"])]},
    "a pole level with an edge": {"corners": ELL, "series": [series("pole", (-1, 1), ["0", "1"])]},
    "a cut through a slot": {"corners": CUP, "singular": [corner(5, ("-1/16", "1/4"))]},
    "a barrier": {"equation": (LAPLACIAN, 1), "bound": "13/100"},
    "a candidate": {"candidate": BUBBLE, "bound": "1/15"},
    "a source with a pole in a notch": {
        "corners": ELL,
        "equation": (LAPLACIAN, 1 / ((x - 2) ** 2 + (y - 2) ** 2)),
    },
}
INSIDE = 1 / ((x - HALF) ** 2 + (y - HALF) ** 2)
HIDDEN_POLE = sp.Mul(0, 1 / (3 * x - 1), evaluate=False)
ON_POLE, ON_CUT, ON_FACE = "a pole lies", "a branch cut meets", "is one whole edge"
FALSE = {
    "another operator": ({"equation": (LAPLACIAN + 20 * u, 0)}, "the equation is c"),
    "a wave operator": ({"equation": (u.diff(x, 2) - u.diff(y, 2), 0)}, "the equation is c"),
    "a varying factor": ({"equation": ((x + 1) * LAPLACIAN, 0)}, "the equation is c"),
    "a hidden zero factor": (
        {"equation": ((sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1) * LAPLACIAN, 0)},
        "the equation is c",
    ),
    "a Robin condition": ({"faces": with_face(0, left=u + u.diff(y))}, "condition 1 is c"),
    "a value elsewhere": ({"faces": with_face(0, left=sp.Subs(u, x, 0))}, "occurs only in"),
    "no surface": ({"faces": with_face(0, surface=None)}, "has a face"),
    "a constant without a value": (
        {"formula": 1 / (sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1)},
        "is not zero|≠|!=",
    ),
    "a division by zero": ({"formula": sp.Pow(0, -1, evaluate=False)}, "no finite enclosure"),
    "a crossing": ({"corners": [(0, 0), (1, 1), (1, 0), (0, 1)]}, "crosses itself"),
    "a touching corner": ({"corners": [(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)]}, "touches itself"),
    "a doubled edge": ({"corners": [(0, 0), (2, 0), (1, 0), (1, 1)]}, "touches itself"),
    "a repeated corner": ({"corners": [(0, 0), *SQUARE]}, "touches itself"),
    "a complex corner": ({"corners": [(0, 0), (1, sp.I), (0, 1)], "polygon": []}, "corner is real"),
    "another polygon": ({"polygon": ELL}, "is not the domain"),
    "an open side": ({"polygon": [], "positive": FENCE[:3]}, "is not the domain"),
    "a cutting inequality": ({"positive": [3 - 2 * x - 2 * y]}, "cuts the polygon"),
    "an empty domain": ({"positive": [0]}, "cuts the polygon"),
    "a hole": ({"positive": [1 / INSIDE - sp.Rational(1, 9)]}, "of degree 1"),
    "a complex inequality": ({"positive": [1 + sp.I * x]}, "known sign"),
    "an edge left out": ({"faces": faces_of(SQUARE)[:3]}, "each edge has a condition"),
    "an edge twice for another": (
        {"faces": [*faces_of(SQUARE)[:3], faces_of(SQUARE)[0]]},
        "each edge has a condition",
    ),
    "half an edge": ({"faces": with_face(0, within=[x, HALF - x])}, ON_FACE),
    "a face past its edge": ({"faces": with_face(0, within=[x])}, ON_FACE),
    "an empty face": ({"faces": with_face(0, within=[x, 1 - x, y])}, ON_FACE),
    "a face inside": ({"faces": [*faces_of(SQUARE), (u, 0, x - y, [x, 1 - x])]}, ON_FACE),
    "a face that is a strip": ({"faces": with_face(0, surface=0)}, ON_FACE),
    "a face with a second sheet": ({"faces": with_face(0, surface=y * (2 * y - 1))}, "degree 1"),
    "a surface with a pole": (
        {"faces": with_face(0, surface=sp.Add(y, HIDDEN_POLE, evaluate=False))},
        "degree 1",
    ),
    "a surface with a pole on the right": (
        {"faces": with_face(0, surface=sp.Add(y, HIDDEN_POLE, evaluate=False)), "order": -1},
        "degree 1",
    ),
    "a small jump": ({"faces": with_face(0, data=x / 10**40)}, "do not jump"),
    "two data on one edge": (
        {"faces": [*faces_of(SQUARE), with_face(0, data=x * (1 - x) / 10**40)[0]]},
        "on one edge agree",
    ),
    "a jump along an edge": (
        {"faces": with_face(0, data=x * (1 - x) * sp.sign(x - sp.Rational(3, 7)))},
        "smooth along",
    ),
    "a pole of the data": (
        {"faces": with_face(0, data=HIDDEN_POLE)},
        "smooth along",
    ),
    "a spike between cuts": (
        {"faces": with_face(0, data=x * (1 - x) * SPIKE), "bound": "1/5"},
        "smooth along|within its bound",
    ),
    "a pole inside": ({"series": [series("pole", (HALF, HALF), ["0", "1"])]}, ON_POLE),
    "a pole inside, level with an edge": (
        {"corners": ELL, "series": [series("pole", (HALF, 1), ["0", "1"])]},
        ON_POLE,
    ),
    "a pole on an edge": ({"series": [series("pole", (1, HALF), ["0", "0"])]}, ON_POLE),
    "a cut inside": ({"singular": [corner(0, ("-1/4", "1/8"))]}, ON_CUT),
    "a cut through a corner": ({"singular": [corner(0, ("-1/4", "1/4"))]}, ON_CUT),
    "a cut along an edge": ({"singular": [corner(0, ("-1/4", "0"))]}, ON_CUT),
    "a cut that comes back": ({"corners": CUP, "singular": [corner(5, ("-1/4", "1/8"))]}, ON_CUT),
    "a cut that grazes": ({"corners": CUP, "singular": [corner(6, ("-1/4", "0"))]}, ON_CUT),
    "a scale too large": ({"singular": [corner(0, (1, -1))]}, "scale is too large"),
    "a singular formula": ({"formula": sp.log(INSIDE)}, "in the closed domain"),
    "a singular source": (
        {"equation": (LAPLACIAN, sp.Mul(0, INSIDE, evaluate=False))},
        "in the closed domain",
    ),
    "a singular candidate": (
        {"candidate": sp.Mul(0, INSIDE, evaluate=False)},
        "in the closed domain",
    ),
    "an unbounded residual": ({"equation": (LAPLACIAN, sp.exp(10**20 * x))}, "is bounded"),
    "a residual left out": ({"formula": BUBBLE, "bound": "1/17"}, "within its bound"),
    "a barrier too low": ({"equation": (LAPLACIAN, 1), "bound": "7/100"}, "within its bound"),
    "a far candidate": ({"candidate": BUBBLE, "bound": "1/17"}, "within its bound"),
    "a tampered coefficient": (
        {"series": [series("polynomial", (0, 0), ["0", "0", "1"])], "bound": "99/100"},
        "within its bound",
    ),
    "a residual without its factor": (
        {"equation": (5 * LAPLACIAN, 5), "residual": "4"},
        "residual 1",
    ),
}
MALFORMED = {
    "a third variable": (
        {"variables": "xyz", "equation": (LAPLACIAN + sp.Derivative(u, z, z), 0)},
        "two variables",
    ),
    "two corners": ({"corners": SQUARE[:2], "polygon": SQUARE}, "3 corners"),
    "too many corners": ({"corners": SQUARE * 126, "polygon": SQUARE, "faces": []}, "of corners"),
    "a moving corner": ({"corners": [(x, 0), *SQUARE[1:]], "polygon": SQUARE}, "not constant"),
    "cuts that go back": ({"cuts": ["1/2", "1/4"]}, "must rise"),
    "a cut past the end": ({"cuts": ["2"]}, "must rise"),
    "another shape": ({"shape": "star"}, "bad shape"),
    "another key": ({"poles": []}, "unknown key"),
    "no such corner": ({"singular": [corner(4, (1, 0))]}, "no corner"),
    "a negative exponent": ({"singular": [corner(0, ("1/4", 0), exponent="-2")]}, "positive"),
    "a bare logarithm": ({"singular": [corner(0, ("1/4", 0), step="0")]}, "at least 1"),
    "no scale": ({"singular": [corner(0, (0, 0))]}, "and a scale"),
    "a pole everywhere": ({"series": [series("pole", (2, 2), ["1"], "0")]}, "positive scale"),
    "no coefficient": ({"series": [series("pole", (2, 2), [])]}, "a coefficient"),
}


@pytest.mark.parametrize("name", TRUE)
def test_true_certificates(name):
    document = certificate(**TRUE[name])
    VALIDATOR.validate(document)
    assert "continuous on the closed domain" in "\n".join(verify(document).lines())


@pytest.mark.parametrize("name", FALSE)
def test_false_certificates(name):
    keys, reason = FALSE[name]
    with pytest.raises(RejectedError, match=reason):
        verify(certificate(**keys))


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_certificates(name):
    keys, reason = MALFORMED[name]
    with pytest.raises(MalformedError, match=reason):
        verify(certificate(**keys))


def test_one_equation_without_parameters():
    document = certificate()
    document["statement"]["intervals"] = {"k": ["0", "1"]}
    with pytest.raises(RejectedError, match="interval parameter"):
        verify(document)
    document = certificate()
    document["statement"]["equations"] *= 2
    with pytest.raises(RejectedError, match="one equation"):
        verify(document)


@pytest.mark.parametrize(
    "keys",
    [
        {"exponent": "2/3", "phase": "2356/1000", "powers": ["1", "-2"]},  # it fits the angle
        {"exponent": "1/2", "phase": "2356/1000", "powers": ["1"]},
        {"exponent": "2/3", "phase": "0", "powers": ["0", "0", "1"]},
        {"phase": "2356/1000", "powers": [], "logs": ["1", "3"]},
        {"phase": "1", "powers": [], "step": "1", "logs": ["1"]},
    ],
)
def test_the_bound_on_each_edge_holds_for_any_angle(keys):
    """The data are zero, so the error on an edge is the size of the stored function."""
    entry = corner(3, ("-1/4", "1/4"), **keys)
    sizes = verify(certificate(ELL, singular=[entry])).estimate.residuals[1:]

    def value(point):
        turned = mp.log((point - 1 - 1j) * (-1 + 1j) / 4) + 1j * Fraction(entry["phase"])
        rate, step = float(Fraction(entry["exponent"])), int(entry["step"])
        terms = [int(c) * mp.exp(j * rate * turned) for j, c in enumerate(entry["powers"], 1)]
        terms += [
            int(c) * turned * mp.exp(j * step * turned) for j, c in enumerate(entry["logs"], 1)
        ]
        return abs(sum(terms).imag)

    for size, (a, b) in zip(sizes, pairwise(complex(*p) for p in [*ELL, ELL[0]]), strict=True):
        largest = max(value(a + (b - a) * (j + 0.5) / 200) for j in range(200))
        assert largest - 1e-14 <= float(size.high) <= largest + 1.1


def test_a_candidate_beside_a_singular_corner():
    """The largest value of |w|^(2/3)*sin(2/3*angle) on the L is at its far corner."""
    entry = corner(3, ("-1/4", "1/4"), phase="2356/1000")
    proof = verify(certificate(ELL, singular=[entry], candidate=0, bound="3/2"))
    assert proof.estimate.errors["u"][0].high > 2 * 0.5 ** (2 / 3)


def test_the_bound_on_a_disc_around_a_corner():
    own = SimpleNamespace(phase=3, exponent=2, powers=[1, -2], step=1, logs=[5])
    for radius in (Fraction(1, 1000), Fraction(1, 2), Fraction(1)):
        turned = mp.log(float(radius)) + 1j * (mp.pi + 3)
        size = float(radius**2 + 2 * radius**4 + 5 * radius * Fraction(float(abs(turned))))
        assert size <= Corner._near_corner(own, Rounding(64).between(0, radius)).high < 2 * size
    with pytest.raises(ArithmeticError):
        Corner._near_corner(own, Rounding(64).between(0, 100))
