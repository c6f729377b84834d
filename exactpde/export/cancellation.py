"""A trial run of exported code, to see whether its sums lose most of their digits."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from math import prod
from random import Random

from exactpde.evaluation.conditioning import TOLERANCE, UNIT
from exactpde.evaluation.program import Program, Terms

_POINTS = 12


def cancels(program: Program, variables: int, span: tuple[float, float]) -> bool:
    """Whether rounding shows in some result, for variables in the span and symbols near 1."""
    random, needed = Random(0), program.needed(program.outputs)
    values, errors = ([0.0] * len(program.outputs) for _ in range(2))
    for _ in range(_POINTS):
        atoms: dict[int, complex] = {}
        try:
            for index in needed:
                atom = program.atoms[index]
                inner = sum(_terms(atom.argument, atoms))
                if atom.function == "name":
                    atoms[index] = random.uniform(*span if index < variables else (0.5, 1.5))
                elif atom.function == "power":
                    atoms[index] = inner ** float(atom.exponent)
                else:
                    atoms[index] = getattr(cmath, atom.function, abs)(inner)
            for k, output in enumerate(program.outputs):
                terms = _terms(output, atoms)
                values[k] = max(values[k], abs(sum(terms)))
                errors[k] = max(errors[k], UNIT * sum(map(abs, terms)))
        except (ArithmeticError, ValueError):
            continue
    return any(error > TOLERANCE * value for value, error in zip(values, errors))


def _terms(polynomial: Terms, atoms: Mapping[int, complex]) -> list[complex]:
    return [c * prod(atoms[k] ** n for k, n in monomial) for monomial, c in polynomial]
