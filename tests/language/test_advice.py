"""Text that is refused or doubted, and the text that its message asks for."""

import pytest
from language_helpers import SQUARE, holds, refusal

import exactpde

SCALAR = {"candidate": "x^2*y", "domain": SQUARE}
VECTOR = {"candidate": "[x*y, x]", "domain": SQUARE, "unknowns": {"u": "vector"}}
POLAR = {"candidate": "[r^2, 0]", "coordinates": "polar", "unknowns": {"u": "vector"}}
STRAIN = VECTOR | {"definitions": {"s": "grad(u)"}}
SQUARED = SCALAR | {"definitions": {"q": "u^2"}}
WITH_A = SCALAR | {"parameters": {"a": 2}}

# The problem, its equation, a part of the message, and the equations that follow the advice.
REFUSED = [
    (VECTOR, "dot(u, grad(u)) = 0", "dot(grad(u), b)", "dot(grad(u), u) = [x*y^2 + x^2, x*y]"),
    (VECTOR, "u·∇u = 0", "(b·∇)u", "(u·∇)u = [x*y^2 + x^2, x*y]"),
    (VECTOR, "u·∇u = 0", "transpose(grad(u))*b", "transpose(grad(u))*u = [x*y^2 + x, x^2*y]"),
    (VECTOR, "(u + u·∇)u = 0", "((a + b)·∇)u", "((u + u)·∇)u = 2*[x*y^2 + x^2, x*y]"),
    (VECTOR, "(u·∇)u*x = 0", "brackets around all", "(u·∇)(u*x) = [2*x^2*y^2 + x^3, 2*x^2*y]"),
    (STRAIN, "s[0, 1] = x", "[0][1] for an entry", "s[0][1] = x"),
    (STRAIN, "s[0, 1] = x", "'*' before the bracket", "s*[0, 1] = [x, 0]"),
    (STRAIN, "s_xy = x", "s[0][1] for the component", "s[0][1] = x"),
    (STRAIN, "s_xy = 0", "diff(s, x, y)", "diff(s, x, y) = 0"),
    (STRAIN, "s' = 0", "transpose(A)", "transpose(s) = [[y, 1], [x, 0]]"),
    (STRAIN, "s' = 0", "diff(A, x)", "diff(s, x) = [[0, 1], [0, 0]]"),
    (STRAIN, "div(s(u)) = 0", "leave out the bracket", "div(s) = 0"),
    (STRAIN, "div(s + x*I) = 0", "the unit matrix is identity", "div(s + x*identity) = [1, 0]"),
    (STRAIN, "s^-1*u = 0", "inv(A)", "inv(s)*u = [x, 0]"),
    (STRAIN, "s^2 = 0", "A*A", "s*s = [[y^2 + x, x*y], [y, x]]"),
    (STRAIN, "|s| = 0", "norm(A) or det(A)", "det(s) = -x"),
    (STRAIN, "s@u = 0", "A*v", "s*u = [x*y^2 + x^2, x*y]"),
    (STRAIN, "dev(s) = 0", "trace(A)/3*identity", "trace(s - trace(s)/2*identity) = 0"),
    (POLAR, "u_r = 0", "u[0] for the component", "u[0] = r^2"),
    (POLAR, "u_theta = 0", "diff(u, theta)", "diff(u, theta) = 0"),
    (POLAR, "u[0] = phi", "the angle is theta", "u[1] = 0*theta"),
    (VECTOR, "u*u = 0", "dot(a, b)", "dot(u, u) = x^2*y^2 + x^2"),
    (VECTOR, "u^2 = 0", "norm(...)", "norm(u)^2 = x^2*y^2 + x^2"),
    (VECTOR, "u = (x*y, x)", "square brackets", "u = [x*y, x]"),
    (VECTOR, "u = as_vector([x*y, x])", "[a, b]", "u = [x*y, x]"),
    (VECTOR, "rot(u) = 0", "curl(u)", "curl(u) = 1 - x"),
    (VECTOR, "nabla_div(u) = y", "div(u)", "div(u) = y"),
    (VECTOR, "nabla_grad(u) = 0", "transpose(grad(u))", "transpose(grad(u))[0] = [y, 1]"),
    (SQUARED, "q(u) = 0", "leave out the bracket", "q = x^4*y^2"),
    (SQUARED, "q(x) = 0", "write '*' before it", "q*(x) = x^5*y^2"),
    (SCALAR, "laplacian(u) = 2*y", "the Laplacian is lap", "lap(u) = 2*y"),
    (SCALAR, "dx(u) = 0", "diff(u, x, 2)", "diff(u, x, 2) = 2*y"),
    (SCALAR, "∂u/∂x = 0", "diff(u, x, 2)", "diff(u, x) = 2*x*y"),
    (SCALAR, "u.dx(0) = 0", "diff(u, x) for u.dx(0)", "diff(u, x) = 2*x*y"),
    (SCALAR, "u = x.^2.*y", "x^2*y with no points", "u = x^2*y"),
    (SCALAR, "u = \\sin(x)", "LaTeX is not read", "u = x^2*y + 0*sin(pi*x)/2"),
    (SCALAR, "u = y|x|^2", "write '*' before the bars", "u = y*|x|^2"),
    (SCALAR, "Δx*u = 0", "write lap(...)", "lap(x*u) = 6*x*y"),
    (SCALAR, "u = cos(M_PI)", "write pi", "u = -cos(pi)*x^2*y"),
    (SCALAR, "u = 2j", "the imaginary unit is i", "u = -i^2*x^2*y"),
    (SCALAR, "u = max(u, 0)", "(a + b + abs(a - b))/2", "u = (u + 0 + abs(u - 0))/2"),
    (SCALAR, "u = min(u, 0)", "(a + b - abs(a - b))/2", "0 = (u + 0 - abs(u - 0))/2"),
    (SCALAR, "u = Sum(x, (k, 1, 2))", "sum(term, k, 1, 10)", "3*u = sum(k*x^2*y, k, 1, 2)"),
    (SCALAR, "u = j0(x)", "besselj(0, x)", "u*besselj(0, x)' = -u*besselj(1, x)"),
    (SCALAR, "u = Exp(x)", "did you mean exp?", "u_x = 2*y*exp(log(x))"),
    (WITH_A, "u = aerf(x)", "a*erf(...)", "a*erf(u) = 2*erf(x^2*y)"),
]


