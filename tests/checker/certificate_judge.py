"""Whether a certificate's claim is true, by SymPy and numerical linear algebra.

It shares nothing with the checker, and tests a claim at sample values instead of replaying its
witness. From a witness it takes only things that it tests itself: a formula, a kernel, the
coefficients that are free to move.
"""

import random
from itertools import product

import numpy as np
import sympy as sp

DIGITS = 50
NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)
OTHER_VALUES = [sp.Rational(3, 7), sp.Integer(-2), 2 + sp.I, sp.Integer(1), sp.Integer(0)]


class UntrueError(Exception):
    pass


def need(holds):
    if not holds:
        raise UntrueError


def rank(matrix):
    matrix = np.array(matrix, dtype=complex)
    return np.linalg.matrix_rank(matrix, 1e-9 * max(1, abs(matrix).max())) if matrix.size else 0


def is_solvable(columns, right):
    return rank([*columns, right]) == rank(columns)


def is_positive(value):
    return abs(complex(value).imag) < 1e-30 < complex(value).real


def holds(ends, value, slack=1e-13):
    low, high, bottom, top = (float(sp.Rational(end)) for end in [*ends, "0", "0"][:4])
    real, imaginary = complex(value).real, complex(value).imag
    return low - slack <= real <= high + slack and bottom - slack <= imaginary <= top + slack


def powers_in(monomial):
    pairs = (factor.partition("^") for factor in monomial.split("*") if factor != "1")
    return [(name, int(power or 1)) for name, _, power in pairs]


def is_true(document):
    statement = document["statement"]
    is_ode = "interval" in statement
    constants = statement["constants"]
    samples = {c["name"]: sp.Rational(c["sample"]) for c in constants if c["kind"] == "symbol"}
    ends = {c["name"]: [*map(sp.Rational, c["ends"])] for c in constants if c["kind"] == "interval"}
    grid = product(*([a, (2 * a + b) / 3, b] for a, b in ends.values()))
    required = [samples | dict(zip(ends, point)) for point in grid]
    optional = [dict.fromkeys(samples, value) for value in OTHER_VALUES if samples]
    try:
        for inputs in required + optional:
            try:
                judge = (BoundaryJudge if is_ode else Judge)(statement, inputs)
            except UntrueError:
                need(inputs not in required)  # other values may be ruled out by an assumption
                continue
            judge.claim(document)
    except UntrueError:
        return False
    return True


