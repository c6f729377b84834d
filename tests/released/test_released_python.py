"""The release's Python names, members and arguments are still there."""

import builtins
from functools import cache
from importlib import import_module

import pytest
from released_helpers import stored
from released_signatures import arguments_of, breaking_changes

import exactpde
from exactpde import operators

RELEASED = stored("python.json")


@cache
def samples():
    """An object of each kind that the interface returns, since some members are set on objects."""
    flow = exactpde.solve(model="stokes", source=["x", "1"], parameters={"mu": 1})
    green = exactpde.solve("u'' = f", conditions=["u(0) = 0", "u(1) = 0"], find="green").green
    table = exactpde.table("lap(u) = f", degree=0)
    return {
        "Answer": flow,
        "Expression": flow["p"],
        "Vector": flow["u"],
        "Proof": exactpde.check(flow.save()),
        "GreenFunction": green,
        "GreenFunction.pieces[0]": green.pieces[0],
        "Table": table,
        "Table[0]": table[0],
        "Table.evaluate()": table.evaluate([1.0], [2.0]),
        "Operator": operators.D,
        "BoundaryProblem": operators.BoundaryProblem(operators.D, [operators.evaluation(0)]),
    }


def public(dotted):
    module, _, name = dotted.rpartition(".")
    return getattr(import_module(module), name)


@pytest.mark.parametrize("module", RELEASED["names"])
def test_names(module):
    names = RELEASED["names"][module]
    assert set(names) <= set(import_module(module).__all__)
    assert [name for name in names if not hasattr(import_module(module), name)] == []


def test_the_version_is_an_attribute():
    assert int(exactpde.__version__.split(".")[0]) >= 1


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_arguments_of_functions(name):
    assert breaking_changes(RELEASED["functions"][name], arguments_of(public(name))) == []


@pytest.mark.parametrize("kind", RELEASED["objects"])
def test_members(kind):
    released, sample = RELEASED["objects"][kind], samples()[kind]
    assert [name for name in released["types"] if not isinstance(sample, public(name))] == []
    # Every object inherits some special methods, such as __eq__, which do not count.
    lost = [
        name
        for name in released["special"]
        if getattr(type(sample), name, None) in (None, getattr(object, name, None))
    ]
    assert lost == []
    for name in released["attributes"]:
        assert type(getattr(sample, name)).__name__ != "method", name
    for name, arguments in released["methods"].items():
        assert breaking_changes(arguments, arguments_of(getattr(sample, name))) == [], name
    if released["unpacks_to"]:
        for part, name in zip(sample, released["unpacks_to"], strict=True):
            assert part is getattr(sample, name), name


@pytest.mark.parametrize("name", RELEASED["errors"])
def test_errors_are_caught_as_before(name):
    released, error = RELEASED["errors"][name], getattr(exactpde, name)
    assert error.exit_status == released["exit_status"]
    for base in released["bases"]:
        assert issubclass(error, getattr(builtins, base, None) or getattr(exactpde, base))


@pytest.mark.parametrize("key", RELEASED["problem_keys"])
def test_problem_keys(key):
    """None leaves a known key out, while an unknown key is an error whatever its value."""
    assert exactpde.solve("u' = 1", **{key: None})["u"] == "x"


def test_an_unknown_problem_key_is_refused():
    with pytest.raises(exactpde.InputError):
        exactpde.solve("u' = 1", no_such_key=None)