@pytest.mark.parametrize(("keys", "text", "advice", "mended"), REFUSED, ids=[r[1] for r in REFUSED])
def test_advice_on_an_equation(keys, text, advice, mended):
    assert advice in refusal(text, **keys)
    assert holds(mended, **keys)


@pytest.mark.parametrize(
    ("text", "advice", "mended"),
    [
        ("u = 0 at x = 0", "'u = 0 on x = 0'", "u = 0 on x = 0"),
        ("u = 0 for x = 0", "'u = 0 on x = 0'", "u = 0 on x = 0"),
        ("u_n = 0 on x = 0", "dn(u)", "dn(u) = 0 on x = 0"),
        ("n_y*u = x^2 on y = 1", "n[0], n[1]", "n[1]*u = x^2 on y = 1"),
        ("u periodic in x", "'u(0, y) = u(1, y)'", "u(-1, y) = u(1, y)"),
        ("u = 0", "'u = 1 on x = 0'", "u = y on x = 1"),
    ],
)
def test_advice_on_a_condition(text, advice, mended):
    keys = {"candidate": "x^2*y"}
    assert advice in refusal("lap(u) = 2*y", conditions=text, **keys)
    assert holds("lap(u) = 2*y", conditions=mended, **keys)


EVEN = {"candidate": "r^2"}
UNIFORM = {"candidate": {"a": "y", "b": "x"}, "unknowns": {"a": "scalar", "b": "scalar"}}


