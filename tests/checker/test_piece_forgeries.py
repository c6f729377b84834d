"""Forged certificates with pieces, integrals and named roots, beside honest ones that pass."""

import ast
import json

import formula_certificates
import pytest
from certificate_cases import verdict


class Nodes(formula_certificates.Nodes):
    """Also reads integral(f, a, b) in x, and piecewise(left, right, then, otherwise)."""

    def read(self, tree):
        match tree:
            case ast.Call(ast.Name("integral"), parts):
                return self.add("integral", "x", *map(self.read, parts))
            case ast.Call(ast.Name("piecewise"), parts):
                return self.add("piecewise", *map(self.read, parts))
        return super().read(tree)


def ode(equation, u, ends=("0", "1"), *, conditions=(), breaks=(), assume=(), a=None, **claim):
    """A candidate, unless `solution` and `witness` make the rest of another claim from nodes."""
    node = Nodes()

    def row(text):
        relation, _, end = text.partition(" towards ")
        sides = dict(zip(("left", "right"), map(node, relation.split("="))))
        return sides | ({"towards": end} if end else {})

    statement = {
        "variables": ["x"],
        "unknowns": ["u"],
        "symbols": ["a"] if a else [],
        "equations": [row(equation)],
        "conditions": list(map(row, conditions)),
        "interval": [end if "inf" in end else node(end) for end in ends],
        "assumptions": [["positive", node(text)] for text in assume],
    }
    statement["nodes"] = node.take()
    solution = {"values": {"u": node(u)}} | claim.get("solution", lambda _: {})(node)
    solution["nodes"] = node.take()
    witness = {
        "point": {"a": a} if a else {},
        "breaks": list(map(node, breaks)),
        "primitives": [[]] * (len(breaks) + 1),
    } | claim.get("witness", lambda _: {})(node)
    return {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "solution",
        "statement": statement,
        "solution": solution,
        "residual": ["0"] * (1 + len(conditions)),
        "witness": witness | {"nodes": node.take()},
        "origin": {},
    }


def checked(document):
    return verdict(json.dumps(document).encode())


@pytest.fixture(autouse=True)
def _read_integrals_in_other_problems(monkeypatch):
    monkeypatch.setattr(formula_certificates, "Nodes", Nodes)


def assert_refused(document, reason, expected="REJECTED"):
    found, text = checked(document)
    assert found == expected and reason in text, text


def with_interface(root, **case):
    """A problem in x and y, with the interface x = root."""
    document = formula_certificates.certificate(
        {"variables": "xy", "forms": [("x", root), ("0", "1")]} | case
    )
    witness = document["witness"]
    surface, (_, one) = witness["forms"]
    interface = {"on": surface, "variable": "x", "roots": surface[1:], "factor": one}
    witness.update(forms=[], interfaces=[interface])
    return document


def spanning(orders, multipliers, solutions):
    piece = {"orders": orders, "multipliers": multipliers, "solutions": solutions, "growing": []}
    return {"pieces": [piece], "probes": [], "weights": [], "basis_weights": []}


def test_an_assumption_on_the_variable_does_not_put_a_break_inside_the_interval():
    def step(*assume):
        conditions = ["at(u, x, 0) = 0", "at(u, x, 1) = 1"]
        equation, u = "diff(u, x) = delta(x - a)", "heaviside(x - a)"
        return ode(equation, u, conditions=conditions, breaks=["a"], assume=assume, a="1/2")

    assert checked(step("a", "1 - a"))[0] == "PROVED"
    assert_refused(step("x", "1 - x"), "a > 0 of the points")


@pytest.mark.parametrize(
    "source", ["diff(x/sqrt(x^2), x)", "diff(sqrt(x^2), x, x)", "diff(atan(1/x) + atan(x), x)"]
)
def test_a_jump_that_is_written_without_a_switch_keeps_its_delta(source):
    assert checked(ode(f"u = {source}", "0", ("-1", "1"), breaks=["0"]))[0] == "REJECTED"
    assert checked(with_interface("0", equations=f"u = {source}", u="0"))[0] == "REJECTED"


def test_a_smooth_derivative_has_no_delta():
    equation = "u = diff(sqrt(x^2 + 1), x)"
    u = "x/sqrt(x^2 + 1)"
    assert checked(ode(equation, u, ("-1", "1"), breaks=["0"]))[0] == "PROVED"
    assert checked(with_interface("0", equations=equation, u=u))[0] == "PROVED"


def test_what_an_integrand_differentiates_is_smooth_on_the_path():
    def over(start, end):
        return ode("diff(u, x) = 0", f"integral(diff(log(i*x) - log(-i*x), x), {start}, {end})")

    assert checked(over(1, 2))[0] == "PROVED"
    assert_refused(over(-1, 1), "neither zero nor negative")


