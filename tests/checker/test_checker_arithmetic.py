"""The checker's polynomials and enclosures against mpmath."""

import math
import operator
import random
from itertools import product

import gmpy2
import mpmath
import pytest
from gmpy2 import mpq

from exactpde.checker.core.definitions import read_ring
from exactpde.checker.core.polynomial import Poly, exponents, total
from exactpde.checker.core.refusals import MalformedError
from exactpde.checker.numbers.bernstein import Quotient
from exactpde.checker.numbers.intervals import Box, Interval, Rounding
from exactpde.checker.numbers.numeric import Evaluator, whole_cell

MP = mpmath.mp.clone()
MP.dps = 80
SLACK = mpq(1, 10**70)
# At few bits, one rounding in the wrong direction soon shows.
PRECISIONS = (3, 7, 24, 90)


def exact(number):
    sign, mantissa, exponent, _ = MP.mpf(number)._mpf_
    return (-1) ** sign * mpq(int(mantissa)) * mpq(2) ** int(exponent)


def approximate(number):
    return MP.mpf(int(number.numerator)) / int(number.denominator)


def contains(box, value):
    parts = zip((box.re, box.im), map(exact, (MP.re(value), MP.im(value))))
    return all(
        part.low <= x + SLACK * (1 + abs(x)) and x - SLACK * (1 + abs(x)) <= part.high
        for part, x in parts
    )


def random_ends(generator):
    low = mpq(generator.choice([0, generator.randint(-400, 400)]), generator.choice([64, 97]))
    return sorted([low, low + mpq(generator.choice([0, 0, 1, -1, 40, -300]), 89)])


def random_box(generator, rounding):
    """A box, and a point of it that is often a corner."""
    sides = [random_ends(generator), generator.choice([[mpq(0)] * 2, random_ends(generator)])]
    shares = (generator.choice([0, 1, mpq(generator.randrange(100), 100)]) for _ in sides)
    point = MP.mpc(*(approximate(a + (b - a) * t) for (a, b), t in zip(sides, shares)))
    return Box(*(rounding.between(*side) for side in sides)), point


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul])
def test_box_arithmetic(operation, bits):
    generator, rounding = random.Random(bits), Rounding(bits)
    with gmpy2.context(precision=2):  # whatever rounds in the thread's own context goes wrong
        for _ in range(200):
            (first, a), (second, b) = (random_box(generator, rounding) for _ in range(2))
            assert contains(operation(first, second), operation(a, b))


@pytest.mark.parametrize("bits", PRECISIONS)
def test_a_fused_product_is_as_tight_as_can_be(bits):
    generator, rounding = random.Random(bits), Rounding(bits)
    for _ in range(300):
        base, left, right = (rounding.between(*random_ends(generator)) for _ in range(3))
        corners = [mpq(a) * mpq(b) for a in (left.low, left.high) for b in (right.low, right.high)]
        best = rounding.between(mpq(base.low) + min(corners), mpq(base.high) + max(corners))
        found = base.plus_product(left, right)
        assert (found.low, found.high) == (best.low, best.high)


@pytest.mark.parametrize("bits", PRECISIONS)
def test_the_middle_is_a_point_of_the_lower_half(bits):
    generator, rounding = random.Random(bits), Rounding(bits)
    for _ in range(100):
        whole = rounding.between(*random_ends(generator))
        point = whole.middle()
        assert whole.low <= point.low == point.high <= (mpq(whole.low) + mpq(whole.high)) / 2


@pytest.mark.parametrize("bits", PRECISIONS)
@pytest.mark.parametrize("name", ["exp", "log", "inverse"])
def test_box_functions(name, bits):
    generator, rounding, count = random.Random(bits), Rounding(bits), 0
    function = {"exp": MP.exp, "log": MP.log, "inverse": lambda z: 1 / z}[name]
    for _ in range(200):
        box, point = random_box(generator, rounding)
        try:
            with gmpy2.context(precision=2):
                found = getattr(box, name)()
        except ArithmeticError:
            continue
        count += 1
        assert contains(found, function(point))
    assert count > 80


