"""What is known to be positive in a domain, and the signs that plainly follow from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import acb, ctx, fmpq, fmpq_mpoly

from exactpde.algebra.field.enclose import ends
from exactpde.language.domains.atoms import Atoms, Quotient
from exactpde.language.domains.emptiness import is_plainly_empty
from exactpde.symbolic.balls import Balls
from exactpde.symbolic.tree import Call, Integral, Name, Tree, names_in, walk


class Facts:
    """A question about a face is asked where its polynomial is zero and the rest are positive.

    A symbol is taken to be positive only if an answer needs that, and is then listed in `assumed`.
    """

    def __init__(self, variables: Sequence[str], bounds: Mapping[str, tuple[fmpq, fmpq]]) -> None:
        self.atoms, self.bounds = Atoms(variables), bounds
        self.positive: list[fmpq_mpoly] = []
        self.assumed: list[Tree] = []

    def add(self, tree: Tree) -> None:
        if (polynomial := self.atoms.signed(self.atoms.of(tree))) not in self.positive:
            self.positive.append(polynomial)

    def is_empty(
        self,
        strict: Sequence[fmpq_mpoly],
        weak: Sequence[fmpq_mpoly] = (),
        zero: fmpq_mpoly | None = None,
    ) -> bool:
        """Of the set that these alone describe."""
        given = [*strict, *weak, *([] if zero is None else [zero])]
        ranges = [part for k in self._atoms_in(given) for part in self._range(k)]
        return is_plainly_empty(strict, [*weak, *ranges], zero)

    def rules_out(
        self,
        face: fmpq_mpoly | None,
        strict: Sequence[fmpq_mpoly] = (),
        weak: Sequence[fmpq_mpoly] = (),
    ) -> bool:
        """Whether no point of the face, or of the domain, meets these further inequalities."""
        known = [p for p in self.positive if face is None or not (p % face).is_zero()]
        if self.is_empty([*known, *strict], weak, face):
            return True
        given = [*known, *strict, *weak, *([] if face is None else [face])]
        symbols = [self.atoms.ring.gen(k) for k in self._atoms_in(given) if self._is_symbol(k)]
        symbols = [s for s in symbols if not self.is_empty([*self.positive, s])]
        if not symbols or not self.is_empty([*known, *strict, *symbols], weak, face):
            return False
        for symbol in list(symbols):
            fewer = [other for other in symbols if other != symbol]
            symbols = fewer if self.is_empty([*known, *strict, *fewer], weak, face) else symbols
        if self.is_empty([*self.positive, *symbols]):
            return False
        self.positive += symbols
        self.assumed += map(self.atoms.tree, symbols)
        return True

    def sign(self, polynomial: fmpq_mpoly, face: fmpq_mpoly | None = None) -> int | None:
        """1 or -1 if it has that sign, away from the zeros of its repeated factors."""
        content, parts = polynomial.factor()
        found = 1 if content > 0 else -1
        for part in (part for part, times in parts if times % 2):
            if self.rules_out(face, weak=[-part]):
                continue
            if not self.rules_out(face, weak=[part]):
                return None
            found = -found
        return found if content else None

    def without_root(self, value: Quotient) -> Quotient:
        """A value of the same sign: g - c^2 for sqrt(g) - c, and g^2 - c^2 for abs(g) - c."""
        atoms, above = self.atoms, value.above
        varying = [k for k in atoms.used(above) if atoms.varies(atoms.ring.gen(k))]
        if len(varying) != 1 or not value.below.is_one():
            return value
        slope, square = above.derivative(varying[0]), atoms.square(varying[0])
        if square is None or not slope.is_constant():
            return value
        level = atoms.ring.gen(varying[0]) - above / slope
        if not level.is_zero() and self.sign(level) != 1:
            return value
        return Quotient(slope * (square - level**2), value.below)

    def _atoms_in(self, polynomials: Sequence[fmpq_mpoly]) -> list[int]:
        return sorted({k for polynomial in polynomials for k in self.atoms.used(polynomial)})

    def _is_symbol(self, index: int) -> bool:
        atom = self.atoms.trees[index]
        others = {*self.atoms.variables, *self.bounds}
        return isinstance(atom, Name) and bool(names_in(atom) - others)

    def _range(self, index: int) -> list[fmpq_mpoly]:
        """Polynomials in one atom that are never negative."""
        atom, generator = self.atoms.trees[index], self.atoms.ring.gen(index)
        if isinstance(atom, Name) and atom.name in self.bounds:
            low, high = self.bounds[atom.name]
        elif not names_in(atom) and (enclosure := _enclosure(atom)):
            low, high = enclosure
        elif isinstance(atom, Call) and atom.function in ("sin", "cos", "tanh"):
            low, high = fmpq(-1), fmpq(1)
        else:
            is_exponential = isinstance(atom, Call) and atom.function in ("exp", "cosh")
            return [generator] if is_exponential or self.atoms.square(index) is not None else []
        return [generator - low, high - generator]


def _enclosure(constant: Tree) -> tuple[fmpq, fmpq] | None:
    """Rational bounds for a real constant of moderate size."""
    if any(isinstance(node, Integral) for node in walk([constant])):
        return None
    with ctx.workprec(64):
        ball = acb(Balls({})(constant))
        is_moderate = ball.imag.is_zero() and 2.0**-200 < abs(ball.real) < 2.0**200
        return ends(ball.real) if is_moderate else None
