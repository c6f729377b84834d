"""SymPy reads the printed statement, and must find the values of the certificate's own data."""

import json
import os
import random
import re

import mpmath as mp
import pytest
import sympy as sp
from certificate_cases import FOLDER, FROZEN, frozen
from gmpy2 import mpq

from exactpde.checker import describe
from exactpde.checker.core.budget import metered
from exactpde.checker.core.definitions import read_ring
from exactpde.checker.core.printing.notation import shortest
from exactpde.checker.core.printing.printer import rationals
from exactpde.checker.core.refusals import PastLimitError
from exactpde.checker.verify import verify

GALLERY = [
    path
    for path in sorted((FOLDER.parents[1] / "certificates").rglob("*.cert.json"))
    if json.loads(path.read_bytes())["version"] == 1
]
CALLS = {name: getattr(sp, name) for name in ("exp", "log", "sin", "cos", "sqrt", "atan")}
DIGITS = 60
ONE = {"1": "1"}


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(DIGITS):
        yield


def number(text):
    return mp.mpf(int(mpq(text).numerator)) / int(mpq(text).denominator)


def assert_close(found, wanted, text):
    assert abs(found - wanted) <= 1e-35 * (1 + abs(wanted)), text


def evaluated(node, values):
    """The value of a SymPy expression. This is far quicker than `evalf`."""
    if node.is_Atom:
        return values[node.name] if node.is_Symbol else number(str(node))
    parts = [evaluated(part, values) for part in node.args]
    if node.is_Add or node.is_Mul:
        return mp.fsum(parts) if node.is_Add else mp.fprod(parts)
    return getattr(mp, "power" if node.is_Pow else type(node).__name__)(*parts)


class Point:
    """The value of each generator, from the JSON alone, at random complex values of the inputs."""

    def __init__(self, constants, variables, functions):
        self.random, self.values = random.Random(1), {}
        for entry in [
            *constants,
            *({"name": v, "kind": "variable"} for v in variables),
            *functions,
        ]:
            self.values[entry["name"]] = self.define(entry)
        self.known = {
            e["name"] for e in constants if e["kind"] in ("symbol", "interval", "i", "pi")
        }
        self.known |= set(variables)

    def sample(self):
        return mp.mpc(self.random.uniform(-2, 2), self.random.uniform(-1, 1))

    def define(self, entry):
        kind, argument = entry["kind"], self.data(entry.get("argument", {}))
        if kind == "root":
            monic = [1, *map(self.data, reversed(entry["coefficients"]))]
            corner = mp.mpc(*map(number, entry["box"][::2]))
            return mp.findroot(lambda z: sum(c * z**k for k, c in enumerate(monic[::-1])), corner)
        if kind == "radical":
            return mp.exp(mp.log(argument) / int(entry["degree"]))
        if kind in CALLS:
            return getattr(mp, kind)(argument)
        if kind == "reciprocal":
            return 1 / argument
        return {"i": mp.mpc(0, 1), "pi": +mp.pi}.get(kind) or self.sample()

    def data(self, polynomial):
        return sum(number(c) * self.monomial(m) for m, c in polynomial.items())

    def monomial(self, text):
        factors = (factor.partition("^") for factor in text.split("*") if text != "1")
        return mp.fprod(self.values[name] ** int(power or 1) for name, _, power in factors)

    def printed(self, text, **more):
        """The value of a text, which may use only the inputs and the names defined so far."""
        values = {name: self.values[name] for name in self.known} | more
        names = CALLS | {name: sp.Symbol(name) for name in values}
        return evaluated(sp.sympify(text, locals=names, rational=True, evaluate=False), values)

    def learn(self, lines):
        """Compare each line that defines a name, and allow that name from then on."""
        for name, text in re.findall(r"^where (\w+) is (.*)", "\n".join(lines), re.MULTILINE):
            self.known.add(name)
            if root := re.fullmatch(r"the root of (.*) that lies in (.*)", text):
                assert_close(self.printed(root[1]), 0, text)
                ends = [*map(number, re.findall(r"-?[\d./]+", root[2])), 0, 0]
                value = mp.chop(self.values[name], 1e-50)
                assert ends[0] <= value.real <= ends[1]
                assert ends[2] <= value.imag <= ends[3]
            else:
                assert_close(self.printed(text), self.values[name], text)


