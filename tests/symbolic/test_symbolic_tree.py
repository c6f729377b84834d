"""The tree, and the storage of trees."""

import copy
import json
import pickle
import weakref

import pytest
from flint import fmpq, fmpq_mpoly_ctx
from symbolic_cases import X, Y, random_pairs

from exactpde import LimitError
from exactpde.symbolic import building
from exactpde.symbolic.printing import text
from exactpde.symbolic.storage import from_data, to_data
from exactpde.symbolic.tree import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Name,
    Polynomial,
    Product,
    Root,
    Sum,
    Word,
    call,
    names_in,
    number,
    walk,
)

ROOT = Root((number(-2), ZERO, ZERO, ONE), (fmpq(1), fmpq(3, 2), fmpq(0), fmpq(0)))


def doubled(times):
    tree = X
    for _ in range(times):
        tree = call("sin", tree) + tree
    return tree


def test_equal_trees_are_one_object_and_nothing_is_rewritten():
    assert call("sin", 2 * X) is call("sin", number(fmpq(4, 2)) * Name("x"))
    assert len({X + Y, Y + X, X * Y, Sum((X,)), Product((X,)), X, X + 0, Word("x")}) == 8
    assert number(-1) is not number(-2)  # these have one hash in Python


def test_a_tree_cannot_be_changed():
    with pytest.raises(AttributeError):
        X.name = "y"


def test_sharing_keeps_no_tree_alive():
    watched = weakref.ref(Name("used_nowhere_else") + 1)
    assert watched() is None


def test_a_pickled_or_copied_tree_is_the_same_object():
    tree = call("exp", X / 3) * ROOT
    assert pickle.loads(pickle.dumps(tree)) is tree
    assert copy.deepcopy(tree) is copy.copy(tree) is tree


def test_a_walk_meets_each_node_once_and_after_its_children():
    nodes = list(walk([doubled(2000)]))
    places = {node: k for k, node in enumerate(nodes)}
    assert len(nodes) == len(places) == 4001
    assert all(places[child] < places[node] for node in nodes for child in node.children())


def test_a_large_polynomial_is_one_leaf_that_is_stored_by_its_terms():
    x, _, z = fmpq_mpoly_ctx.get(("a", "b", "c"), "deglex").gens()
    leaf = building.polynomial((x - z / 2 + 1) ** 8, "xyz")
    assert isinstance(leaf, Polynomial)
    assert names_in(leaf * PI + IMAGINARY_UNIT) == {"x", "z"}
    assert text(from_data(to_data([leaf]))[0]) == text(leaf)


def test_stored_trees_come_back_through_json():
    trees = [ROOT, *(tree for tree, _ in random_pairs(0, 40))]
    assert from_data(json.loads(json.dumps(to_data(trees)))) == trees


def test_a_shared_node_is_stored_once():
    assert len(to_data([doubled(40), doubled(39)])["nodes"]) == 81


@pytest.mark.parametrize(
    "node",
    [
        None,
        [],
        "sum",
        ["number", 3],
        ["number", "1/0"],
        ["number", "1.5"],
        ["number", "1\n"],
        ["name", 1],
        ["sum"],
        ["sum", 1],
        ["sum", -1],
        ["sum", False],
        ["sum", 0.0],
        ["product", [0]],
        ["power", 0],
        ["call", "eval", 0],
        ["call", ["sin"], 0],
        ["call", "sin", 0, 0],
        ["root", ["0", "1", "0", "0"], 0],
        ["root", ["0", "1", "0"], 0, 0],
        ["root", [0, 1, 0, 0], 0, 0],
        ["word", "x"],
    ],
    ids=str,
)
def test_a_malformed_node_is_refused(node):
    with pytest.raises(ValueError, match=r"\bno\b"):
        from_data({"results": [1], "nodes": [["name", "x"], node]})


@pytest.mark.parametrize(
    "data", [None, [], {"nodes": []}, {"results": [0], "nodes": []}, {"results": 0, "nodes": []}]
)
def test_a_malformed_list_of_nodes_is_refused(data):
    with pytest.raises(ValueError, match=r"\bno\b"):
        from_data(data)


def test_a_stored_number_is_within_the_limit_on_digits():
    with pytest.raises(LimitError):
        from_data({"results": [0], "nodes": [["number", "9" * 10**7]]})
