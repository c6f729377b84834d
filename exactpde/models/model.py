"""What describes a named equation. All formulas are text in the problem language."""

from dataclasses import dataclass, field

ANDERSON = "Anderson, Bonnet, Faria and Perez-Arancibia (2023)"


@dataclass(frozen=True)
class Model:
    name: str
    equations: tuple[str, ...]  # the source is called f
    flux: str  # through a surface with normal n: the first equation is its divergence plus `rest`
    rest: str = "0"
    parameters: dict[str, str] = field(default_factory=dict)  # scalar, vector, matrix or stiffness
    unknowns: dict[str, str] = field(default_factory=lambda: {"u": "scalar"})
    source: str = "scalar"
    # Lines that lead from f to the unknowns, which come last. Each is solved for the one new name
    # on its left, component by component. "d = div(g) where lap(g) = h" keeps only the scalar d,
    # which is quicker to find than g. Without any lines, the general solver is used.
    potential: tuple[str, ...] = ()
    reference: str = ""
