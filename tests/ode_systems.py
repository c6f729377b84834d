"""Systems of ODEs written in SymPy's notation, and SymPy as the judge of their solutions."""

import re

import mpmath
import sympy as sp
from judge import nearest_root

from exactpde.algebra.calculus.span import Span
from exactpde.algebra.field import constants
from exactpde.algebra.field.tower import Tower
from exactpde.language.single import read_expression
from exactpde.problems.equations import Equation
from exactpde.solvers.ode.systems import general_solution

X = sp.Symbol("x")
POINT = sp.Rational(13, 10)


class System:
    """Equations such as "u' = v; v' = -u", on the span from 1 to 2."""

    def __init__(self, text, unknowns="u v", symbols="", span=(1, 2, 1)):
        self.tower, self.count = Tower(["x"]), len(unknowns.split())
        names = {name: sp.Symbol(name) for name in symbols.split()}
        self.samples = {
            symbol: sp.Rational(str(constants.named(self.tower, "symbol", name).sample))
            for name, symbol in names.items()
        }
        jets = {}

        def jet(match):
            if match[1] not in unknowns.split():
                return match[0]
            name = f"{match[1]}_{len(match[2])}"
            jets[sp.Symbol(name)] = unknowns.split().index(match[1]), len(match[2])
            return name

        self.rows, self.sources = [], []
        for line in text.split(";"):
            left, right = re.sub(r"([A-Za-z]\w*)('*)", jet, line).split("=")
            whole = sp.sympify(f"{left} - ({right})", locals=names | {"i": sp.I}, rational=True)
            self.rows.append({jets[s]: whole.diff(s) for s in whole.free_symbols if s in jets})
            self.sources.append(-whole.xreplace(dict.fromkeys(jets, 0)))
        self.equations = [
            Equation({(j, (m,)): self.read(c) for (j, m), c in row.items()}, self.read(source))
            for row, source in zip(self.rows, self.sources)
        ]
        self.span = Span(*(None if end is None else self.read(end) for end in span))
        self.span.place_samples()

    def read(self, value):
        return read_expression(re.sub(r"\bI\b", "i", str(value)), self.tower)

    def solve(self):
        return general_solution(self.equations, self.count, self.span)

    def value(self, expression):
        point = sp.sympify(expression).xreplace(self.samples)
        integrals = {i: quadrature(i) for i in point.atoms(sp.Integral)}
        return sp.N(point.xreplace(integrals).xreplace({X: POINT}), 50)

    def vanishes(self, *terms):
        values = [self.value(term) for term in terms]
        return abs(sp.N(sum(values), 50)) <= 1e-18 * (1 + sum(map(abs, values)))

    def combination(self, multipliers):
        """The operator and the source that the multipliers make of the equations."""
        functions = [sp.Function(f"u{j}")(X) for j in range(self.count)]
        sides = [sum(c * functions[j].diff(X, m) for (j, m), c in r.items()) for r in self.rows]
        weights = {key: in_sympy(c) for key, c in multipliers.items()}
        left = sum(c * sp.diff(sides[i], X, m) for (i, m), c in weights.items())
        highest = max(m for _, m in weights) + max(m for row in self.rows for _, m in row)
        jets = {(j, m): sp.Dummy() for j in range(self.count) for m in range(highest + 1)}
        left = left.xreplace({functions[j].diff(X, m): jet for (j, m), jet in jets.items()})
        source = sum(c * sp.diff(self.sources[i], X, m) for (i, m), c in weights.items())
        return {key: left.diff(jet) for key, jet in jets.items()}, source

    def judge(self):
        """The general solution, once SymPy has confirmed all three of its parts."""
        found = self.solve()
        orders, multipliers = found.normal_form
        for j, weights in enumerate(multipliers):
            for (k, m), c in self.combination(weights)[0].items():
                assert m < orders[k] or self.vanishes(c, -int((k, m) == (j, orders[j])))
        assert len(found.basis) == sum(orders)
        states = []
        for vector in (found.particular, *found.basis):
            functions = list(map(in_sympy, vector))
            for row, source in zip(self.rows, self.sources):
                terms = [c * functions[j].diff(X, m) for (j, m), c in row.items()]
                assert self.vanishes(*terms, -source if vector is found.particular else 0)
            states.append(
                [self.value(u.diff(X, m)) for u, n in zip(functions, orders) for m in range(n)]
            )
        if found.basis:
            with mpmath.workdps(50):
                matrix = mpmath.matrix([[z / max(map(abs, s)) for z in s] for s in states[1:]])
                assert min(mpmath.svd(matrix, compute_uv=False)) > 1e-15
        return found


def quadrature(integral):
    ((variable, start, end),) = integral.limits
    with mpmath.workdps(25):
        ends = [mpmath.mpf(sp.N(point.subs(X, POINT), 30)) for point in (start, end)]
        return sp.sympify(mpmath.quad(sp.lambdify(variable, integral.function, "mpmath"), ends))


def in_sympy(value):
    """An expression from the definitions of its generators. A root becomes a long decimal."""
    tower = value.tower
    images = {tower.slot(g): _image(g) for g in value.generators()}

    def polynomial(flint):
        return sp.Add(
            *(
                sp.Mul(sp.Rational(str(c)), *(g ** int(m[k]) for k, g in images.items()))
                for m, c in zip(flint.monoms(), flint.coeffs())
            )
        )

    return polynomial(value.num) / polynomial(value.den)


def _image(generator):
    scale = 1 if generator.scale is None else in_sympy(generator.scale)
    match generator.kind:
        case "i" | "pi":
            return sp.I if generator.kind == "i" else sp.pi
        case "exp" | "log":
            return getattr(sp, generator.kind)(in_sympy(generator.operand))
        case "special":
            return getattr(sp, generator.name)(*generator.orders, in_sympy(generator.operand))
        case "integral":
            (integrand, start, end), bound = map(in_sympy, generator.integral), sp.Dummy()
            return sp.Integral(integrand.xreplace({X: bound}), (bound, start, end))
        case "radical":
            return scale * sp.root(in_sympy(generator.operand), generator.degree)
        case "root":
            low, high, bottom, top = (sp.Rational(str(end)) for end in generator.bounds)
            polynomial = sum(in_sympy(c) * X**k for k, c in enumerate(generator.coefficients))
            return scale * nearest_root(polynomial, (low + high + sp.I * (bottom + top)) / 2)
    return sp.Symbol(generator.name)


def first_order(matrix, sources=None, **more):
    """The system y' = matrix*y + sources."""
    names = [f"y{j}" for j in range(len(matrix))]
    lines = (
        f"{name}' = {source} + " + " + ".join(f"({c})*{y}" for c, y in zip(row, names))
        for name, row, source in zip(names, matrix, sources or [0] * len(matrix))
    )
    return System(";".join(lines), " ".join(names), **more)
