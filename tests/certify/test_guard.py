"""The guard on translation passes right expansions, and stops each planted fault."""

from dataclasses import replace
from random import Random

import pytest

import exactpde
from exactpde import cli
from exactpde.algebra.field.expr import Expr
from exactpde.algebra.forms.expansion import Expansion
from exactpde.answer.finding import answer_to
from exactpde.api import read_problem
from exactpde.certify.guard import comparing
from exactpde.certify.write import writer
from exactpde.language import conditions
from exactpde.language.linear import LinearExpansion
from exactpde.symbolic.tree import HALF, Power

FAULT = "not the same after expansion"
ENDS = ["u(0) = 1", "u(1) = 2"]


def constant(random, depth=2):
    """Never zero: every leaf is positive, and every form keeps that."""
    if not depth:
        return random.choice(["2", "3/7", "0.25", "pi", "k", "sqrt(2)"])
    form = random.choice(["({} + {})", "{}*{}", "({})/({})", "({})^2*{}", "{}"])
    return form.format(constant(random, depth - 1), constant(random, depth - 1))


def source(random, variables):
    def factor():
        v, w = random.choice(variables), random.choice(variables)
        forms = [f"({v} - 2*{w} + 1)^2", f"sin({v} + 1)", f"exp(-{v}/2)", f"cosh(2*{v})", v]
        return random.choice([*forms, f"diff({v}^2*cos({w}), {v})"])

    terms = (f"{constant(random, 1)}*{factor()}*{factor()}" for _ in range(2))
    return random.choice([" + ", " - "]).join(terms)


def random_problem(seed):
    random = Random(seed)
    keys = {"parameters": {"k": random.choice(["symbol", "5/3", "interval(1, 1.01)"])}}
    if seed % 3 == 0:
        left = random.choice(["lap(u)", "div(grad(u)) - 9*u", "u_xx - diff(u/2, y)"])
        return keys | {"equations": f"{constant(random)}*({left}) = {source(random, 'xy')}"}
    if seed % 3 == 1:
        end = random.choice(["u(1)", "2*u'(1) + u(1/2)", "integral(x*u, 0, 1)"])
        given = [f"u(0) = {constant(random)}", f"{end} = {constant(random)}"]
        return keys | {"equations": f"(u')' = {source(random, 'x')}", "conditions": given}
    condition = random.choice(["u", "u + dn(u)"])
    surface = f"{condition} = {constant(random)}*x^2*y on (x - 1)^2 + y^2 = 4"
    return keys | {"equations": f"lap(u) = {constant(random, 1)}*y", "conditions": surface}


@pytest.mark.parametrize("seed", range(36))
def test_a_random_problem_passes_until_one_of_its_rows_is_changed(seed):
    problem = read_problem(random_problem(seed))
    assert answer_to(problem).claim in ("solution", "enclosure")
    equation, nudge = problem.equations[0], problem.zero + 1
    nudge /= 10**12
    if problem.conditions and seed % 2 and seed % 3 == 1:
        first, second = problem.conditions
        changed = replace(problem, conditions=[first, replace(second, value=second.value + nudge)])
    else:
        changed = replace(problem, equations=[replace(equation, source=equation.source + nudge)])
    with pytest.raises(exactpde.ExactPDEError, match=FAULT) as caught:
        answer_to(replace(changed, read_again=None))
    assert caught.value.exit_status == 5


def wrap(monkeypatch, owner, name, change):
    """Plants a fault: `change` gets the right result and the arguments."""
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: change(right(*given), *given))


def wrong_sine(monkeypatch):
    def change(value, _, tree):
        return -value if tree.function == "sin" else value

    wrap(monkeypatch, Expansion, "call", change)


def root_of_a_square_is_its_base(monkeypatch):
    right = LinearExpansion.evaluate

    def evaluate(self, tree):
        if isinstance(tree, Power) and tree.exponent is HALF and isinstance(tree.base, Power):
            return self(tree.base.base)
        return right(self, tree)

    monkeypatch.setattr(LinearExpansion, "evaluate", evaluate)


def lost_product_rule(monkeypatch):
    def change(found, _, form, index):
        return found._replace(terms={a: c for a, c in found.terms.items() if a not in form.terms})

    wrap(monkeypatch, LinearExpansion, "_differentiated", change)


def after_reading_conditions(monkeypatch, kind, change):
    def changed(found, *_):
        setattr(found, kind, change(getattr(found, kind)))
        return found

    wrap(monkeypatch, conditions, "Conditions", changed)


def lost_condition(monkeypatch):
    after_reading_conditions(monkeypatch, "points", lambda found: [])


def shifted_point(monkeypatch):
    def shifted(c):
        return replace(c, readings=[r._replace(start=r.start * 2) for r in c.readings])

    after_reading_conditions(monkeypatch, "points", lambda found: list(map(shifted, found)))


