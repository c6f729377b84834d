"""The judge of claims about ODE boundary problems, at one value of each parameter."""

from itertools import product

import numpy as np
import sympy as sp
from pde_judge import Judge, is_positive, is_solvable, need, powers_in, rank

NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)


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

    def mismatch(self, vectors, start):
        readings = [self.readings(self.conditions, u) for (u,) in [*vectors, start]]
        readings[-1] = self.data(self.conditions) - readings[-1]
        return list(map(np.append, super().mismatch(vectors, start), readings))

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
