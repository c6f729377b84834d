"""Text that has two readings is refused or warned about, and nothing typed is silently dropped."""

import io
import json
import warnings
from contextlib import redirect_stderr, redirect_stdout

import pytest
import sympy as sp
from judge import lap, read, vanishes, x, y
from running import command

import exactpde
from exactpde import InputError, RefutedError, UndecidedError, cli, solve
from exactpde.operators import function, integral

ENDS = ["u(0) = 0", "u(1) = 0"]


def solved(*equations, **keys):
    return read(solve(*equations, **keys)["u"])


@pytest.mark.parametrize("source", ["f", "(f)", None])
def test_a_parameter_named_f_is_a_models_source(source):
    assert vanishes(lap(solved(model="poisson", source=source, parameters={"f": "x^2"})) - x**2)


def test_a_parameter_f_that_has_another_use_is_no_source():
    assert solved(model="helmholtz", parameters={"f": 3, "k": "2*pi*f"}) == 0


def test_a_variable_named_f_is_a_source():
    u, f = solved(model="poisson", source="f", variables=["f", "y"]), sp.Symbol("f")
    assert vanishes(lap(u, (f, y)) - f)


def test_an_undeclared_f_is_no_zero_source():
    with pytest.raises(InputError, match="f is not declared"):
        solve(model="poisson", source="f")


@pytest.mark.parametrize(
    "condition",
    [
        "u(0) + (2*u')(0) = 1",
        "(u + 2*u')(0) = 1",
        "u (0) + 2*u' (0) = 1",
        "u(0) + 2*diff(u, x) (0) = 1",
        "u(0) + ((2 + x)*u')(1 - 1) = 1",
        "u(0) - -2u(x)'(0) = 1",
        "(u(0) + 2*u'(0))(2) = 2",
    ],
)
def test_a_bracket_in_a_condition_holds_a_point(condition):
    assert solved("u'' = 1", conditions=[condition, "u(1) = 0"]) == x**2 / 2 + 3 * x / 2 - 2


@pytest.mark.parametrize(
    ("equation", "keys"),
    [
        ("u'' + u (0) = 1", {}),
        ("u'' + (2*u')(1) = 1", {}),
        ("u'' (x) + u = 1", {}),
        ("u'' + u (0)^2 = 1", {}),
        ("u''[x] + u[x] = 0", {}),
        ("lap(u) + u (0) = 1", {}),
        ("u'' = g(x)", {"parameters": {"g": "x^2"}}),
        ("u'' = 1", {"conditions": ["u(0) = g(0)"], "parameters": {"g": "x + 1"}}),
        ("u'' = 1", {"conditions": ["u(0) = g(1)"], "parameters": {"g": "x + 1"}}),
        ("u'' = 1", {"conditions": ["u(0) = (x + 1)(0)"]}),
        ("u'' = k(0)", {"parameters": {"k": 2}}),
        ("u'' = 1", {"conditions": ["integral(u (2), 0, 1) = 1"]}),
        ("u_x = pi^2//6", {}),
        ("u_x = x^-1//2", {}),
        ("u_x = 2//3^2", {}),
        ("u_x = 2//3²", {}),
        ("u_x = 1/2//3", {}),
        ("u_x = √1//4", {}),
        ("u_x = x^2'", {}),
        ("u_t + Δt*u = 1", {}),
        ("Δku + u = x", {"parameters": {"k": 2}}),
        ("Δ2u + u = x", {}),
    ],
)
def test_two_readings_are_refused(equation, keys):
    with pytest.raises(InputError, match=r"ambiguous|round brackets"):
        solve(equation, **keys)


