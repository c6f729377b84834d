"""The faces of a domain, and the way out through each."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from flint import fmpq_mpoly

from exactpde.errors import require_within
from exactpde.language.domains import polygons
from exactpde.language.domains.atoms import Quotient
from exactpde.language.domains.facts import Facts
from exactpde.language.domains.normals import unit_gradient
from exactpde.language.frames import Frame
from exactpde.language.refusals import MeaninglessError
from exactpde.problems.formulas import Domain, Face
from exactpde.symbolic import building, printing
from exactpde.symbolic.calculus import tidy
from exactpde.symbolic.tree import MINUS_ONE, ONE, PI, ZERO, Name, Tree, names_in, rational


class Inequality(NamedTuple):
    small: Tree
    large: Tree

    @property
    def positive(self) -> Tree:
        return self.large if self.small is ZERO else self.large - self.small


class Side(NamedTuple):
    """A face, with the means to find its normal."""

    face: Face
    polynomial: fmpq_mpoly | None  # irreducible, and zero on it
    outward: Callable[[], Tree | None]  # is zero on it and grows outwards; None if that is unclear

    @property
    def irreducible(self) -> fmpq_mpoly:
        if self.polynomial is None:
            raise TypeError("this face is not a wall of the domain")
        return self.polynomial

    @property
    def text(self) -> str:
        return f"{printing.text(tidy(self.face.left))} = {printing.text(tidy(self.face.right))}"


class Region:
    """Where a problem is posed. Unless `orients` is set, a typed surface keeps its own normal."""

    def __init__(
        self,
        variables: Sequence[str],
        frame: Frame,
        facts: Facts,
        inequalities: Sequence[Inequality],
        corners: Sequence[polygons.Corner],
        orients: bool,
    ) -> None:
        require_within("names", len(inequalities), "the number of inequalities")
        self.variables, self.frame, self.facts, self.atoms = variables, frame, facts, facts.atoms
        self.corners, self.orients = corners, orients
        self.edges = list(polygons.edges(corners, variables)) if corners else []
        implied = list(frame.system.positive) if frame.system else []
        self.inequalities: list[Inequality] = []
        self.typed = inequalities
        self.premises = [tree for tree in implied if not self._follows(tree)]
        seen: list[Quotient] = []
        for inequality in (*inequalities, *(Inequality(ZERO, tree) for tree in implied)):
            value = self.atoms.of(inequality.positive)
            if not (names := names_in(*inequality)) & {*variables}:
                self.premises += [inequality.positive] if names else []
            elif value not in seen:
                seen.append(value)
                self.inequalities.append(inequality)
            facts.add(ZERO if value.above.is_zero() else inequality.positive)
        supporting = (edge.inward for edge in self.edges if edge.is_supporting)
        for tree in (*frame.scales, *supporting, *polygons.box(corners, variables)):
            facts.add(tree)
        if facts.is_empty(facts.positive):
            raise MeaninglessError("the domain is empty: its inequalities contradict each other")

    def _follows(self, positive: Tree) -> bool:
        """Whether the typed inequalities show that this is positive."""
        trees = (-positive, *(each.positive for each in self.typed))
        opposite, *typed = (self.atoms.signed(self.atoms.of(tree)) for tree in trees)
        return self.facts.is_empty(typed, [opposite])

    @property
    def domain(self) -> Domain:
        return Domain([each.positive for each in self.inequalities], list(self.corners))

    @property
    def assumptions(self) -> list[Tree]:
        """What must be positive: by the coordinates, as typed, and to tell the faces apart."""
        return list(dict.fromkeys([*self.premises, *self.facts.assumed]))

    def boundary(self) -> list[Side]:
        """The faces in space, but for the seams and the axes of the coordinates."""
        space = {*self.frame.space}
        sides = [s for s in self._walls if names_in(s.face.left, s.face.right) & space]
        sides = self._touching(sides)
        if system := self.frame.system:
            axes = [self.atoms.of(tree).above for tree in system.positive]
            sides = [s for s in sides if all(axis % s.irreducible for axis in axes)]
            sides = [s for s in sides if s not in self.seam]
        if not sides:
            raise MeaninglessError("the domain has no face in space")
        return sides

    @cached_property
    def seam(self) -> list[Side]:
        """The two faces that bound the angle of the coordinates, if they are a full turn apart."""
        angle = Name(self.frame.system.angle) if self.frame.system else None
        sides = self._touching([side for side in self._walls if side.face.left is angle])
        gap = sides[0].face.right - sides[1].face.right if len(sides) == 2 else ZERO
        return sides if self.atoms.of(gap**2 - 4 * PI**2).above.is_zero() else []

    def is_interval(self) -> bool:
        """In one variable: False if the domain has two faces or more and does not lie between."""
        return len(self._touching(self._walls)) < 2 or bool(self.ends())

    def sides_on(self, left: Tree, right: Tree) -> list[Side]:
        """The parts of a typed surface that may touch the domain."""
        if not (parts := self._parts(left - right)):
            raise MeaninglessError("a surface is an equation in the variables")
        if not (near := [part for part in parts if self._reaches(part)]):
            where = "lies outside the domain" if self.inequalities or self.edges else "is empty"
            raise MeaninglessError(f"this surface {where}")
        if not self.orients:
            only = near[0] if len(near) == 1 else None
            return [Side(Face(left, right), only, lambda: left - right)]
        found = []
        for part in near:
            walls = [w for w in self._walls if self.atoms.is_zero(w.irreducible % part)]
            walls = self._touching(walls)
            if walls and walls[0].face.within:
                found += walls
            else:
                face = Face(left, right) if len(parts) == 1 else self._face(part)
                found.append(Side(face, part, walls[0].outward if walls else lambda: None))
        return found

    def ends(self) -> list[Tree]:
        """In one variable, the two ends of the domain if it is a bounded interval, or none."""
        sides, found = self._touching(self._walls), {}
        for side in sides:
            if isinstance(side.face.left, Name) and side.outward() is not None:
                found[self.normal(side)[0]] = side.face.right
        if len(sides) != 2 or found.keys() != {MINUS_ONE, ONE}:
            return []
        low, high = found[MINUS_ONE], found[ONE]
        is_reversed = self.facts.sign(self.atoms.signed(self.atoms.of(high - low))) == -1
        return [] if is_reversed else [low, high]

    def require_reached(self, point: Mapping[str, Tree]) -> None:
        """Refuse a place of the unknown that is plainly outside the closure of the domain."""
        fixed = {
            name: tidy(point[name])
            for name in self.variables
            if name in point and not names_in(point[name]) & {*self.variables}
        }
        planes = [self.atoms.of(Name(name) - value).above for name, value in fixed.items()]
        weak = [*self.facts.positive, *planes, *(-plane for plane in planes)]
        try:
            there = [
                self.atoms.signed(self.atoms.of(tidy(self.atoms.tree(p), fixed)))
                for p in self.facts.positive
            ]
        except ZeroDivisionError:
            there = []
        is_outside = self.facts.is_empty([], weak) or self.facts.is_empty([], there)
        x, y = (rational(fixed.get(name, PI)) for name in [*self.variables, ""][:2])
        if self.corners and x is not None and y is not None:
            is_outside |= not polygons.covers(self.corners, (x, y))
        if is_outside:
            place = ", ".join(f"{name} = {printing.text(value)}" for name, value in fixed.items())
            raise MeaninglessError(f"{place} lies outside the domain")

    def reaches(self, function: Tree) -> bool:
        """Whether its zeros may meet the closure."""
        return any(map(self._reaches, self._parts(function)))

    def normal(self, side: Side) -> list[Tree]:
        """By variable. The normal of a domain's face in space has no part in time."""
        if (function := side.outward()) is None:
            raise MeaninglessError(
                f"the domain does not show which side of {side.text} is outside, so the normal "
                "has no direction; bound the domain by that surface, or write out the derivative"
            )
        scales = dict(zip(self.frame.space, self.frame.scales))
        if "t" in self.variables and not (self.orients and names_in(function) & scales.keys()):
            scales["t"] = ONE
        parts = unit_gradient(function, side.polynomial, scales, self.facts)
        return [parts.get(name, ZERO) for name in self.variables]

    def _parts(self, function: Tree) -> list[fmpq_mpoly]:
        value = self.facts.without_root(self.atoms.of(function))
        return [part for part, _ in self.atoms.factors(value.above)]

    def _reaches(self, part: fmpq_mpoly) -> bool:
        """Whether its zeros may meet the closure."""
        return not self.facts.is_empty([], self.facts.positive, part)

    def _touching(self, sides: Sequence[Side]) -> list[Side]:
        """Without repeats, and without those that plainly give the boundary no piece of surface."""
        found: list[Side] = []
        is_cut = names_in(*(each.positive for each in self.inequalities)) & {*self.variables[:2]}
        for side in sides:
            if side.face.within and not is_cut:  # an edge of a whole polygon
                found.append(side)
                continue
            part, ends = side.irreducible, [self.atoms.of(end).above for end in side.face.within]
            is_repeated = any(s.polynomial == part and not s.face.within for s in found)
            is_thin = any(self.facts.is_empty([sign * part]) for sign in (1, -1))
            if not (is_repeated or is_thin or self.facts.rules_out(part, ends)):
                found.append(side)
        return found

    @cached_property
    def _walls(self) -> list[Side]:
        """Each surface on which an inequality ceases to hold, and then the polygon's edges."""
        found = [side for inequality in self.inequalities for side in self._walls_of(inequality)]
        for edge in self.edges:
            (part,) = self._parts(edge.inward)
            face = self._face(part)._replace(within=edge.within)
            found.append(Side(face, part, partial(building.negate, edge.inward)))
        return found

    def _walls_of(self, inequality: Inequality) -> Iterator[Side]:
        atoms, typed = self.atoms, self.atoms.of(inequality.positive)
        value = self.facts.without_root(typed)
        zeros = atoms.factors(value.above)
        for part, times in (*zeros, *atoms.factors(value.below)):
            is_simple_zero = times == 1 and (part, times) in zeros
            face, falling = self._face(part), -inequality.positive if is_simple_zero else None
            if len(zeros) > 1 or value != typed or falling is None:
                yield Side(face, part, partial(self._outward, value, part, falling))
                continue
            if not isinstance(face.left, Name):
                is_varying = bool(names_in(inequality.small) & {*self.variables})
                face = Face(*(inequality if is_varying else inequality[::-1]))
            yield Side(face, part, partial(tidy, falling))

    def _outward(self, value: Quotient, part: fmpq_mpoly, otherwise: Tree | None) -> Tree | None:
        """For one factor of a function that is positive inside. The others give it its sign."""
        others, rest = divmod(self.atoms.signed(value), part)
        if rest:  # the domain is on both sides
            return None
        sign = self.facts.sign(others, part)
        return self.atoms.tree(-sign * part) if sign else otherwise

    def _face(self, part: fmpq_mpoly) -> Face:
        """The terms with variables on the left, and a single variable alone there."""
        ring = self.atoms.ring
        terms = [ring.term(c, exponents) for exponents, c in part.terms()]
        varying = [term for term in terms if self.atoms.varies(term)]
        scale = varying[0].leading_coefficient() if len(varying) == 1 else 1
        left = sum(varying[1:], varying[0])
        return Face(self.atoms.tree(left / scale), self.atoms.tree((left - part) / scale))