class Judge:
    def __init__(self, statement, inputs):
        self.statement, self.unknowns = statement, statement["unknowns"]
        self.variables = sp.symbols(statement["variables"])
        self.names = {"xi": sp.Symbol("xi")} | dict(zip(statement["variables"], self.variables))
        for entry in statement["constants"]:
            name = entry["name"]
            self.names[name] = inputs[name] if name in inputs else self.define(entry).n(DIGITS)
            need(self.names[name].is_finite)
        self.names |= {"i": sp.I}
        for entry in statement["functions"]:
            self.names[entry["name"]] = self.define(entry)
        need(all(is_positive(self.read(p)) for p in statement.get("positive", [])))
        self.equations, self.surfaces = statement["equations"], statement.get("surfaces", [])
        generator = random.Random(1)
        self.points = [
            {v: sp.Rational(generator.randint(5, 95), 101) for v in self.variables} for _ in "12"
        ]

    def define(self, entry):
        kind, argument = entry["kind"], self.read(entry.get("argument", {}))
        if kind == "root":
            monic = [1, *map(self.read, reversed(entry["coefficients"]))]
            roots = sp.Poly(monic, sp.Dummy()).nroots(DIGITS, maxsteps=500)
            inside = [root for root in roots if holds(entry["box"], root, 1e-40)]
            need(len(inside) == 1)
            return inside[0]
        if kind == "radical":
            return argument ** sp.Rational(1, int(entry["degree"]))
        if kind == "reciprocal":
            need(argument.free_symbols or abs(complex(argument)) > 1e-40)
            return 1 / argument
        return {"i": sp.I, "pi": sp.pi}.get(kind) or getattr(sp, kind)(argument)

    def monomial(self, text):
        return sp.Mul(*(self.names[name] ** power for name, power in powers_in(text)))

    def read(self, polynomial):
        return sp.Add(*(sp.Rational(c) * self.monomial(m) for m, c in polynomial.items()))

    def vector(self, data):
        return [self.read(data[name]) for name in self.unknowns]

    def coefficients(self, polynomial):
        """By monomial in the variables and functions."""
        constants, found = {c["name"] for c in self.statement["constants"]}, {}
        for text, c in polynomial.items():
            key = frozenset(pair for pair in powers_in(text) if pair[0] not in constants)
            parts = (self.names[n] ** e for n, e in powers_in(text) if n in constants)
            found[key] = found.get(key, 0) + sp.Rational(c) * sp.Mul(*parts)
        return found

    def apply(self, equation, vector):
        total = sp.Integer(0)
        for name, row in equation["operator"].items():
            for text, c in row.items():
                term = sp.sympify(vector[self.unknowns.index(name)])
                for variable, order in powers_in(text):
                    term = term.diff(self.names[variable], order)
                total += self.read(c) * term
        return total

    def vanishes(self, value, points=None):
        values = (sp.sympify(value).xreplace(p).n(DIGITS) for p in points or self.points)
        return all(abs(complex(value)) < 1e-35 for value in values)

    def on_surface(self, condition):
        surface = self.read(condition["surface"])
        need(surface.free_symbols)
        free = min(surface.free_symbols, key=str)
        others = [{v: value for v, value in p.items() if v != free} for p in self.points]
        return [
            point | {free: root}
            for point in others
            for root in sp.Poly(surface.xreplace(point), free).nroots(DIGITS, maxsteps=500)
        ]

    def leaves(self, vector, residual=None, weight=1):
        """The vector leaves this residual of the sources times `weight`."""
        for k, row in enumerate(self.equations + self.surfaces):
            left = self.apply(row, vector) - weight * self.read(row["source"])
            left -= self.read(residual[k]) if residual else 0
            need(self.vanishes(left, self.on_surface(row) if "surface" in row else None))

    def sampled(self, vectors):
        """Each list of functions as one row of numbers."""
        angles = np.random.default_rng(1).uniform(0, 2 * np.pi, (len(self.variables), 90))
        values = sp.lambdify(self.variables, vectors, "numpy")(*np.exp(1j * angles))
        return [np.concatenate([part + np.zeros(90) for part in vector]) for vector in values]

    def units(self, degrees, exponents=(0,)):
        return [
            [sp.exp(a) * m if j == k else 0 for j in range(len(degrees))]
            for a in exponents
            for k, degree in enumerate(degrees)
            for m in sorted(sp.itermonomials(self.variables, degree), key=str)
        ]

    def image(self, vector):
        """Of the unknowns and then the quotients."""
        pairs = zip(self.surfaces, vector[len(self.unknowns) :], strict=True)
        return [self.apply(row, vector) for row in self.equations] + [
            self.apply(row, vector) - self.read(row["surface"]) * w for row, w in pairs
        ]

    def sources(self):
        return [self.read(row["source"]) for row in self.equations + self.surfaces]

    def space(self):
        space = self.statement["space"]
        degrees = [int(space["degrees"][name]) for name in self.unknowns]
        return degrees, [self.read(a) for a in space["exponents"]]

    def claim(self, document):
        judge = getattr(self, document["claim"].replace("-", "_"))
        judge(document["solution"], document["witness"], document["residual"])

    def solution(self, answer, witness, residual):
        values = self.vector(answer["values"])
        self.leaves(values)
        self.leaves(values, residual)
        directions = [self.vector(entry) for entry in answer.get("directions", [])]
        for direction in directions:
            self.leaves(direction, weight=0)
        need(rank(self.sampled(directions)) == len(directions))
        if "space" in self.statement:
            *columns, right = self.sampled([*self.units(*self.space()), values])
            need(is_solvable(columns, right))
            self.families(answer["basis"])

    def basis(self, answer, witness, residual):
        need(all(map(self.vanishes, self.sources())))
        self.families(answer["basis"])

    def families(self, families):
        degrees, exponents = self.space()
        for a, family in zip(exponents, families, strict=True):
            vectors = [[sp.exp(a) * part for part in self.vector(entry)] for entry in family]
            for vector in vectors:
                self.leaves(vector, weight=0)
            units = self.units(degrees, [a])
            dimension = len(units) - rank(self.sampled([self.image(unit) for unit in units]))
            need(len(vectors) == rank(self.sampled(vectors)) == dimension)
            need(rank(self.sampled(units + vectors)) == len(units))

    def no_solution(self, answer, witness, residual):
        if "space" in self.statement:
            degrees, exponents = self.space()
            units = self.units(degrees + [max(degrees) + 4] * len(self.surfaces), exponents)
            *columns, right = self.sampled([*map(self.image, units), self.sources()])
        else:  # not even the first Taylor coefficients can be matched
            units = self.units([7] * len(self.unknowns))
            rows = [[self.apply(row, unit) for row in self.equations] for unit in units]
            *columns, right = map(self.jets, [*rows, self.sources()[: len(self.equations)]])
        need(not is_solvable(columns, right))

    def jets(self, functions):
        orders = [o for o in product(range(3), repeat=len(self.variables)) if sum(o) < 3]
        origin = dict.fromkeys(self.variables, 0)
        return [f.diff(*zip(self.variables, o)).subs(origin) for f in functions for o in orders]

    def residual(self, answer, witness, residual):
        self.leaves(self.vector(answer["values"]), residual)
        tolerance = sp.Rational(self.statement["tolerance"])
        for part in residual:
            need(all(abs(sp.N(c)) <= tolerance + 1e-15 for c in self.coefficients(part).values()))

    def enclosure(self, answer, witness, residual):
        if witness["kind"] == "formula":
            self.claim(witness | {"residual": None})
            parts = {k: self.coefficients(p) for k, p in self.parts(witness["solution"]).items()}
        else:
            parts = self.eliminated(answer["midpoints"], witness)
        need(parts.keys() == answer["intervals"].keys())
        for name, stated in answer["intervals"].items():
            intervals = {frozenset(powers_in(text)): ends for text, ends in stated.items()}
            for found in (parts[name], self.coefficients(answer["midpoints"][name])):
                for key in found.keys() | intervals.keys():
                    need(holds(intervals.get(key, ["0", "0"]), found.get(key, 0)))
        for row, stored in zip(self.equations, residual):
            left = self.apply(row, self.vector(answer["midpoints"])) - self.read(row["source"])
            need(self.vanishes(left - self.read(stored)))

    def parts(self, answer):
        vectors = [v for family in answer.get("basis", []) for v in family]
        vectors += answer.get("directions", [])
        found = {f"basis[{k}].{name}": p for k, v in enumerate(vectors) for name, p in v.items()}
        return found | answer.get("values", {})

    def eliminated(self, midpoints, witness):
        """The midpoints, moved in the pivots' coefficients to a solution by least squares."""
        start = self.vector(midpoints) + [self.read(w) for w in witness["quotients"]]
        free = [(int(k), text) for block in witness["blocks"] for _, _, k, text in block]
        units = [[self.monomial(m) if j == k else 0 for j in range(len(start))] for k, m in free]
        missing = [f - left for f, left in zip(self.sources(), self.image(start))]
        *columns, right = self.sampled([*map(self.image, units), missing])
        need(is_solvable(columns, right))
        parts = {name: self.coefficients(midpoints[name]) for name in self.unknowns}
        for (k, text), step in zip(free, np.linalg.lstsq(np.array(columns).T, right, None)[0]):
            if k < len(self.unknowns):
                part, key = parts[self.unknowns[k]], frozenset(powers_in(text))
                part[key] = complex(part.get(key, 0)) + step
        return parts