@pytest.mark.parametrize(
    ("equation", "u"),
    [
        ("u_x = (1 + x)(1 - x)", x - x**3 / 3),
        ("u_x = x(2)", x**2),
        ("u_x * (2) = 1", x / 2),
        ("(u_x)(1 + 1) = 1", x / 2),
        ("u_x = pi^(2//6)", sp.pi ** sp.Rational(1, 3) * x),
        ("u_x = pi^2/6", sp.pi**2 * x / 6),
        ("u_x = (2//3)^2 + 3//8x", 4 * x / 9 + 3 * x**2 / 16),
        ("u_x = (x^2)'", x**2),
        ("u_x = root(s(s + 1) - 2, 0.9)", x),
    ],
)
def test_the_clear_spellings_keep_their_meaning(equation, u):
    assert vanishes(solved(equation) - u)


def test_a_fraction_has_no_exponent():
    with pytest.raises(InputError):
        solve("u_x = 2//3e-2")


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("lap(u) + u(y, x) = x", []),
        ("diff(u(x, y), x) + u(y, x) = x", []),
        ("u_t + u(t, x) = x", []),
        ("lap(u) = 0", ["u(y, x) = x on y = 0"]),
        ("lap(u) = diff(x^2*y, x)(y, x)", []),
    ],
)
def test_arguments_cannot_be_swapped(equation, conditions):
    with pytest.raises(InputError, match="order"):
        solve(equation, conditions=conditions)


def test_one_order_throughout_is_only_a_notation():
    heat = solved("u_t(t, x) = diff(u(t, x), x, 2)", conditions="u = x^2 on t = 0")
    assert heat == x**2 + 2 * sp.Symbol("t")
    assert solved("u_x(y, x) + u(y, x) = x") == x - 1


@pytest.mark.parametrize(
    ("source", "values"),
    [
        ("sqrt(exp(k))", {"k": 2 * sp.pi * sp.I}),
        ("exp(k)^(1/3)", {"k": 1 + 5 * sp.I}),
        ("sqrt(a^b)", {"a": -1, "b": 2}),
        ("sqrt(2^b)", {"b": 7 * sp.I}),
        ("sqrt(exp(sqrt(a)))", {"a": -25}),
    ],
)
def test_roots_are_principal_for_complex_symbols(source, values):
    u = solve(f"u_x = {source}", parameters=dict.fromkeys(values, "symbol"))["u"]
    assert vanishes(read(u, **values) - read(source, **values) * x)


@pytest.mark.parametrize("source", ["sqrt(a^b)", "sqrt(exp(b*log(a)))", "(a^b)^(1/3)"])
def test_roots_are_principal_for_negative_intervals(source):
    parameters = {"a": "interval(-1.01, -1)", "b": "interval(1.5, 1.51)"}
    ball = solve(f"u_x = {source}", parameters=parameters)["u"].ball(1)
    value = complex(read(source, a="-1.005", b="1.505"))
    assert ball.contains(value)
    assert ball.rad() < 0.1


def test_roots_of_real_exponentials_are_still_exponentials():
    parameters = {"a": "interval(1, 2)"}
    assert solve("u_x = sqrt(exp(x*log(a)))/a^(x/2)", parameters=parameters)["u"] == "x"


@pytest.mark.parametrize(
    "condition", ["x*u = 1 on x = 0", "(x - 1)*u' = 2 on x = 1", "u = 0 = 1 on x = 0"]
)
def test_a_condition_that_loses_its_unknown_is_not_dropped(condition):
    with pytest.raises(InputError, match="loses its unknown"):
        solve("u' = 1", conditions=[condition])


def test_data_with_a_pole_at_the_point_are_refused():
    with pytest.raises(InputError, match="no value at x = 0"):
        solve("u' = 1", conditions="u = 1/x on x = 0")


CANCELLED = [
    {"equations": "k*u'' = k*f", "conditions": ENDS, "find": "green"},
    {"equations": "k*u'' = k*f", "conditions": ENDS, "find": "factors"},
    {"equations": "u' = 1", "conditions": "u = 0 on k*x = 0"},
    {"equations": "u_x = k/k"},
    {"equations": "u_x = k*k^-1"},
    {"equations": "u_x = exp(log(k))"},
    {"equations": "u_x = k*x/(k*x)"},
    {"equations": "u_x = 1/m", "parameters": {"m": "1/k"}},
]


