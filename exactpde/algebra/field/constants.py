"""Named generators: i, pi, variables, symbols and intervals."""

from flint import fmpq

from exactpde.algebra.field.expr import Expr
from exactpde.algebra.field.tower import Generator, Kind, Tower


def named(tower: Tower, kind: Kind, name: str = "") -> Generator:
    """The generator of this kind and name, adjoined on first use."""
    return tower.find(kind, name) or tower.adjoin(Generator(kind, name))


def pi(tower: Tower) -> Expr:
    return Expr.of(tower, named(tower, "pi"))


def symbol(tower: Tower, name: str) -> Expr:
    return Expr.of(tower, named(tower, "symbol", name))


def variable(tower: Tower, index: int) -> Expr:
    return Expr.of(tower, tower.variables[index])


def imaginary_unit(tower: Tower) -> Expr:
    generator = tower.find("i")
    if generator is None:
        generator = tower.adjoin(Generator("i", real=False, degree=2))
        generator.relation = Expr(tower, Expr.of(tower, generator).num ** 2 + 1)
        tower.algebraic.append(generator)
    return Expr.of(tower, generator)


def interval(tower: Tower, name: str, low: fmpq, high: fmpq) -> Expr:
    """A real parameter known only to lie in [low, high]. The same name and ends give the same."""
    if low == high:
        return Expr.number(tower, low)
    for generator in tower.generators:
        if (generator.kind, generator.name, generator.bounds) == ("interval", name, (low, high)):
            return Expr.of(tower, generator)
    # Off the centre, where symmetric intervals have their zeros.
    share = fmpq(1, 2) + fmpq(1, 17 + 2 * len(tower.generators))
    generator = Generator("interval", name, bounds=(low, high), sample=low + (high - low) * share)
    return Expr.of(tower, tower.adjoin(generator))


def is_real(value: Expr) -> bool:
    """Whether the value is written with real generators alone."""
    return all(generator.real for generator in value.generators())


def real_and_imaginary(value: Expr) -> tuple[Expr, Expr] | None:
    """The two parts, if i is the only generator that is not real, and not in the denominator."""
    tower = value.tower
    if is_real(value):
        return value, value * 0
    unreal = [g for g in value.generators() if not g.real]
    if [g.kind for g in unreal] != ["i"] or unreal[0] in tower.used(value.den):
        return None
    imaginary, real = divmod(value.num, imaginary_unit(tower).num)
    return Expr.quotient(tower, real, value.den), Expr.quotient(tower, imaginary, value.den)