def scaled_surface(monkeypatch):
    def change(found):
        return [replace(c, surface=c.surface + Expr.number(c.surface.tower, 1) / 7) for c in found]

    after_reading_conditions(monkeypatch, "surfaces", change)


def another_problem_written(monkeypatch):
    other = exactpde.solve("lap(u) = x + 2*y")._document()
    monkeypatch.setattr(writer, "certificate", lambda *_: other)


PLANTED = [
    (wrong_sine, "lap(u) = sin(x)*y", {}),
    (wrong_sine, "lap(u) = x*y + 1e-15*sin(x)", {}),
    (wrong_sine, "u'' = sin(x)", {"conditions": ENDS, "mode": "ball"}),
    (wrong_sine, "u'' = 0", {"conditions": ["u(0) = sin(1)", "u(1) = 0"]}),
    (wrong_sine, "u'' = sin(x)", {"conditions": ENDS, "interval": [0, 1]}),
    (wrong_sine, "-lap(u) = f", {"find": "source", "candidate": "sin(x)*y"}),
    (root_of_a_square_is_its_base, "u_x = sqrt(k^2)", {"parameters": {"k": "symbol"}}),
    (root_of_a_square_is_its_base, "u_x = sqrt(k^2)", {"parameters": {"k": "interval(-1e-3, 9)"}}),
    (root_of_a_square_is_its_base, "u_x = sqrt(x^2)", {}),
    (lost_product_rule, "(x*u)' = 1", {"conditions": ["u(1) = 0"], "interval": [1, 2]}),
    (lost_condition, "u' = 1", {"conditions": ["u(0) = 0"], "interval": [0, 1]}),
    (shifted_point, "u'' = 1", {"conditions": ENDS}),
    (shifted_point, "u'' = f", {"conditions": ["u(0) = 0", "u(1) = 0"], "find": "green"}),
    (scaled_surface, "lap(u) = 0", {"conditions": "u = x^2 on x^2 + y^2 = 1"}),
    (another_problem_written, "lap(u) = x + y", {}),
]


@pytest.mark.parametrize(("plant", "equation", "keys"), PLANTED)
def test_only_the_guard_stands_between_a_planted_fault_and_a_proof(
    plant, equation, keys, monkeypatch
):
    plant(monkeypatch)
    with pytest.raises(exactpde.ExactPDEError, match=FAULT):
        exactpde.solve(equation, **keys)
    monkeypatch.setattr(comparing, "_confirm", lambda *_: None)
    assert exactpde.solve(equation, **keys).claim


def test_a_difference_is_exit_5_and_leaves_no_certificate(monkeypatch, capsys, tmp_path):
    wrong_sine(monkeypatch)
    assert cli.run(["solve", "lap(u) = sin(x)*y", "-o", "u.cert.json"]) == 5
    output = capsys.readouterr()
    assert "PROVED" not in output.out
    assert FAULT in output.err
    assert not list(tmp_path.iterdir())


def test_an_unchecked_answer_is_guarded_when_it_is_saved(monkeypatch, tmp_path):
    wrong_sine(monkeypatch)
    answer = exactpde.solve("lap(u) = sin(x)*y", check=False)
    with pytest.raises(exactpde.ExactPDEError, match=FAULT):
        answer.save(tmp_path / "u.cert.json")
    assert not list(tmp_path.iterdir())


def test_a_misread_problem_does_not_match_a_certificate(monkeypatch, saved):
    path = saved("lap(u) = -sin(x)*y")
    wrong_sine(monkeypatch)
    with pytest.raises(exactpde.ExactPDEError, match=FAULT):
        exactpde.check(path, problem={"equations": "lap(u) = sin(x)*y"})


@pytest.mark.parametrize(
    "keys",
    [
        {"equations": "lap(u) = (1 + x + 2*y + 3*z)^22"},
        {"equations": "diff(3*y*u, x)/y + diff(k*u_y, y) = x", "parameters": {"k": "symbol"}},
    ],
    ids=["thousands of terms", "factors inside derivatives"],
)
def test_a_slight_change_of_the_source_or_of_a_coefficient_is_noticed(keys):
    problem = read_problem(keys)
    assert answer_to(problem).claim == "solution"
    (equation,), nudge = problem.equations, (problem.zero + 1) / 10**30
    key, coefficient = next(iter(equation.terms.items()))
    for changed in (
        replace(equation, source=equation.source + nudge),
        replace(equation, terms=equation.terms | {key: coefficient + nudge}),
    ):
        with pytest.raises(exactpde.ExactPDEError, match=FAULT):
            answer_to(replace(problem, equations=[changed], read_again=None))