def with_k(keys, value):
    return keys | {"parameters": keys.get("parameters", {}) | {"k": value}}


@pytest.mark.parametrize("keys", CANCELLED)
def test_a_cancelled_factor_must_not_vanish(keys):
    assert solve(**with_k(keys, "symbol")).assumptions == ["k != 0"]
    assert solve(**with_k(keys, "interval(1, 2)"))
    with pytest.raises(UndecidedError, match="cannot be separated from zero"):
        solve(**with_k(keys, "interval(-1, 1)"))


@pytest.mark.parametrize("value", ["symbol", "interval(-1, 1)"])
def test_a_certificate_without_the_factor_is_about_another_problem(value, saved):
    mode = None if value == "symbol" else "ball"
    path = saved("u'' = f", conditions=ENDS, find="green", mode=mode)
    with pytest.raises(RefutedError, match="does not assume k != 0"):
        exactpde.check(path, problem=with_k(CANCELLED[0], value))


@pytest.mark.parametrize(
    "keys",
    [
        {"equations": "u_x = integral(1/(x - a)^2, 0, 1)"},
        {"equations": "u' = 0", "conditions": "u(0) = integral(1/(x - a)^2, 0, 1)"},
        {"equations": "u' = 0", "conditions": "integral(u - 1/(x - a)^2, 0, 1) = 0"},
    ],
)
def test_an_integral_keeps_its_pole_outside(keys, saved):
    keys = keys | {"parameters": {"a": "symbol"}}
    answer = solve(**keys)
    assert "a - 1 > 0" in answer.assumptions
    assert answer["u"].at(1, parameters={"a": 2}) == sp.integrate((x - 2) ** -2, (x, 0, 1))
    with pytest.raises(InputError):
        answer["u"].at(1, parameters={"a": "1/2"})
    assert exactpde.check(answer.save("a.cert.json"), problem=keys).claim == "solution"


def test_a_certificate_without_the_poles_place_is_about_another_problem(saved):
    symbol = {"a": "symbol"}
    path = saved("u_x = 1/(a^2 - a)", parameters=symbol)
    problem = {"equations": "u_x = integral(1/(x - a)^2, 0, 1)", "parameters": symbol}
    with pytest.raises(RefutedError, match=r"does not assume .* > 0"):
        exactpde.check(path, problem=problem)


def test_an_operator_keeps_its_pole_outside():
    value = integral(0, 1)(function("1/(x - a)^2", a="symbol"))
    assert value.at(0, parameters={"a": 2}) == sp.Rational(1, 2)
    with pytest.raises(InputError):
        value.at(0, parameters={"a": "1/2"})
    with pytest.raises(InputError, match="only for some values"):
        function("integral(1/(x - a)^2, 0, 1)", a="symbol")


@pytest.mark.parametrize("surface", ["{0}*x = {0}", "{0}*(x^2 + y^2) = {0}"])
@pytest.mark.parametrize("scale", ["1/10000", "1", "10000"])
def test_a_tolerance_measures_the_unit_normal(surface, scale):
    keys = {"conditions": f"dn(u) = 0 on {surface.format(scale)}", "tolerance": "1e-3"}
    assert solve("lap(u) = 0", candidate="x/2000", **keys).claim == "residual"
    with pytest.raises(RefutedError):
        solve("lap(u) = 0", candidate="x/500", **keys)


def test_a_tolerance_needs_a_chosen_normal_on_an_ellipse():
    keys = {"equations": "lap(u) = 0", "tolerance": "1e-3"}
    ellipse = "= 0 on x^2 + 2*y^2 = 1"
    assert solve(conditions=f"dn(u) {ellipse}", candidate="1", **keys).claim == "residual"
    with pytest.raises(UndecidedError) as error:
        solve(conditions=f"dn(u) {ellipse}", candidate="x/9000", **keys)
    advice = str(error.value).partition("as in ")[2].removesuffix("= 0")
    assert solve(conditions=advice + ellipse, candidate="x/9000", **keys).claim == "residual"