class Reader:
    """Gives each derivative of an unknown, and each value of one at a point, its own number."""

    def __init__(self, statement):
        self.statement, self.numbers = statement, {}
        variables = statement["variables"] + ["xi"] * ("interval" in statement)
        self.point = Point(statement["constants"], variables, statement["functions"])

    def derivative(self, unknown, monomial):
        key = unknown, frozenset(re.sub(r"\^1\b", "", monomial).split("*"))
        return self.numbers.setdefault(key, self.point.sample())

    def text(self, text):
        numbers = {}

        def named(match):
            steps = re.sub(r", (\d)", r"^\1", match[2] or "")[2:].replace(", ", "*")
            name = f"unknown{len(numbers)}_"
            numbers[name] = self.derivative(match[1] or match[3], steps or "1")
            return name

        unknown = "|".join(map(re.escape, self.statement["unknowns"]))
        text = re.sub(rf"diff\(({unknown})(, [^)]*)\)|\b({unknown})(?!\w)", named, text)
        # The value at p counts as the derivative's number times exp(p).
        text = re.sub(r"(unknown\d+_)\(", r"\1*exp(", text)
        text = re.sub(
            r"integral\(([^,]*), ([^,]*), ([^,]*?)\)(?= [-+]|$)", r"(\1)*(3*(\3) - (\2))", text
        )
        return self.point.printed(text, **numbers)

    def operator(self, operator):
        rows = ((u, m, c) for u, row in operator.items() for m, c in row.items())
        return sum(self.point.data(c) * self.derivative(u, m) for u, m, c in rows)

    def reading(self, entry):
        data, (x,), (u,) = self.point.data, self.statement["variables"], self.statement["unknowns"]
        order = "1" if entry["order"] == "0" else f"{x}^{entry['order']}"
        start = data(entry["start"])
        place = 3 * data(entry["end"]) - start if "end" in entry else mp.exp(start)
        return data(entry["weight"]) * self.derivative(u, order) * place


def full_lines(document):
    return verify(document).lines(is_full=True)