@pytest.mark.parametrize(
    ("name", "real", "imaginary"),
    [
        ("inverse", (-1, 1), (0, 0)),
        ("inverse", (0, 1), (0, 1)),
        ("log", (0, 1), (0, 0)),
        ("log", (-2, -1), (-1, 1)),
        ("log", (-2, -1), (-1, 0)),
        ("exp", (10**10, 10**10), (0, 0)),
        ("exp", (0, 0), (2**70, 2**70)),
    ],
)
def test_no_enclosure_is_an_error(name, real, imaginary):
    rounding = Rounding(64)
    with pytest.raises(ArithmeticError):
        getattr(Box(rounding.between(*real), rounding.between(*imaginary)), name)()


def random_polynomial(generator, names, degree, count=4):
    monomials = (
        "*".join(f"{n}^{generator.randint(1, degree)}" for n in names if generator.random() < 0.5)
        for _ in range(count)
    )
    return {m or "1": str(mpq(generator.randint(-9, 9), 7)) for m in monomials}


def value_of(p, values):
    terms = (
        approximate(p.coefficient(m)) * MP.fprod(values[k] ** e for k, e in exponents(m))
        for m in p.terms
    )
    return MP.fsum(terms)


def at_point(model, t, rounding):
    box = rounding.number(0)
    for key, c in model.terms.items():
        box += c * rounding.number(math.prod(t[k] for k in key))
    return box


@pytest.mark.parametrize("seed", range(40))
def test_taylor_models_hold_the_value_at_each_point(seed):
    """Not only in their range: at that point's parameters, where a wrong remainder shows."""
    generator = random.Random(seed)
    names = list("abcdefg"[: generator.choice([1, 2, 3, 4, 7])])
    constants = [{"name": "i", "kind": "i"}, {"name": "pi", "kind": "pi"}]
    for name in names:
        low = mpq(generator.randint(-12, 9), 10)
        high = low + mpq(generator.choice([0, 1, 9, 20]), 100)
        constants.append({"name": name, "kind": "interval", "ends": [str(low), str(high)]})
    argument = random_polynomial(generator, ["i", *names[:3]], 2, 2) | {"1": "4"}
    constants += [
        {"name": "r", "kind": "reciprocal", "argument": argument},
        {"name": "w", "kind": "exp", "argument": argument},
        {"name": "l", "kind": "log", "argument": argument, "inverse": {"r": "1"}},
        {"name": "s", "kind": "radical", "argument": argument, "degree": "3"},
        {"name": "v", "kind": "exp", "argument": {"i*a": "2"}},
        {"name": "sine", "kind": "sin", "argument": {"a": "2"}, "exp": "v"},
        {"name": "cosine", "kind": "cos", "argument": {"a": "2"}, "exp": "v"},
    ]
    ring = read_ring(constants, ["x"], [])
    rounding, cell = Rounding(generator.choice([24, 90])), whole_cell(ring, ring.constants)
    polynomials = [{entry["name"]: "1"} for entry in constants] + [{"w^-2": "1"}]
    polynomials += [random_polynomial(generator, names, 9, 6) for _ in range(3)]
    polynomials += [random_polynomial(generator, ["i", "pi", *names[:2], "r", "s"], 2)]
    evaluators = [Evaluator(ring, rounding, cell, order) for order in (None, 0)]
    models = [(p, evaluate(p)) for p in map(ring.read, polynomials) for evaluate in evaluators]
    for _ in range(4):
        t = {k: generator.choice([-1, 1, mpq(generator.randint(-9, 9), 9)]) for k in cell}
        values = [MP.j, +MP.pi]
        values += [approximate((a + b + (b - a) * t[k]) / 2) for k, (a, b) in cell.items()]
        z, angle = value_of(ring.read(argument), values), 2 * values[2]
        values += [1 / z, MP.exp(z), MP.log(z), MP.cbrt(z), MP.expj(angle)]
        values += [MP.sin(angle), MP.cos(angle)]
        for p, model in models:
            assert contains(at_point(model, t, rounding), value_of(p, values))
            assert contains(model.range(), value_of(p, values))