def test_a_condition_that_holds_exactly_may_be_stored_at_any_scale(saved):
    keys = {"equations": "lap(u) = 0", "tolerance": "1e-3", "candidate": "y + x^2/9000"}
    path = saved(conditions="3*u_x = 0 on x = 0", **keys)
    assert exactpde.check(path, problem=keys | {"conditions": "dn(u) = 0 on 3*x = 0"})
    path = saved(conditions="3*u_x = 0 on x = 1", **keys)
    with pytest.raises(RefutedError, match="another problem"):
        exactpde.check(path, problem=keys | {"conditions": "dn(u) = 0 on 3*x = 3"})


@pytest.mark.parametrize("candidate", ["log(2*x + 1)", "1/(1 + x^2)", "tanh(x)"])
def test_a_residual_without_a_normal_form_is_undecided(candidate):
    with pytest.raises(UndecidedError, match="a tolerance bounds coefficients"):
        solve("u' = 0", interval=[0, 1], candidate=f"{candidate}/10^9", tolerance="1e-3")


@pytest.mark.parametrize(
    "candidate",
    [
        "(x + 1)^(7/6)",
        "log(x + 1) + x^2",
        "1/x + x",
        "1/(x + sqrt(2)) + 1/(x + 1)",
        "sqrt(x + 1)*sqrt(x + 2)/x",
    ],
)
def test_the_residuals_that_solve_writes_are_in_normal_form(candidate):
    answer = solve("u'' = 0", interval=[1, 2], candidate=f"({candidate})/10^9", tolerance="1e-3")
    assert vanishes(read(answer.as_dict()["residual"][0]) - read(candidate).diff(x, 2) / 10**9)


@pytest.mark.parametrize("call", ["sinc(x)", "dawson (x - 1/2)", "struveh(0, x)", "airyai(x)"])
def test_a_call_of_an_unknown_function_is_named_as_that(call):
    done = command("solve", f"u'' = {call}", "-p", "a=1,b=2,s=3")
    name = call.partition("(")[0].strip()
    assert done.status == 2
    assert f"{name} is not declared, and the language has no such function" in done.err
    assert "-p" not in done.err


def test_the_advice_for_a_forgotten_factor_works():
    with pytest.raises(InputError, match=r"write k\*\(\.\.\.\) and give it under parameters"):
        solve("u_x = k(1 + x)")
    assert solved("u_x = k*(1 + x)", parameters={"k": 2}) == x**2 + 2 * x


@pytest.mark.parametrize(
    ("equation", "keys", "words"),
    [
        ("u'' = delta(x - 1/2)", {"parameters": {"delta": 1}}, "read as a factor"),
        ("u'' = gamma (x + 1)", {"parameters": {"gamma": "symbol"}}, "read as a factor"),
        ("u'' = q(x)", {"parameters": {"q": "symbol"}}, "read as a factor"),
        ("u'' = g(1 - x)", {"parameters": {"g": "x^2"}}, "read as a factor"),
        ("u' = u (x - 1)", {"interval": [0, 1], "candidate": "0"}, "read as a factor"),
        ("u_x + k_x*u = 1", {"parameters": {"k": 2}}, "derivative of the constant k"),
        ("u' = 1", {"conditions": ["x*u = 0 on x = 0", "u(1) = 0"]}, "is left out"),
        ("u' = x", {"find": "source", "candidate": "x"}, "replaces the right-hand side"),
    ],
)
def test_a_doubtful_reading_draws_a_warning(equation, keys, words, tmp_path):
    with pytest.warns(UserWarning, match=words):
        solve(equation, **keys)
    lines = [f"{key} = {json.dumps(value).replace(':', ' =')}" for key, value in keys.items()]
    (tmp_path / "p.toml").write_text("\n".join([f'equations = "{equation}"', *lines]))
    done = command("solve", "p.toml")
    assert (done.status, done.err.count(words)) == (0, 1)


