"""Small certificates that would take for ever, or all memory, meet a limit.

The tests give them a twentieth of the default work. As a script, this prints what each one costs
with the default limits, under a memory cap of 1 GB.
"""

import json
import time
from itertools import pairwise

import pytest
from certificate_cases import frozen, verdict

ONE = {"1": "1"}


def with_statement(base, **parts):
    document = frozen(base)
    for key, entry in parts.items():
        old = document["statement"].get(key)
        document["statement"][key] = old + entry if isinstance(old, list) else entry
    return document


def with_value(document, value):
    document["solution"]["values"]["u"] = value
    return document


def tower(first, count, define):
    """Each definition is made from the name before it."""
    names = [first, *(f"t{k}" for k in range(count))]
    return [{"name": name} | define(before) for before, name in pairwise(names)]


def nested(define, value, count=30):
    constants = [{"name": "pi", "kind": "pi"}, *tower("pi", count, define)]
    return with_value(with_statement("solution", constants=constants), value)


def radical(argument, degree=2):
    return {"kind": "radical", "degree": str(degree), "argument": argument}


def power(value, degree):
    document = with_statement("solution", variables=["z", "w"])
    document["witness"]["identities"] = [radical({}, degree) | {"value": value}]
    return document


def high_derivative():
    functions = tower("x", 8, lambda t: {"kind": "exp", "argument": {t: "1", "x*y": "1"}})
    equations = [{"operator": {"u": {"x^400*y^400": ONE}}, "source": {}}]
    document = with_statement("solution", functions=functions, equations=equations)
    return with_value(document, {"t7": "1"})


def high_plane():
    document = with_value(with_statement("solution_plane", variables=["z", "w"]), {"y^2000": "1"})
    image = {"x": "1", "z": "1", "w": "1", "1": "1"}
    document["statement"]["surfaces"][0]["surface"] = {"y": "-1"} | image
    document["witness"]["surfaces"][0] |= {"image": image, "factor": {"1": "-1"}}
    return document


def large_space(base, variables, degree):
    space = {"degrees": {"u": str(degree)}, "exponents": [{}]}
    return with_statement(base, variables=variables, space=space)


def nearly_zero_on_a_sphere():
    """(a^2 + b^2 + c^2 - 3)^2 + 1e-30, which no bisection gets through."""
    constants = [{"name": name, "kind": "interval", "ends": ["0", "2"]} for name in "abc"]
    divisor = {"a^2*b^2": "2", "a^2*c^2": "2", "b^2*c^2": "2", "1": f"{9 * 10**30 + 1}/{10**30}"}
    divisor |= {f"{name}^{e}": c for name in "abc" for e, c in ((4, "1"), (2, "-6"))}
    reciprocal = {"name": "r", "kind": "reciprocal", "argument": divisor}
    return with_statement("solution", constants=[*constants, reciprocal])


def intervals(names, high="1"):
    return [{"name": name, "kind": "interval", "ends": ["0", high]} for name in names]


def enclosed(constants, value, **witness):
    """The claim that u = value, a constant, is zero."""
    document = with_statement("enclosure_formula", constants=constants)
    document["statement"]["equations"] = [{"operator": {"u": {"1": ONE}}, "source": value}]
    document["solution"] = {"midpoints": {"u": {}}, "intervals": {"u": {}}}
    document["witness"]["solution"]["values"]["u"] = value
    return document | ({"witness": witness} if witness else {})


def high_stride():
    close = {"name": "a", "kind": "interval", "ends": ["1", f"{10**100 + 1}/{10**100}"]}
    divisors = tower("a", 2, lambda t: {"kind": "reciprocal", "argument": {f"{t}^2000": "1"}})
    return enclosed([close, *divisors], {"t1^20": "1"})


def large_models():
    names, pivots = [f"a{k}" for k in range(30)], [[["0", "1", "0", "1"]]]
    witness = {"kind": "elimination", "bits": "64", "order": "8", "quotients": [], "blocks": pivots}
    return enclosed(intervals(names), {"*".join(f"{name}^9" for name in names): "1"}, **witness)


def work_saved_from_cuts():
    near = ({"a^2": "9", "a": "-6", "1": f"{10**30 + k}/{10**30}"} for k in (1, 2, 3))
    divisors = [{"name": f"r{k}", "kind": "reciprocal", "argument": p} for k, p in enumerate(near)]
    document = large_space("basis", ["z"], 300)
    document["statement"]["constants"] += [*intervals("a"), *divisors]
    return document


def high_precision():
    constants = tower("pi", 40, lambda t: {"kind": "exp", "argument": {f"i*{t}": "1/3"}})
    document = with_statement("enclosure_elimination_complex", constants=constants)
    document["statement"]["equations"][0]["source"]["x^2*t39"] = "1"
    document["witness"]["bits"] = "100000"
    return document


def high_operator():
    document = frozen("green")
    document["statement"]["functions"] = [{"name": "f", "kind": "exp", "argument": {"x^2": "1"}}]
    document["statement"]["equations"][0]["operator"]["u"]["x^2000"] = ONE
    document["solution"]["green"]["terms"] = [
        {"point": {}, "order": "0", "coefficient": {"f": "1"}}
    ]
    return document


BOMBS = {
    "nested radicals": nested(lambda t: radical({f"{t}^9": "1", t: "1"}), {"t29^9*x^2": "1"}),
    "radicals of powers": nested(lambda t: radical({f"{t}^2000": "7"}), {"t29^2000*x^2": "1"}),
    "nested reciprocals": nested(
        lambda t: {"kind": "reciprocal", "argument": {f"{t}^3": "1", "1": "1"}}, {"t29*x^3*y": "2"}
    ),
    "radicals of high degree": nested(lambda t: radical(ONE, 2_000_000), {}, 100),
    "a power of a sum": power({"x": "1", "y": "1", "z": "1", "w": "1", "1": "1"}, 2_000_000),
    "a power of a binomial": power({"x": "1", "1": "1"}, 2_000_000),
    "a power of a number": power({"1": "9" * 100}, 2_000_000),
    "a high derivative": high_derivative(),
    "a high power on a plane": high_plane(),
    "a large basis": large_space("basis", list("abcdefgh"), 500),
    "a large dual vector": large_space("no_solution_dual", [], 500),
    "endless bisection": nearly_zero_on_a_sphere(),
    "a high stride": high_stride(),
    "a large end": enclosed(
        intervals("abcdefghjlmno") + intervals("z", str(10**100)),
        dict.fromkeys([*"abcdefghjlmno", "z^2000"], "1"),
    ),
    "large models": large_models(),
    "work saved from cuts": work_saved_from_cuts(),
    "high precision": high_precision(),
    "a high operator": high_operator(),
}


@pytest.mark.parametrize("name", BOMBS)
def test_it_meets_a_limit(name, monkeypatch):
    monkeypatch.setenv("EXACTPDE_MAX_WORK", "10000000")
    monkeypatch.setenv("EXACTPDE_MAX_BOXES", "200")
    found, reason = verdict(json.dumps(BOMBS[name]).encode())
    assert found == "MALFORMED"
    assert "past the limit" in reason


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    for name, document in BOMBS.items():
        data, start = json.dumps(document).encode(), time.process_time()
        reason = verdict(data)[1]
        print(f"{time.process_time() - start:5.2f} s {len(data):7} bytes  {name}: {reason[:70]}")
    print("peak memory:", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, "MB")