class BoundaryJudge(Judge):
    def __init__(self, statement, inputs):
        super().__init__(statement, inputs)
        (self.x,), (self.equation,) = self.variables, self.equations
        self.a, self.b = map(self.read, statement["interval"])
        need(self.a == self.b or is_positive(self.b - self.a))
        self.points = [{self.x: self.a + (self.b - self.a) * p[self.x]} for p in self.points]
        self.conditions = statement.get("conditions", [])
        self.exceptional = [self.read(e) for e in statement.get("exceptional", [])]
        self.powers = [self.x**k for k in range(len(self.conditions) + 6)]

    def claim(self, document):
        for entry in self.statement["functions"]:
            if entry["kind"] in ("reciprocal", "log", "radical"):
                self.has_no_zero(self.read(entry["argument"]))
        super().claim(document)

    def is_inside(self, point):
        start, end, point = map(complex, (self.a, self.b, point))
        return abs(point - start) + abs(end - point) < abs(end - start) + 1e-12

    def has_no_zero(self, function):
        need(function != 0 and not any(map(self.is_inside, sp.solve(function, self.x))))

    def integral(self, function, variable, start, end):
        start, end = complex(start), complex(end)
        values = sp.lambdify(variable, function, "numpy")(start + (end - start) * (NODES + 1) / 2)
        return np.sum(values * WEIGHTS) * (end - start) / 2

    def reading(self, reading, u):
        term = self.read(reading["weight"]) * sp.sympify(u).diff(self.x, int(reading["order"]))
        ends = [self.read(reading[key]) for key in ("start", "end") if key in reading]
        need(all(map(self.is_inside, ends)))
        return self.integral(term, self.x, *ends) if ends[1:] else term.subs(self.x, ends[0])

    def readings(self, conditions, u):
        return np.array(
            [complex(sum(self.reading(r, u) for r in c["readings"])) for c in conditions]
        )

    def data(self, conditions):
        return np.array([complex(self.read(c["value"])) for c in conditions])

    def leaves(self, vector, residual=None, weight=1, projection=()):
        taken = sum(self.read(p) * e for p, e in zip(projection, self.exceptional))
        stored = [self.read(r) for r in residual or [{}] * (1 + len(self.conditions))]
        left = self.apply(self.equation, vector) + taken - stored[0]
        need(self.vanishes(left - weight * self.read(self.equation["source"])))
        found = self.readings(self.conditions, vector[0]) - weight * self.data(self.conditions)
        need(all(self.vanishes(r.diff(self.x)) for r in stored[1:]))
        need(np.allclose(found, [complex(r.subs(self.x, 0)) for r in stored[1:]], 0, 1e-11))

    def is_unique(self, equation, conditions, directions, hints):
        (row,) = equation["operator"].values()
        leading = max(row, key=lambda text: sum(n for _, n in powers_in(text)))
        order = sum(n for _, n in powers_in(leading))
        self.has_no_zero(self.read(row[leading]))
        kernel = directions + [self.read(w) for w in hints["kernel"]]
        preimages = [self.read(w) for w in hints["preimages"]]
        for w, image in zip(kernel + preimages, [0] * order + self.exceptional, strict=True):
            need(self.vanishes(self.apply(equation, [w]) - image))
        wronskian = [[w.diff(self.x, k).subs(self.x, self.a) for k in range(order)] for w in kernel]
        columns = [self.readings(conditions, w) for w in kernel + preimages]
        need(rank(wronskian) == order and len(columns) - rank(columns) == len(directions))

    def are_necessary(self, compatibility):
        """Each is a combination of the conditions, with their values."""
        for condition in compatibility:
            rows = [self.readings(self.conditions, v) for v in self.powers]
            images = [self.apply(self.equation, [v]) for v in self.powers]
            found = [*(self.readings([condition], f)[0] for f in images), *self.data([condition])]
            need(is_solvable(list(np.array([*rows, self.data(self.conditions)]).T), found))

    def solution(self, answer, witness, residual):
        for stored in (None, residual):
            self.leaves(self.vector(answer["values"]), stored, 1, answer.get("projection", []))
        self.are_necessary(answer.get("compatibility", []))
        if "directions" in answer:
            directions = [self.vector(entry)[0] for entry in answer["directions"]]
            for direction in directions:
                self.leaves([direction], weight=0)
            self.is_unique(self.equation, self.conditions, directions, witness["uniqueness"])

    def no_solution(self, answer, witness, residual):
        """No polynomial comes near: the tests' problems have polynomial data."""
        grid = [self.a + (self.b - self.a) * sp.Rational(k, 20) for k in range(21)]

        def column(function, values):
            return [*(complex(function.subs(self.x, point)) for point in grid), *values]

        columns = [column(e, [0] * len(self.conditions)) for e in self.exceptional]
        for v in self.powers:
            columns.append(
                column(self.apply(self.equation, [v]), self.readings(self.conditions, v))
            )
        need(not is_solvable(columns, column(self.sources()[0], self.data(self.conditions))))
        self.are_necessary(answer["compatibility"])

    def green_of(self, green, f, point):
        xi, start, total = self.names["xi"], self.a, 0
        for piece in green["pieces"]:
            end = self.read(piece["end"])
            turn = min(max(point, start), end)
            for side, ends in (("xi<=x", (start, turn)), ("x<=xi", (turn, end))):
                kernel = self.read(piece[side]).subs(self.x, point)
                total += self.integral(kernel * f.subs(self.x, xi), xi, *ends)
            start = end
        for term in green["terms"]:
            value = f.diff(self.x, int(term["order"])).subs(self.x, self.read(term["point"]))
            total += complex(self.read(term["coefficient"]).subs(self.x, point) * value)
        return total

    def green(self, answer, witness, residual):
        """G takes T u back to u if u meets the conditions, and each exceptional function to 0."""
        self.is_unique(self.equation, self.conditions, [], witness["uniqueness"])
        self.leaves([self.read(answer["boundary"])], None, 1, answer.get("projection", []))
        self.are_necessary(answer.get("compatibility", []))
        matrix = np.array([self.readings(self.conditions, v) for v in self.powers]).T
        u = np.linalg.svd(matrix)[2][rank(matrix) :].sum(axis=0).conj() @ np.array(self.powers)
        pairs = [
            (self.apply(self.equation, [u]), u),
            *((e, sp.Integer(0)) for e in self.exceptional),
        ]
        for (f, wanted), point in product(pairs, self.points):
            found = self.green_of(answer["green"], f, point[self.x])
            need(abs(found - complex(wanted.xreplace(point))) < 1e-10)
        # Otherwise some sources would have no solution.
        need(rank(matrix) == len(witness["uniqueness"]["kernel"]) + len(self.exceptional))

    def parts(self, answer):
        found = super().parts(answer)
        for k, piece in enumerate(answer.get("green", {}).get("pieces", []), 1):
            found |= {f"piece {k}, {side}": piece[side] for side in ("xi<=x", "x<=xi")}
        for k, term in enumerate(answer.get("green", {}).get("terms", []), 1):
            found[f"term {k}"] = term["coefficient"]
        return found | ({"boundary part": answer["boundary"]} if "green" in answer else {})

    def factors(self, answer, witness, residual):
        left, right = answer["factors"]
        self.is_unique(self.equation, self.conditions, [], witness["uniqueness"])
        self.is_unique(right, right["conditions"], [], witness["right"])
        given, composed = [], []
        for v in self.powers:
            inner = self.apply(right, [v])
            need(self.vanishes(self.apply(left, [inner]) - self.apply(self.equation, [v])))
            given.append(self.readings(self.conditions, v))
            outer = self.readings(left["conditions"], inner)
            composed.append([*outer, *self.readings(right["conditions"], v)])
        given.append(self.data(self.conditions))
        composed.append(self.data(left["conditions"] + right["conditions"]))
        need(rank(given) == rank(composed) == rank(np.hstack([given, composed])))