def test_a_product_with_its_sign_draws_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solved("u' = delta*(x - 1) + k(1 + x)", parameters={"delta": 1, "k": 1}) == x**2


def test_a_terminal_shows_the_problem_as_it_was_read():
    words = ["solve", "2(u'' - k u) = x", "-c", "(u + u')(0) = 1", "-c", "u(1) = 0", "-p", "k=2"]
    out, err = io.StringIO(), io.StringIO()
    err.isatty = lambda: True
    with redirect_stdout(out), redirect_stderr(err):
        assert cli.run(words) == 0
    assert err.getvalue().splitlines() == [
        "Read as a problem for u in x:",
        "  2*u'' - 4*u = x",
        "  u(0) + u'(0) = 1",
        "  u(1) = 0",
        "  on the interval [0, 1]",
    ]
    assert command(*words) == (0, out.getvalue(), "")


@pytest.mark.parametrize(
    ("problem", "advice", "repaired"),
    [
        (("lap(u) = -2", "u = 1 on x = 1", "x^2"), "negate the source,", {0: "lap(u) = 2"}),
        (("lap(u) = -2", "u = -1 on x = 1", "x^2"), "negate it,", {2: "-x^2"}),
        (("u'' = -2", "u(1) = 1", "x^2"), "negate the source,", {0: "u'' = 2"}),
        (("u'' = 2", "u'(1) = -2", "x^2"), "right side of condition 1", {1: "u'(1) = 2"}),
        (("lap(u) = 1", "u = 1 on x = 1", "x^2"), "multiply the source by 2", {0: "lap(u) = 2"}),
        (("lap(u) = -2", "u = 0 on x = 0", "x^2"), "negate the source instead", {0: "lap(u) = 2"}),
        (("lap(u) = -2", "u = 0 on x = 0", "x^2"), "negate it,", {2: "-x^2"}),
    ],
)
def test_the_advice_on_signs_repairs_everything(problem, advice, repaired):
    def attempt(equation, condition, candidate):
        return solve(equation, conditions=condition, candidate=candidate)

    with pytest.raises(RefutedError, match=advice):
        attempt(*problem)
    assert attempt(*(repaired.get(k, part) for k, part in enumerate(problem))).claim == "solution"


def test_no_sign_is_advised_that_would_break_a_condition():
    with pytest.raises(RefutedError) as error:
        solve("lap(u) = -2", conditions="u = 5 on x = 1", candidate="x^2")
    assert "negate" not in str(error.value)


def test_an_empty_basis_names_the_exponents_that_were_searched():
    text = str(solve("lap(u) = exp(x)", degree=1))
    assert "times exp(x), the homogeneous" in text
    assert "Other exponents were not searched" in text


def test_a_comparison_that_cannot_be_decided_says_so():
    value = solve("u_x = log(2 + i) + log(2 - i)")["u"].diff("x")
    for compare in (lambda: value == "log(5)", lambda: value != "log(5)"):
        with pytest.raises(UndecidedError):
            compare()
    with pytest.raises(UndecidedError):
        bool(value - "log(5)")
    assert value != "log(5) + 1e-300"
    assert value == "log(2 - i) + log(2 + i)"


def test_functions_that_agree_near_the_sample_are_told_apart():
    assert solve("u_x = 1")["u"] != "sqrt(x^2)"
    assert solve("u = k", parameters={"k": "symbol"})["u"] != "log(exp(k))"


def test_a_baseline_that_does_not_name_a_typed_divisor_stays_unchanged(tmp_path):
    solve("u_x = k + 1", parameters={"k": "symbol"}).save("p.cert.json")
    problem = 'equations = "u_x = (k^2 - 1)/(k - 1)"\nparameters = { k = "symbol" }'
    (tmp_path / "p.toml").write_text(problem)
    assert command("regress", ".").status == 0