@pytest.mark.parametrize(
    "path", [*FROZEN.values(), *GALLERY], ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_the_printed_statement_is_the_stored_one(path):
    document = json.loads(path.read_bytes())
    statement, lines = document["statement"], full_lines(document)
    reader, rows = Reader(statement), iter(lines[1:])
    point, data = reader.point, reader.point.data
    point.learn(lines)

    def compare(text, value):
        assert_close(reader.text(text), value, text)

    for equation in statement["equations"] + statement.get("surfaces", []):
        sides, _, surface = next(rows).partition(" on ")
        left, right = sides.split(" = ")
        compare(left, reader.operator(equation["operator"]))
        compare("0" if right == "f" else right, data(equation["source"]))
        compare(surface.removesuffix(" = 0") or "0", data(equation.get("surface", {})))
    for condition in statement.get("conditions", []):
        left, right = next(rows).split(" = ")
        compare(left, sum(map(reader.reading, condition["readings"])))
        compare(right, data(condition["value"]))

    def listed(pattern):
        found = (re.fullmatch(pattern, line) for line in lines)
        return [text for match in found if match for text in match[1].split(", ")]

    exponents = statement.get("space", {}).get("exponents", [])
    ends = [end for c in statement["constants"] for end in c.get("ends", [])]
    for pattern, values in {
        r"(?:on the interval \[|near the point )(.*?)\]?": map(data, statement.get("interval", [])),
        r"modulo the span of (.*)": map(data, statement.get("exceptional", [])),
        r"in the space .*, times (.*)": (mp.exp(data(a)) for a in exponents),
        r"for every \w+ in \[(.*)\]": map(number, ends),
        r"assuming (.*) > 0": map(data, statement.get("positive", [])),
        r"residual \d+ is (.*)": map(
            data, document["residual"] * (document["claim"] == "residual")
        ),
    }.items():
        texts = listed(pattern) * (1 + ("near" in pattern and bool(listed("near (.*)"))))
        for text, value in zip(texts, values, strict=True):
            compare(text, value)
    # The assumed functions multiply to the divisors, but for a factor that has no zeros.
    symbols = {c["name"] for c in statement["constants"] if c["kind"] == "symbol"}
    divisors = []
    for c in statement["constants"]:
        if symbols & set(re.findall(r"\w+", " ".join(c.get("argument", {})))):
            symbols.add(c["name"])
            divisors += [data(c["argument"])] * (c["kind"] == "reciprocal")
    assumed = listed(r"assuming (.*) != 0")
    if not any("sin(" in text or "cos(" in text for text in assumed):
        assert_close(mp.fprod(map(reader.text, assumed)), mp.fprod(divisors), assumed)


def call(name, kind, argument, **more):
    return {"name": name, "kind": kind, "argument": argument} | more


CONSTANTS = [
    {"name": "i", "kind": "i"},
    {"name": "pi", "kind": "pi"},
    {"name": "k", "kind": "symbol", "sample": "1"},
    {
        "name": "c",
        "kind": "root",
        "coefficients": [ONE, ONE, {}],
        "box": ["-7/10", "-3/5", "0", "0"],
    },
    call("E", "exp", {"i*k": "1"}),
    call("F", "exp", {"i": "1/10"}),
    call("G", "exp", {"1": "1000"}),
    call("H", "exp", {"i^3*k": "1/2", "c": "1/8"}),
    call("rk", "reciprocal", {"k": "1"}),
    call("rm", "reciprocal", {"k^2*pi": "-1"}),
    call("rs", "reciprocal", {"E^2": "1", "1": "-1"}),
    call("rc", "reciprocal", {"F^20": "1", "1": "1"}),
    call("rw", "reciprocal", {"E^3*k": "1", "E^3*i": "1", "E*k": "1", "E*i": "-1"}),
    call("rn", "reciprocal", {"rs^2*F": "3", "rc": "1/4"}),
    call("t", "radical", {"1": "2"}, degree="3"),
    call("q", "radical", {"k": "1"}, degree="10"),
    call("qq", "radical", {"k^2": "1"}, degree="3"),
    call("n", "radical", {"k*rc": "-1/2"}, degree="2"),
    call("la", "log", {"1": "2", "i": "1"}, inverse={"1": "2/5", "i": "-1/5"}),
    call("lb", "log", {"1": "2", "i": "-1"}, inverse={"1": "2/5", "i": "1/5"}),
    call("lc", "log", {"1": "-2", "i": "1"}, inverse={"1": "-2/5", "i": "-1/5"}),
    call("ld", "log", {"1": "-2", "i": "-1"}, inverse={"1": "-2/5", "i": "1/5"}),
    call("long", "exp", {"i*c": f"1/{3**130}"}),
    call("rl", "reciprocal", {"long": "1", "k": f"{7**80}"}),
    call("ql", "radical", {"rl": f"{7**80}"}, degree="3"),
]
FUNCTIONS = [
    call("a", "exp", {"x": "1/1000"}),
    call("b", "exp", {"x": "1000"}),
    call("w", "exp", {"i*x": "1", "i*y*rk": "-1/5"}),
    call("s", "sin", {"x": "1", "y*rk": "-1/5"}, exp="w"),
    call("co", "cos", {"x": "1", "y*rk": "-1/5"}, exp="w"),
    call("rx", "reciprocal", {"x": "1"}),
    call("r", "reciprocal", {"x": "1", "1": "1"}),
    call("sx", "radical", {"x": "1"}, degree="2", inverse={"rx": "1"}),
    call("sr", "radical", {"x": "1", "1": "1"}, degree="3", inverse={"r": "1"}),
    call("ru", "reciprocal", {"i*x": "1", "1": "3"}),
    call("rv", "reciprocal", {"i*x": "-1", "1": "3"}),
    call("lv", "log", {"i*x": "-1", "1": "3"}, inverse={"rv": "1"}),
    call("lu", "log", {"i*x": "1", "1": "3"}, inverse={"ru": "1"}),
    call("ee", "exp", {"w*i": "1/3", "w^-1*i": "1/3", "sx": "1/4"}),
]
CONJUGATES = {"la": "lb", "lc": "ld", "lu": "lv"}


@pytest.fixture(scope="module")
def ring():
    found = read_ring(CONSTANTS, ["x", "y"], FUNCTIONS)
    found.is_brief = False
    return found


def random_polynomial(generator, ring):
    """Terms often come with their conjugates, or nearly so."""
    kinds = {g.name: g.kind for g in ring.generators if g.name not in ("G", "b")}
    names, found = generator.sample(sorted(kinds), 5), {}
    names += [
        name for name in ["i", generator.choice(["E", "w", *CONJUGATES])] if name not in names
    ]
    for _ in range(generator.randint(1, 4)):
        chosen = generator.sample(names, generator.randint(0, 4))
        powers = {name: generator.choice([1, 1, 1, 2, 3, 6]) for name in sorted(chosen)}
        c = mpq(generator.choice([-7, -1, 1, 2]), generator.choice([1, 1, 3, 10, 8]))
        mirror = {CONJUGATES.get(v, v): -e if kinds[v] == "exp" else e for v, e in powers.items()}
        for term, scale in ((powers, 1), (mirror, generator.choice([0, 1, -1, -1, 2]))):
            found["*".join(f"{v}^{e}" for v, e in sorted(term.items())) or "1"] = str(c * scale)
    return found


def test_random_polynomials_keep_their_values(ring):
    generator, seen = random.Random(1), ""
    for _ in range(int(os.environ.get("FUZZ_RUNS", 150))):
        data, point = random_polynomial(generator, ring), Point(CONSTANTS, ["x", "y"], FUNCTIONS)
        p, value = ring.read(data), point.data(data)
        texts = [ring.text(p), ring.argument_text(p), ring.text(p, times="z")]
        point.learn(describe.definition_lines(ring, texts))
        for text, scale in zip(texts, (1, 1, 3)):
            assert_close(point.printed(text, z=mp.mpf(3)), scale * value, text)
        seen += texts[0]
    assert all(word in seen for word in ("sin(", "atan(", "/(", "sqrt(", "^("))


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ({"x*y": "1/10", "1": "-137/1000"}, "1/10*x*y - 137/1000"),
        ({"a^-137": "1"}, "exp(-0.137*x)"),
        ({"a^500": "1"}, "exp(1/2*x)"),
        ({"b*G^-1": "1"}, "exp(1000*x - 1000)"),
        ({"rk^2*x*r": "1"}, "x/(k^2*(x + 1))"),
        ({"rk": "-3/2"}, "-3/(2*k)"),
        ({"x*r": "1", "r": "-1"}, "(x - 1)/(x + 1)"),
        ({"t^2*x*sx": "1"}, "2^(2/3)*x^(3/2)"),
        ({"q^3": "1", "rx*sx": "1"}, "1/sqrt(x) + k^0.3"),
        ({"i*F^13*x": "-1/2", "i*F^-13*x": "1/2"}, "sin(1.3)*x"),
        ({"F^10*rc": "2"}, "1/cos(1)"),
        ({"i*E*rs": "2"}, "1/sin(k)"),
        ({"E*x": "1"}, "exp(i*k)*x"),
        ({"i*lv": "1/2", "i*lu": "-1/2"}, "atan(1/3*x)"),
        ({"lc": "1", "ld": "-1"}, "log(i - 2) - log(-i - 2)"),
        ({"qq^2": "1"}, "(k^2)^(2/3)"),
        ({"long^-2": "1"}, "1/long^2"),
    ],
)
def test_it_reads_as_a_person_would_write_it(data, text, ring):
    assert ring.text(ring.read(data)) == text


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ({"E^2": "1", "1": "-1"}, "sin(k)"),
        ({"E^2": "1", "E": "1", "1": "1"}, "2*cos(k) + 1"),
        ({"E^3*k": "1", "E^3*i": "1", "E*k": "1", "E*i": "-1"}, "sin(k) - k*cos(k)"),
        ({"E": "1", "1": "-2"}, "exp(i*k) - 2"),
    ],
)
def test_an_assumption_loses_only_factors_without_zeros(data, text, ring):
    assert ring.printer.zero_set(rationals(ring.read(data)), None) == text


