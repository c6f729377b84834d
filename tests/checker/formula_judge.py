"""Whether a claim of version 2 is true at some points, by SymPy. It ignores the witness."""

import random

import sympy as sp

SPELLINGS = {"abs": sp.Abs, "heaviside": sp.Heaviside}
SMALL = 1e-25


def formulas(document):
    """The value of each node, with the solution in place of the unknowns."""
    nodes = [n for part in ("statement", "solution") for n in document[part]["nodes"]]
    known = {}

    def symbol(name):
        return {"i": sp.I, "pi": sp.pi}.get(name) or sp.Symbol(name, real=True)

    def value(index):
        if index not in known:
            known[index] = evaluate(*nodes[index])
        return known[index]

    def evaluate(kind, *rest):
        if kind in ("sum", "product", "power"):
            return {"sum": sp.Add, "product": sp.Mul, "power": sp.Pow}[kind](*map(value, rest))
        label, *parts = rest[0], *map(value, rest[1:])
        match kind:
            case "number":
                return sp.Rational(label)
            case "name":
                return symbol(label)
            case "unknown":
                return value(document["solution"]["values"][label])
            case "diff":
                return sp.diff(parts[0], symbol(label))
            case "at":
                return parts[0].subs(symbol(label), parts[1])
        return (SPELLINGS.get(label) or getattr(sp, label))(*parts)

    return value


def number(formula, point):
    return complex(sp.N(formula.xreplace(point), 40, maxn=200, chop=1e-60))


def meets(kind, z):
    is_real = abs(z.imag) < SMALL
    if kind == "nonzero":
        return abs(z) > SMALL
    return (is_real and z.real > SMALL) or (kind == "off-cut" and not is_real)


def _points(document, count):
    statement, generator = document["statement"], random.Random(0)
    start = {name: sp.Rational(value) for name, value in document["witness"]["point"].items()}
    for turn in range(count):
        steps = (sp.Rational(generator.randint(-99, 99), 37) for _ in iter(int, 1))
        point = {n: v + next(steps) * turn / count for n, v in start.items()}
        for name, ends in statement.get("intervals", {}).items():
            point[name] = sp.Rational(ends[turn % 2])
        yield {sp.Symbol(name, real=True): value for name, value in point.items()}


def _on_face(row, value, point, variables):
    if "on" not in row:
        return [point]
    surface = value(row["on"][0]) - value(row["on"][1])
    for name in (v for v in point if v.name in variables and surface.has(v)):
        roots = sp.solve(surface.xreplace({n: v for n, v in point.items() if n != name}), name)
        return [point | {name: root} for root in roots if root.is_real]
    return []


def _decays(gap, far, point):
    """On the ray from the origin through a point."""
    distant = {name: v * 10**60 if name.name in far else v for name, v in point.items()}
    return abs(sp.N(gap.xreplace(distant), 20, maxn=400)) < 1e-6


def is_true(document):
    statement, value = document["statement"], formulas(document)
    domain = statement.get("domain", {})
    needs = [
        *statement.get("assumptions", []),
        *(["positive", k] for k in domain.get("positive", [])),
    ]
    corners = [tuple(map(sp.Rational, corner)) for corner in domain.get("polygon", [])]
    is_somewhere = False
    for point in _points(document, 6):
        if not all(meets(kind, number(value(k), point)) for kind, k in needs):
            continue
        if corners and not sp.Polygon(*corners).encloses_point(list(point.values())[:2]):
            continue
        is_somewhere = True
        places = [(row, point) for row in statement["equations"]]
        for row in statement.get("conditions", []):
            if "far" in row:
                if not _decays(value(row["left"]) - value(row["right"]), row["far"], point):
                    return False
                continue
            for p in _on_face(row, value, point, statement["variables"]):
                if all(meets("positive", number(value(k), p)) for k in row.get("within", [])):
                    places.append((row, p))
        if any(abs(number(value(r["left"]) - value(r["right"]), p)) > SMALL for r, p in places):
            return False
    return is_somewhere


def mutants(document, count):
    """Changes to one node each: another number, function, part or kind."""
    generator = random.Random(2)
    places = [
        (part, k) for part in ("statement", "solution") for k in range(len(document[part]["nodes"]))
    ]
    functions = ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "atan", "asinh"]
    functions += ["erf", "erfc", "abs", "sign"]
    for _ in range(count):
        part, k = generator.choice(places)
        kind, *rest = node = document[part]["nodes"][k]
        options = [["sum" if kind == "product" else "product", *rest]] * (
            kind in ("sum", "product")
        )
        if kind == "number":
            n = sp.Rational(rest[0])
            options += [[kind, str(other)] for other in (n + 1, -n, n / 2, 2 * n, 0)]
        if kind == "call":
            options += [[kind, generator.choice(functions), *rest[1:]]]
        if kind == "name":
            options += [[kind, name] for name in ("x", "i", "pi")]
        if isinstance(node[-1], int):
            options += [[*node[:-1], generator.randint(0, node[-1])]]
        nodes = list(document[part]["nodes"])
        nodes[k] = generator.choice(options or [node])
        yield document | {part: document[part] | {"nodes": nodes}}