@pytest.mark.parametrize(
    ("equation", "keys", "advice", "change"),
    [
        ("lap(u) = 4", EVEN, "--coordinates polar", {"coordinates": "polar"}),
        ("lap(u) = 4", EVEN, "under definitions", {"definitions": {"r": "sqrt(x^2 + y^2)"}}),
        (
            "lap(u) = 0",
            {"candidate": "x", "coordinates": "polar"},
            "under definitions",
            {"definitions": {"x": "r*cos(theta)"}},
        ),
        ("lap(u) = f", SCALAR, "--find source", {"find": "source"}),
        ("lap(u) = f", SCALAR, "-p f=VALUE", {"parameters": {"f": "2*y"}}),
        ("lap(u) = 2*f", SCALAR | {"find": "source"}, "whole term", {"equations": "lap(u)/2 = f"}),
        ("lap(u) = 2*y in D", SCALAR, "under domain", {"equations": "lap(u) = 2*y"}),
        (
            "div(eps(u)) = 0",
            VECTOR,
            "under definitions",
            {"equations": "div(eps) = 0", "definitions": {"eps": "grad(u)"}},
        ),
        (
            "div(s) = 0",
            {"unknowns": {"s": "tensor"}},
            "from scalar unknowns",
            UNIFORM | {"definitions": {"s": "[[a, 0], [0, b]]"}},
        ),
        (
            "inner(grad(u), [1, 2]) = 1",
            {},
            "write dot(a, b)",
            {"equations": "dot(grad(u), [1, 2]) = 1", "candidate": "x"},
        ),
    ],
)
def test_advice_on_the_keys(equation, keys, advice, change):
    assert advice in refusal(equation, **keys)
    assert holds(**{"equations": equation} | keys | change)


@pytest.mark.parametrize(
    ("keys", "doubtful", "warning", "mended"),
    [
        (SQUARED, "q(1 + u) = q + u^3", "read as a product", "q*(1 + u) = q + u^3"),
        (WITH_A, "u_x = a(x)*y", "read as a factor", "u_x = a*(x)*y"),
        (WITH_A, "a_x*u = 0", "derivative of the constant a", "diff(a, x)*u = 0"),
        (WITH_A, "atan(u) = arctan(u)", "a is declared", "a*arctan(u) = 2*arctan(u)"),
        (SCALAR | {"parameters": {"u_x": 3}}, "u_x*u = 3*u", "diff", "diff(u, x) = 2*x*y"),
        (
            {"unknowns": {"u": "vector"}},
            "u + dot([1, 2], grad(u)) = [x, y]",
            "transposed gradient",
            "u + dot(grad(u), [1, 2]) = [x, y]",
        ),
    ],
)
def test_a_warning_and_the_text_that_avoids_it(keys, doubtful, warning, mended, recwarn):
    exactpde.solve(doubtful, **keys)
    assert any(warning in str(each.message) for each in recwarn)
    recwarn.clear()
    exactpde.solve(mended, **keys)
    assert not any(warning in str(each.message) for each in recwarn)


def test_a_subscript_of_a_vector_is_doubted_on_a_surface_only():
    assert holds("u_y = [x, 0]", **VECTOR)
    with pytest.warns(UserWarning, match=r"u\[1\] for the component"):
        exactpde.solve("lap(u) = 0", conditions="u_y = 0 on x = 0", **VECTOR)
    assert holds(
        "lap(u) = 0", conditions=["u[1] = 0 on x = 0", "diff(u, y) = 0 on x = 0"], **VECTOR
    )


def test_swapped_arguments_are_refused_until_the_variables_are_given():
    keys = {"candidate": "x^2 + 2*t", "conditions": "u(0, x) = x^2"}
    assert "--variables" in refusal("u_t(t, x) = u_xx(t, x)", **keys)
    assert holds("u_t(t, x) = u_xx(t, x)", variables=["t", "x"], **keys)


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("np.sin(np.pi*x)*numpy.arctan2(y, x)", "sin(pi*x)*atan2(y, x)"),
        ("2.*math.exp(-x)/ufl.sqrt(y)", "2*exp(-x)/sqrt(y)"),
        ("std::pow(x, 2.)*std::cos(y)", "x^2*cos(y)"),
        ("ufl.div(ufl.grad(x**3))", "6*x"),
        ("exp(1j*x) - 1/1.0j", "exp(i*x) + i"),
        ("x[0]**2*x[1]", "x^2*y"),
    ],
)
def test_pasted_code(pasted, plain):
    assert holds(f"u = {plain}", pasted, domain=SQUARE)
    assert not holds(f"u = 2*{plain}", pasted, domain=SQUARE)


def test_a_declared_j_stays_a_factor():
    assert holds("u = 3*x", "1j*x", parameters={"j": 3})


def test_a_library_shows_that_atan_is_no_product():
    assert holds("u_x = 2/(1 + x^2)", "a*math.atan(x)", parameters={"a": 2})