def test_a_decimal_is_exact_and_shorter():
    generator = random.Random(1)
    for _ in range(500):
        denominator = 2 ** generator.randrange(6) * 5 ** generator.randrange(6)
        value = mpq(generator.randint(-3000, 3000), denominator * generator.choice([1, 1, 3]))
        text = shortest(value)
        assert sp.Rational(text) == sp.Rational(str(value))
        assert text == str(value) or len(text) < len(str(value))


def with_source(constants, source):
    document = frozen("solution")
    document["statement"]["constants"] = constants
    document["statement"]["equations"] = [{"operator": {"u": {"1": ONE}}, "source": source}]
    document["solution"]["values"]["u"] = source
    return document


@pytest.mark.parametrize("kind", ["exp", "reciprocal", "cancelling"])
def test_nested_definitions_are_not_written_out(kind):
    """In full, the last one would have 2^60 terms."""
    constants = [{"name": "i", "kind": "i"}, call("t0", "exp", {"i": "1"})]
    for k in range(60):
        t = f"t{k}"
        argument = {f"{t}^2": "1/100", f"i^2*{t}^2" if kind == "cancelling" else t: "1/100"}
        constants.append(call(f"t{k + 1}", kind.replace("cancelling", "exp"), argument))
    ring = read_ring(constants, ["x"], [])
    with metered():
        text = ring.text(ring.read({"t60^2000": "1"}))
        assert len("".join([text, *describe.definition_lines(ring, [text])])) < 8000


