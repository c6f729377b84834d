"""Julia, with nothing but Base unless the answer has a special function."""

from __future__ import annotations

from collections.abc import Iterator

from exactpde.export.contents import Contents, comment
from exactpde.export.horner import Statement
from exactpde.export.integrals import rule_name
from exactpde.export.routines import body, routines
from exactpde.export.syntax import Syntax

_SYNTAX = Syntax(
    target="julia",
    real="{}",
    complex="complex({}, {})",
    call="{}({})",
    complex_call="{}({})",
    power="({})^{}",
    complex_power="({})^{}",
    to_complex="complex({})",
    real_part="real({})",
    absolute="abs({0})",
    has_integrals=True,
)
_RULE = """
# The tanh-sinh rule, whose step is halved until the result settles.
function {name}(integrand, start, stop, symbols...)
    start == stop && return 0.0
    total, mass, last = 0.0, 0.0, Inf
    for level in 0:14
        step = 0.5^level
        for t in (level == 0 ? (-4.0:4.0) : (step - 4:2step:4))
            share = 1 / (1 + exp(pi * sinh(abs(t))))
            place = t < 0 ? start + (stop - start) * share : stop - (stop - start) * share
            weight = (stop - start) * pi * cosh(t) * share * (1 - share)
            term = weight * integrand(place, symbols...)
            total, mass = total + term, mass + abs(term)
        end
        level > 3 && !(abs(total * step - last) > 1e-13 * mass * step) && return total * step
        last = total * step
    end
    @warn "an integral has not settled, and may be inaccurate"
    return last
end"""
_BRANCHING = ("if {}", "elseif {}", "else", "end", " && ")


def write(contents: Contents) -> Iterator[str]:
    found = list(routines(contents, _SYNTAX))
    yield from [*contents.header("#"), *contents.renamed("#")]
    if any(routine.uses("SpecialFunctions") for routine in found):
        yield from ("", "import SpecialFunctions")
    if any(routine.uses(rule_name(contents)) for routine in found):
        yield _RULE.format(name=rule_name(contents))
    for routine in found:
        names = ", ".join(routine.arguments)
        yield from ("", *comment("#", routine.meaning), f"function {routine.name}({names})")
        # Powers of integers would wrap around.
        yield f"    {names} = {', '.join(f'float({name})' for name in routine.arguments)}"
        if routine.shape:
            kinds = ", ".join(f"typeof({name})" for name in routine.arguments)
            kind = f"promote_type({'ComplexF64' if routine.is_complex else 'Float64'}, {kinds})"
            yield f"    res = zeros({kind}, {', '.join(map(str, routine.shape))})"
        yield from body(routine, _assignment, _BRANCHING, "    ")
        yield from ("    return res", "end")


def _assignment(statement: Statement) -> str:
    target, text = statement
    if isinstance(target, str):
        return f"{target} = {text}"
    return f"res[{', '.join(str(k + 1) for k in target)}] = {text}" if target else f"res = {text}"
