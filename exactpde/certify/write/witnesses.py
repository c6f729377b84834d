"""A witness under the keys of a certificate, with expressions for polynomials."""

from __future__ import annotations

from typing import Any

from exactpde.certify.write.encoding import Carrier
from exactpde.problems.problem import ODEProblem, Problem
from exactpde.problems.witnesses import (
    Calculus,
    DualVector,
    EliminationWitness,
    FactorsWitness,
    FiniteType,
    GreenWitness,
    Obstruction,
    ODEWitness,
    Quotient,
    Replacement,
    Restriction,
    StandardBasis,
    SurfaceProof,
    SurfaceWitness,
    Uniqueness,
    UniquenessWitness,
    ViolationWitness,
    Witness,
)


def witness_data(problem: Problem, witness: Witness | None) -> dict[str, Any]:
    match witness:
        case None:
            return {}
        case SurfaceWitness(proofs, directions):
            data: dict[str, Any] = {"surfaces": list(map(_proof_data, proofs))}
            if directions:
                data["directions"] = [list(map(_proof_data, row)) for row in directions]
            return data
        case StandardBasis(rows):
            return {"completeness": rows}
        case FiniteType(leading, probes):
            return {"completeness": {"rows": leading, "distinct": probes}}
        case Obstruction(row, probe):
            return {"row": row, "probe": probe}
        case DualVector(functional):
            return {"dual": functional}
        case ODEWitness(calculus):
            return _ode_data(witness) | _calculus_data(problem, calculus)
        case EliminationWitness(bits, calculus, carriers, quotients, residual):
            data = {"kind": "elimination", "bits": bits, **_calculus_data(problem, calculus)}
            data["carriers"] = list(map(Carrier, carriers))
            return data | ({"quotients": quotients} if residual else {})


def _proof_data(proof: SurfaceProof) -> dict[str, Any]:
    if isinstance(proof, Quotient):
        return {"quotient": proof.quotient}
    return {"variable": proof.variable.name, "image": proof.image, "factor": proof.factor}


def _ode_data(witness: ODEWitness) -> dict[str, Any]:
    data: dict[str, Any] = {}
    match witness:
        case UniquenessWitness():
            data["uniqueness"] = _uniqueness_data(witness.uniqueness)
            if witness.weights:
                data["weights"] = witness.weights
                if isinstance(witness, GreenWitness):
                    data["projector"] = witness.projector
        case ViolationWitness():
            data = {"reciprocal": witness.reciprocal, "weights": witness.weights}
        case FactorsWitness():
            data = {
                "uniqueness": _uniqueness_data(witness.whole),
                "right": _uniqueness_data(witness.right),
                "composed": witness.composed,
                "given": witness.given,
            }
    return data


def _uniqueness_data(proof: Uniqueness) -> dict[str, Any]:
    return {
        "reciprocal": proof.reciprocal,
        "kernel": proof.kernel,
        "preimages": proof.preimages,
        "inverse": proof.inverse,
        "independence": proof.independence,
    }


def _calculus_data(problem: Problem, calculus: Calculus) -> dict[str, Any]:
    if not isinstance(problem, ODEProblem):
        return {}
    from exactpde.certify.write import ode

    return ode.calculus_data(problem, calculus)


def replacements(problem: Problem, witness: Witness | None) -> list[Replacement]:
    """The substitutions that the checker makes, for which it needs identities of functions."""
    match witness:
        case SurfaceWitness(proofs):
            return [{p.variable: p.image} for p in proofs if isinstance(p, Restriction)]
        case Obstruction():
            return [dict.fromkeys(problem.tower.variables, problem.zero)]
        case ODEWitness() | EliminationWitness():
            return list(witness.calculus.replacements)
    return []