def test_a_costly_definition_keeps_its_name_even_if_its_text_is_short():
    zero = {f"i^{2 * k}": "1" for k in range(1, 101)}
    ring = read_ring([{"name": "i", "kind": "i"}, call("c", "exp", zero)], ["x"], [])
    assert describe.definition_lines(ring, [ring.text(ring.named("c"))]) == ["where c is exp(0)"]


def test_printing_is_metered(ring, monkeypatch):
    p = ring.read({f"a^{k}": "1" for k in range(1, 200)})
    monkeypatch.setenv("EXACTPDE_MAX_WORK", "100000")
    with metered(), pytest.raises(PastLimitError):
        ring.text(p)


def test_a_cut_is_marked_when_the_terms_that_were_read_cancel():
    constants = [call("a", "exp", ONE), call("b", "exp", {"1": "-1"})]
    source = {f"a^{k}*b^{k}": str((-1) ** k) for k in range(1, 201)}
    assert "u = ... (8 terms)" in verify(with_source(constants, source)).lines()
    assert "u = 0" in full_lines(with_source(constants, source))


def test_only_names_that_are_used_are_defined():
    constants = [call(name, "exp", {"1": f"1/{3**130 + k}"}) for k, name in enumerate(["p", "q"])]
    constants.append(call("r", "exp", {"p": f"1/{3**130}"}))
    lines = verify(with_source(constants, {"r": "1"})).lines()
    assert [line.split()[1] for line in lines if line.startswith("where")] == ["p", "r"]


