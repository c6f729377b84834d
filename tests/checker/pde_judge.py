"""The judge of claims about PDEs, at one value of each parameter."""

import random
from itertools import product

import numpy as np
import sympy as sp

DIGITS = 50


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


def least_squares(columns, right):
    need(is_solvable(columns, right))
    return np.linalg.lstsq(np.array(columns).T, right, None)[0] if columns else []


def is_positive(value):
    return abs(complex(value).imag) < 1e-30 < complex(value).real


def holds(ends, value, slack=1e-13):
    low, high, bottom, top = (float(sp.Rational(end)) for end in [*ends, "0", "0"][:4])
    real, imaginary = complex(value).real, complex(value).imag
    return low - slack <= real <= high + slack and bottom - slack <= imaginary <= top + slack


def powers_in(monomial):
    pairs = (factor.partition("^") for factor in monomial.split("*") if factor != "1")
    return [(name, int(power or 1)) for name, _, power in pairs]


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
            parts = self.eliminated(answer["midpoints"], witness) if "blocks" in witness else {}
            parts |= self.eliminated_basis(witness, parts) if "families" in witness else {}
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

    def mismatch(self, vectors, start):
        """What each vector does to the equations and conditions, and what `start` leaves to do."""
        missing = [f - left for f, left in zip(self.sources(), self.image(start))]
        return self.sampled([*map(self.image, vectors), missing])

    def eliminated(self, midpoints, witness):
        """The midpoints, moved in the pivots' coefficients to a solution by least squares."""
        start = self.vector(midpoints) + [self.read(w) for w in witness["quotients"]]
        moving = [(int(k), text) for block in witness["blocks"] for _, _, k, text in block]
        *columns, right = self.mismatch([self.unit(*cell, len(start)) for cell in moving], start)
        parts = {name: self.coefficients(midpoints[name]) for name in self.unknowns}
        for (k, text), step in zip(moving, least_squares(columns, right)):
            if k < len(self.unknowns):
                part, key = parts[self.unknowns[k]], frozenset(powers_in(text))
                part[key] = complex(part.get(key, 0)) + step
        return parts

    def unit(self, k, text, count, factor=1):
        return [self.monomial(text) * factor if j == k else 0 for j in range(count)]

    def eliminated_basis(self, witness, values):
        """Each free cell with the pivots that make it a solution. There must be no more."""
        (degrees, exponents), count, elements = self.space(), len(self.unknowns), []
        need(values or all(map(self.vanishes, self.sources())))
        spanning = self.sampled(self.units(degrees, exponents))
        for k, key in ((k, key) for k, part in enumerate(values.values()) for key in part):
            text = "*".join(f"{name}^{power}" for name, power in key) or "1"
            need(is_solvable(spanning, *self.sampled([self.unit(k, text, count)])))
        for a, family in zip(exponents, witness["families"], strict=True):
            free = [(int(k), text) for k, text in family["free"]]
            moving = [(int(k), text) for block in family["blocks"] for _, _, k, text in block]
            units, space = (
                (self.unit(*c, count, sp.exp(a)) for c in moving + free),
                self.units(degrees, [a]),
            )
            images = self.sampled([self.image(unit) for unit in [*units, *space]])
            need(len(set(free)) == len(free) == len(space) - rank(images[-len(space) :]))
            for cell, image in zip(free, images[len(moving) :]):
                elements.append(
                    [(cell, 1), *zip(moving, least_squares(images[: len(moving)], -image))]
                )
        return {
            f"basis[{j}].{name}": {
                frozenset(powers_in(text)): c for (own, text), c in e if own == k
            }
            for j, e in enumerate(elements)
            for k, name in enumerate(self.unknowns)
        }