@pytest.mark.parametrize("box", [["13/10", "27/20", "0", "0"], ["-7/10", "-13/20", "11/20", "3/5"]])
def test_a_root_is_refined_to_the_precision(box):
    root = {"name": "r", "kind": "root", "coefficients": [{"1": "-1"}, {"1": "-1"}, {}], "box": box}
    found = Evaluator(read_ring([root], ["x"], []), Rounding(200), {}).power(0, 1).range()
    guess = MP.mpc(approximate(mpq(box[0])), approximate(mpq(box[2])))
    assert contains(found, MP.findroot(lambda z: z**3 - z - 1, guess))
    assert mpq(found.re.high) - mpq(found.re.low) < mpq(1, 2**190)


@pytest.mark.parametrize("seed", range(12))
def test_a_root_follows_its_parameters(seed):
    generator = random.Random(seed)
    box = [["12/10", "145/100", "0", "0"], ["-78/100", "-54/100", "44/100", "68/100"]][seed % 2]
    constants = [{"name": n, "kind": "interval", "ends": ["99/100", "101/100"]} for n in "ab"]
    constants += [{"name": "r", "kind": "root", "box": box}]
    constants[2]["coefficients"] = [{"a": "-1"}, {"b^2": "-1"}, {}]
    ring = read_ring(constants, ["x"], [])
    rounding = Rounding(generator.choice([24, 90]))
    model = Evaluator(ring, rounding, whole_cell(ring, ring.constants), seed // 2).power(2, 1)
    for _ in range(6):
        t = [generator.choice([-1, 1, mpq(generator.randint(-9, 9), 9)]) for _ in "ab"]
        a, b = (approximate(1 + mpq(share, 100)) for share in t)
        guess = MP.mpc(approximate(mpq(box[0])), approximate(mpq(box[2])))
        found = at_point(model, t, rounding)
        assert contains(found, MP.findroot(lambda z, a=a, b=b: z**3 - b * b * z - a, guess))
        assert seed < 4 or found.re.high - found.re.low < 1e-4


@pytest.mark.parametrize("bits", PRECISIONS)
def test_a_radical_may_start_at_zero(bits):
    for high in (mpq(k, 7) for k in range(1, 30)):
        for low in (mpq(0), high / 3):
            box = Box(Rounding(bits).between(low, high), Rounding(bits).zero).real_root(3)
            assert all(contains(box, MP.cbrt(approximate(end))) for end in (low, high))
    for real, imaginary in ((-1, 0), (1, 1)):
        with pytest.raises(ArithmeticError) as refusal:
            Rounding(bits).number(real, imaginary).real_root(3)
        assert type(refusal.value) is ArithmeticError


@pytest.mark.parametrize("seed", range(60))
def test_controls_hold_a_rational_function(seed):
    """A divisor that vanishes, or is not real, must give none."""
    generator = random.Random(seed)
    names, sharp = list("abc"[: 1 + seed % 3]), generator.choice([[], ["pi"], ["i", "pi"]])
    constants = [{"name": "i", "kind": "i"}, {"name": "pi", "kind": "pi"}]
    for name in names:
        low = mpq(generator.randint(-12, 9), 10)
        ends = [str(low), str(low + mpq(generator.randint(1, 15), 7))]
        constants.append({"name": name, "kind": "interval", "ends": ends})
    argument = random_polynomial(generator, sharp + names, 2, 2) | {"1": str(seed % 7 - 3)}
    constants.append({"name": "r", "kind": "reciprocal", "argument": argument | {"a^3": "1/9"}})
    ring = read_ring(constants, ["x"], [])
    divisor, cell = ring.generators[-2].argument, whole_cell(ring, ring.constants)
    for p in (
        ring.read(random_polynomial(generator, [*sharp, *names, "r"], 3) | {"a^4*r": "1"}),
        ring.read({"a^4": "1", "a^2": "-1"}),
    ):
        try:
            controls = Quotient(ring, p).controls(Evaluator(ring, Rounding(30), cell))
        except ZeroDivisionError:
            assert p.last() == ring.index("r")
            continue
        for t in product([0, mpq(1, 3), mpq(6, 11), 1], repeat=len(cell)):
            values = [MP.j, +MP.pi]
            values += [approximate(a + (b - a) * s) for (a, b), s in zip(cell.values(), t)]
            values.append(1 / value_of(divisor, values) if p.last() == ring.index("r") else 0)
            assert contains(controls.range(), value_of(p, values))


@pytest.mark.parametrize("seed", range(20))
def test_products_and_derivatives_with_negative_exponents(seed):
    generator = random.Random(seed)
    functions = [
        {"name": "f", "kind": "exp", "argument": {"x": "1", "x*y": "-2"}},
        {"name": "g", "kind": "exp", "argument": {"y": "1/3"}},
    ]
    ring = read_ring([], ["x", "y"], functions)
    p, q = (
        ring.read(random_polynomial(generator, "xyfg", 5) | {"x*f^-3*g": "2/3", "f*g^-1": "-5"})
        for _ in range(2)
    )

    point = MP.mpf(3) / 7, MP.mpf(-2) / 3

    def at(p, x=point[0], y=point[1]):
        return value_of(p, [x, y, MP.exp(x - 2 * x * y), MP.exp(y / 3)])

    assert MP.almosteq(at(p * q - ring.power(q, 3) + p), at(p) * at(q) - at(q) ** 3 + at(p), 1e-60)
    slope = MP.diff(lambda x, y: at(p, x, y), point, (2, 1))
    assert MP.almosteq(at(ring.differentiate(p, (2, 1))), slope, 1e-40)


@pytest.mark.parametrize("seed", range(20))
def test_zero_is_what_the_relations_give_and_no_more(seed):
    generator = random.Random(seed)
    constants = [
        {"name": "i", "kind": "i"},
        {"name": "k", "kind": "symbol", "sample": "1"},
        {"name": "r", "kind": "reciprocal", "argument": {"k": "1", "i": "1"}},
        {"name": "s", "kind": "radical", "degree": "3", "argument": {"r": "1", "1": "2"}},
        {"name": "t", "kind": "reciprocal", "argument": {"s^2": "1", "k": "-3"}},
    ]
    functions = [
        {"name": "e", "kind": "exp", "argument": {"i*k*x": "1"}},
        {"name": "c", "kind": "cos", "argument": {"k*x": "1"}, "exp": "e"},
        {"name": "n", "kind": "sin", "argument": {"k*x": "1"}, "exp": "e"},
        {"name": "q", "kind": "reciprocal", "argument": {"c": "1", "s*x": "2"}},
    ]
    relations = [
        {"i^2": "1", "1": "1"},
        {"r*k": "1", "r*i": "1", "1": "-1"},
        {"s^3": "1", "r": "-1", "1": "-2"},
        {"t*s^2": "1", "t*k": "-3", "1": "-1"},
        {"c": "1", "i*n": "1", "e": "-1"},
        {"c^2": "1", "n^2": "1", "1": "-1"},
        {"q*c": "1", "q*s*x": "2", "1": "-1"},
    ]
    ring = read_ring(constants, ["x"], functions)
    zero = total(
        ring.read(relation) * ring.read(random_polynomial(generator, ring.indices, 2, 1))
        for relation in generator.sample(relations, 3)
    )
    assert ring.is_zero(zero)
    for monomial in generator.sample(sorted(zero.terms), min(3, len(zero.terms))):
        assert not ring.is_zero(zero + Poly.monomial(monomial))


@pytest.mark.parametrize("ends", [(mpq(-7, 3), mpq(1)), (mpq(-1), mpq(7, 3))])
def test_a_spread_holds_the_mirror_image_of_finer_ends(ends):
    fine = Rounding(90).between(*ends)
    spread = Interval(fine.low, fine.high, Rounding(3)).spread()
    assert -3 < spread.low <= mpq(-7, 3) and mpq(7, 3) <= spread.high < 3


@pytest.mark.parametrize("seed", range(20))
def test_controls_hold_a_quotient_of_exponentials_and_waves(seed):
    generator = random.Random(seed)
    low = mpq(generator.randint(-40, 30), 10)
    high = low + mpq(generator.choice([1, 10, 60]), 10)
    constants = [
        {"name": "i", "kind": "i"},
        {"name": "a", "kind": "interval", "ends": [str(low), str(high)]},
        {"name": "w", "kind": "exp", "argument": {"a": "3"}},
        {"name": "v", "kind": "exp", "argument": {"i*a": "1"}},
        {"name": "s", "kind": "sin", "argument": {"a": "1"}, "exp": "v"},
        {
            "name": "r",
            "kind": "reciprocal",
            "argument": {"w": "1", "w^-2": "2", "s": "1", "1": "2"},
        },
    ]
    ring = read_ring(constants, ["x"], [])
    p = ring.read(random_polynomial(generator, ["a", "w", "s", "r"], 3) | {"w^-1*r": "3"})
    evaluate = Evaluator(ring, Rounding(generator.choice([24, 90])), whole_cell(ring, [1]))
    found = Quotient(ring, p).controls(evaluate).range()
    for a in (approximate(low + (high - low) * k / 12) for k in range(13)):
        w, s = MP.exp(3 * a), MP.sin(a)
        assert contains(found, value_of(p, [MP.j, a, w, MP.expj(a), s, 1 / (w + 2 / w**2 + s + 2)]))
    with pytest.raises(ArithmeticError):
        Quotient(ring, ring.read({"v": "1"})).controls(evaluate)


def test_controls_refuse_an_end_too_long_for_a_fraction():
    constants = [
        {"name": "a", "kind": "interval", "ends": ["1", "2"]},
        {"name": "w", "kind": "exp", "argument": {"a": "-100000"}},
    ]
    ring = read_ring(constants, ["x"], [])
    evaluate = Evaluator(ring, Rounding(53), whole_cell(ring, [0]))
    with pytest.raises(OverflowError):
        Quotient(ring, ring.read({"w": "1"})).controls(evaluate)


def test_a_radical_that_is_clear_of_zero_asks_for_a_smaller_cell():
    constants = [
        {"name": "a", "kind": "interval", "ends": ["1", "9"]},
        {"name": "s", "kind": "radical", "argument": {"a^2": "1", "1": "1"}, "degree": "2"},
    ]
    ring = read_ring(constants, ["x"], [])
    evaluate = Evaluator(ring, Rounding(53), whole_cell(ring, [0]))
    with pytest.raises(ArithmeticError):
        evaluate.power(1, 1)
    assert contains(evaluate.plain.power(1, 1).range(), MP.sqrt(82))


def test_terms_keep_their_own_coefficients_and_zeros_are_dropped():
    ring = read_ring([], ["x", "y"], [])
    given = {"x*y": "-3/4", "y^2": "0/7", "x": "5", "1": "10/6", "y": "0"}
    for p in (ring.read(given), ring.read(given)):  # the second time, the factors are known
        found = {ring.powers(m): p.coefficient(m) for m in p.terms}
        assert found == {(1, 1): mpq(-3, 4), (1, 0): 5, (0, 0): mpq(5, 3)}


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"x*y": "1", "y*x": "0"}, "duplicate monomial"),
        ({"x*y*x": "1"}, "duplicate name"),
        ({"x*x*y": "1"}, "duplicate name"),
        ({"x*y*x*y*y": "1"}, "duplicate name|bad monomial"),
        ({"1*y": "1"}, "bad monomial"),
        ({"*y": "1"}, "bad monomial"),
        ({"x*y*": "1"}, "bad monomial"),
        ({"x*y*1": "1"}, "bad monomial"),
        ({"x*y": "1", "x": "2/0"}, "'2/0' is not a number"),
        ({"x*y": "1", "x": 2}, "a JSON int is not a number"),
    ],
)
def test_known_monomials_excuse_no_fault(terms, reason):
    ring = read_ring([], ["x", "y"], [])
    ring.read({"x*y": "1", "x": "1", "1": "1"})
    ring.read({"y*x": "1"})
    for _ in range(2):
        with pytest.raises(MalformedError, match=reason):
            ring.read(terms)