def test_cutting_a_path_does_not_cut_that_of_an_integral_in_the_integrand():
    def with_minimum(least):
        divisor = f"{least} + 4*(x - 1/10)^2 - integral(x, 0, 1)"
        return ode("diff(u, x) = 0", f"integral(1/({divisor}), 0, 1)")

    assert checked(with_minimum("3/5"))[0] == "PROVED"
    assert_refused(with_minimum("1/2"), "!= 0")


def test_a_complex_integral_is_not_its_own_conjugate_in_a_condition():
    def with_integrand(integrand):
        holds = "abs({0})^2 = {0}^2 + u".format(f"integral({integrand}, 0, y)")
        condition = {"holds": holds, "on": "x = 0", "point": {"y": "0"}}
        case = {"variables": "xy", "equations": "u = 0", "u": "0", "conditions": condition}
        return formula_certificates.certificate(case)

    assert checked(with_integrand("exp(x)"))[0] == "PROVED"
    assert_refused(with_integrand("exp(i*x)"), "is real")


def test_a_certificate_cannot_refer_to_a_node_that_the_checker_adds():
    document = ode("diff(u, x) = 0", "0")
    count = sum(len(document[part]["nodes"]) for part in ("statement", "solution", "witness"))
    document["solution"]["values"]["u"] = count
    assert_refused(document, "no earlier node", "MALFORMED")


def test_a_source_is_no_unknown():
    document = ode("u = u", "0", witness=lambda _: spanning([], [], [])) | {"claim": "green"}
    document["statement"].update(unknowns=[], sources=["u"])
    document["solution"].update(values={}, kernels=[[{}]])
    document["witness"]["kernel_primitives"] = [[[], []]]
    del document["witness"]["basis_weights"]
    assert_refused(document, "no equation with an unknown", "MALFORMED")


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("exp(i/2)", "PROVED"),
        ("exp(2*i)", "REJECTED"),
        ("exp(i*pi^2/3)", "REJECTED"),  # the principal cube root of exp(i*pi^2) would decay
        ("1 + exp(i)", "PROVED"),
        ("sqrt(1 + i*pi)", "PROVED"),
        ("-sqrt(1 + i*pi)", "REJECTED"),
        ("integral(exp(x^2), 0, exp(1))", "PROVED"),
        ("besselj(0, 3)", "REJECTED"),
    ],
)
def test_a_rate_of_decay_may_be_any_constant(rate, expected):
    document = ode("u = u", f"exp(-x*({rate}))", ("0", "inf"), conditions=["u = 0 towards inf"])
    assert checked(document)[0] == expected


def test_a_leading_coefficient_that_may_be_zero_decides_nothing():
    u = "1/(x*besselj(0, a)^2 + 1)"
    document = ode("u = u", u, ("1", "inf"), conditions=["u = 0 towards inf"], a="1")
    assert_refused(document, "outgrow")


def test_the_matrix_at_a_smooth_end_is_paid_for_before_it_is_built():
    names = [f"u[{k}]" for k in range(40)]
    document = ode("u = 0", "0")
    document["statement"].update(
        unknowns=names,
        nodes=[["number", "0"], ["number", "1"], *(["unknown", name] for name in names)],
        equations=[{"left": k + 2, "right": 0} for k in range(40)],
        interval=[0, 1],
        smooth_at=["start"],
    )
    document["solution"] = {"nodes": [], "values": dict.fromkeys(names, 0), "basis": []}
    document["witness"] |= spanning(["400"] * 40, [[[k, "400", 1]] for k in range(40)], [])
    assert_refused(document | {"residual": ["0"] * 40}, "limit on work", "MALFORMED")


def test_the_statement_says_that_a_jump_counts_even_where_a_symbol_makes_it_vanish():
    """For a = 1 nothing jumps, and heaviside(x) is a solution."""

    def witness(node):
        def piece(factor):
            return spanning(["1"], [[[0, "0", node(factor)]]], [{"u": node("1")}])["pieces"]

        jump = f"delta 0 of node {node('diff(u, x)')} at point 1"
        weights = [{"condition 1": node("1")}, {jump: node("1"), "condition 1": node("1")}]
        weights.append({"delta 0 of equation 1 at point 1": node("-1")})
        pieces = piece("1/a") + piece("1")
        return {"pieces": pieces, "probes": [], "weights": weights, "particular": {"u": node("0")}}

    equation, given = "piecewise(x, 0, a, 1)*diff(u, x) = delta(x)", ["at(u, x, -1) = 0"]
    options = {"conditions": given, "breaks": ["0"], "assume": ["a"], "a": "2", "witness": witness}
    document = ode(equation, "0", ("-1", "1"), **options) | {"claim": "no-solution", "residual": []}
    del document["solution"]["values"]
    found, text = checked(document)
    assert found == "PROVED" and "counts even where its symbols make it zero" in text, text