def with_residual(constants, functions, residual, tolerance):
    """The function 0 leaves this residual in an ODE on [0, 1]."""
    document = frozen("ode_residual")
    statement = document["statement"]
    statement |= {"constants": constants, "functions": functions, "tolerance": tolerance}
    statement["equations"][0]["source"] = {m: str(-mpq(c)) for m, c in residual.items()}
    document["solution"]["values"]["u"], document["residual"][0] = {}, residual
    return document


@pytest.mark.parametrize(
    ("residual", "tolerance", "text"),
    [
        ({"G^-1*b": "-1"}, "1/1000000", "-exp(-100)*exp(100*x)"),
        ({"w": "1/20", "w^-1": "1/20"}, "1/20", "1/20*exp(i*x) + 1/20*exp(-i*x)"),
        ({"F*w": "1/20", "F^-1*w": "1/20"}, "1/10", "1/10*cos(1)*exp(i*x)"),
        ({"pi*x^2": "1", "x^2": "-22/7"}, "1/100", "(pi - 22/7)*x^2"),
        ({"x": "1/100", "pi": "1", "1": "-22/7"}, "1/100", "1/100*x + (pi - 22/7)"),
        ({"pi": "1", "1": "-22/7"}, "1/100", "pi - 22/7"),
        ({"pi*r": "1", "r": "-22/7"}, "1/100", "(pi - 22/7)/(x + 1)"),
        ({"n": "1/100"}, "1/100", "-1/(100*(x + 2*cos(1)))"),
        ({}, "0", "0"),
    ],
)
def test_a_residual_shows_the_coefficients_that_were_bounded(residual, tolerance, text):
    constants = [*CONSTANTS[:2], call("G", "exp", {"1": "100"}), call("F", "exp", {"i": "1"})]
    functions = [
        call("b", "exp", {"x": "100"}),
        call("w", "exp", {"i*x": "1"}),
        call("r", "reciprocal", {"x": "1", "1": "1"}),
        call("n", "reciprocal", {"x": "-1", "F": "-1", "F^-1": "-1"}),
    ]
    document = with_residual(constants, functions, residual, tolerance)
    assert f"residual 1 is {text}" in verify(document).lines()
    point = Point(constants, ["x"], functions)
    assert_close(point.printed(text), point.data(residual), text)


def test_a_long_residual_is_cut_with_a_mark():
    document = with_residual([], [], {f"x^{k}": "1" for k in range(1, 31)}, "1")
    assert any(line.endswith(" + x^7 + ... (30 terms)") for line in verify(document).lines())
    assert any(line.endswith(" + x^2 + x") for line in full_lines(document))


def renamed(name, old, new):
    return json.loads(json.dumps(frozen(name)).replace(f'"{old}"', f'"{new}"'))


@pytest.mark.parametrize("name", ["green", "green_singular", "factors"])
def test_an_unknown_named_f_is_not_the_right_hand_side(name):
    lines = verify(renamed(name, "u", "f")).lines()
    assert lines[1] == "diff(f, x, 2) = f1"
    assert lines[-2] == re.sub(r"\bf\b", "f1", verify(frozen(name)).lines()[-2])


def test_a_constant_named_f_is_not_the_right_hand_side():
    assert verify(renamed("enclosure_green", "a", "f")).lines()[1] == "f*diff(u, x) = f1"
    document = frozen("green")
    document["statement"]["constants"] = [CONSTANTS[3] | {"name": n} for n in ("f", "f1")]
    lines = verify(document).lines()
    assert lines[1] == "diff(u, x, 2) = f2"
    assert not any(line.startswith("where") for line in lines)


@pytest.mark.parametrize("name", CALLS)
def test_the_value_of_an_unknown_is_not_that_of_a_function(name):
    assert f"diff({name}, x, 0)(1) = 1" in verify(renamed("green", "u", name)).lines()
