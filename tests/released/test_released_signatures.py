"""The comparison of signatures allows additions, and nothing else."""

import pytest
from released_signatures import arguments_of, breaking_changes


@pytest.mark.parametrize(
    ("released", "present", "changes"),
    [
        (lambda a, b=1: 0, lambda a, b=1, c=2, *, d=3, **keys: 0, []),
        (lambda a, *, b=1: 0, lambda a=0, b=1: 0, []),
        (lambda a, /, *rest: 0, lambda b, /, *others: 0, []),
        (lambda a, b=1: 0, lambda a: 0, ["b is gone"]),
        (lambda *, a=1: 0, lambda *, b=1, **keys: 0, ["a is gone"]),
        (lambda a: 0, lambda a, /: 0, ["a is gone", "a is new and required"]),
        (lambda a, b: 0, lambda b, a: 0, ["a has moved", "b has moved"]),
        (lambda a, b=1: 0, lambda a, *, b=1: 0, ["b has moved"]),
        (lambda a=1: 0, lambda a=2: 0, ["a has another default"]),
        (lambda a=None: 0, lambda a: 0, ["a has another default"]),
        (lambda a: 0, lambda a, *, b: 0, ["b is new and required"]),
        (lambda *rest: 0, lambda a=1, *rest: 0, ["rest starts at another position"]),
        (lambda *rest, **keys: 0, lambda: 0, ["rest is gone", "keys is gone"]),
    ],
)
def test_only_a_change_that_breaks_a_call_is_reported(released, present, changes):
    assert breaking_changes(arguments_of(released), arguments_of(present)) == changes
