"""Settings that a caller may have in force, and one use of each part of the Python interface."""

import decimal
import pickle
import sys
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

import gmpy2
import mpmath
import numpy as np
import sympy
from flint import acb, arb, ctx

GMPY2_TRAPS = ("underflow", "overflow", "inexact", "invalid", "erange", "divzero")
FLINT_SETTINGS = ("prec", "cap", "pretty", "unicode")


@contextmanager
def flint_with(**settings):
    before = {name: getattr(ctx, name) for name in settings}
    try:
        for name, value in settings.items():
            setattr(ctx, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(ctx, name, value)


@contextmanager
def digits_limited_to(count):
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(count)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)


@contextmanager
def all_of(*managers):
    with ExitStack() as stack:
        for manager in managers:
            stack.enter_context(manager)
        yield


STATES = {
    "gmpy2 traps": lambda: gmpy2.context(**{f"trap_{name}": True for name in GMPY2_TRAPS}),
    "gmpy2 coarse": lambda: gmpy2.context(precision=2, round=gmpy2.RoundUp, emax=4, emin=-4),
    "numpy": lambda: all_of(np.errstate(all="raise"), np.printoptions(legacy="1.13")),
    "warnings": lambda: warnings.catch_warnings(action="error"),
    "flint coarse": lambda: flint_with(prec=2, cap=1, pretty=False, unicode=True),
    "flint fine": lambda: flint_with(prec=10_000),
    "mpmath": lambda: mpmath.workprec(2),
    "decimal": lambda: decimal.localcontext(
        prec=1, Emax=1, Emin=-1, capitals=0, traps=list(decimal.getcontext().traps)
    ),
    "decimal without traps": lambda: decimal.localcontext(traps=[]),
    "digits": lambda: digits_limited_to(640),
}


def state():
    """All that we must leave alone. The texts of the two contexts include their flags."""
    return (
        repr(gmpy2.get_context()),
        repr(decimal.getcontext()),
        [getattr(ctx, name) for name in FLINT_SETTINGS],
        np.geterr(),
        np.get_printoptions(),
        mpmath.mp.prec,
        sys.get_int_max_str_digits(),
    )


def exactly(value):
    """A form of a number or an array that no setting changes."""
    if isinstance(value, acb):
        return exactly(value.real), exactly(value.imag)
    if isinstance(value, arb):
        return value.mid().man_exp(), value.rad().man_exp()
    return value._mpf_ if isinstance(value, mpmath.mpf) else value.tobytes()


def certificate(answer, folder):
    return answer.save(Path(folder, "answer.cert.json")).read_bytes()


def shown(answer, folder):
    return certificate(answer, folder), str(answer), answer.as_dict(), answer._repr_latex_()


def exact_answers(exactpde, folder):
    answer = exactpde.solve("lap(u) + sqrt(2)*u = x*exp(pi*y) + sin(x)/3 + 10^700", check=False)
    yield shown(answer, folder)
    path = Path(folder, "answer.cert.json")
    yield exactpde.check(path), str(exactpde.load(path)), str(pickle.loads(pickle.dumps(answer)))
    yield [answer.report(kind) for kind in ("text", "json")], answer.export("sympy")
    yield shown(exactpde.solve("u''' + u' + u = 0", find="basis", degree=0), folder)
    yield shown(exactpde.solve("lap(u) = 0", conditions=["u = x^3 on x^2 + 2*y^2 = 1"]), folder)


def enclosures(exactpde, folder):
    answer = exactpde.solve("lap(u) + k^2*u = x^2*y", parameters={"k": "2 +/- 0.01"})
    yield shown(answer, folder), answer.report("csv"), answer.export("c")
    yield exactly(answer["u"].ball(1, "1/3"))
    yield shown(exactpde.solve("lap(u) + pi*u = x^2", mode="ball"), folder)


def values(exactpde, folder):
    u = exactpde.solve("lap(u) + 4*u = exp(x)*y + sqrt(3)")["u"]
    yield str(u.at(1, "pi")), float(u.at(1, 2)), exactly(u.ball("1/3", 2))
    yield exactly(u.mpmath(1, 2, digits=30)), u.to_sympy(), u.latex()
    yield str(pickle.loads(pickle.dumps((u * u - "sqrt(5)").diff("x")))), u == "sqrt(2)"
    yield exactly(u([-1000, 0.1, 1000], 0.3)), exactly(u.gradient(1e300, 1, scale=1e-320))
    yield exactly(exactpde.Expression.from_sympy(sympy.log(sympy.Symbol("x")))([-1, 0, 2]))
    flow = exactpde.solve(model="stokes", source=["x*y", "x"], parameters={"mu": "pi"})["u"]
    yield str(flow / "sqrt(2)"), exactly(flow(1e-200, 1e-200))


def given_numbers(exactpde, folder):
    for number in (np.float64(0.1234567890123), decimal.Decimal("1.5e30"), 2.5e-7):
        yield shown(exactpde.solve("u = k", parameters={"k": number}), folder)
    path = Path(folder, "problem.toml")
    for number in ("1.25e30", "1" + "0" * 700, "1e" + "9" * 30):
        path.write_text(f'equations = ["u = k"]\nparameters = {{ k = {number} }}')
        try:
            yield shown(exactpde.solve(path), folder)
        except exactpde.InputError as error:
            yield str(error).replace(str(folder), "")


def green_functions(exactpde, folder):
    answer = exactpde.solve("u'' + u = f", conditions=["u(0) = 0", "u(1) = 0"], find="green")
    green = answer.green
    yield shown(answer, folder), str(green), str(green.at("1/2", "1/3"))
    yield exactly(green.ball(arb(0.5, 2.0**-100), "1/2"))
    yield exactly(green([0.5, 2, np.inf], 1e-310))


def tables(exactpde, folder):
    table = exactpde.table("lap(u) + pi*u = f", degree=1)
    found = table.evaluate([[1e-310, 1e308]], normals=[0.6, 0.8], scale=1e-3)
    yield list(map(exactly, found)), str(table[2].flux("sqrt(2)", 1))
    yield str(pickle.loads(pickle.dumps(table))[1])


def operators(exactpde, folder):
    from exactpde.operators import BoundaryProblem, D, evaluation, function, integral

    problem = BoundaryProblem(D**2 - 2, [evaluation(0), evaluation("1001/1000")])
    yield str(problem.green()), problem.is_regular(), str(integral("pi")(function("sin(x)")))


def refusals(exactpde, folder):
    for keys in ({"candidate": "x + pi/1000"}, {"parameters": {"k": arb("nan")}}):
        try:
            yield str(exactpde.solve("u_x = 1 + x/10^6", **keys))
        except exactpde.ExactPDEError as error:
            yield str(error)


USES = (
    exact_answers,
    enclosures,
    values,
    given_numbers,
    green_functions,
    tables,
    operators,
    refusals,
)
