"""Python modules of differentiable code, for PyTorch and for JAX. Nothing is written in place."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exactpde.export import python
from exactpde.export.contents import Contents
from exactpde.export.horner import Statement
from exactpde.export.routines import Routine, routines
from exactpde.export.syntax import Syntax

_MOST_TESTS = 8  # that earlier pieces do not apply; more are joined under a name


class _Library(NamedTuple):
    target: str
    module: str  # its name in the code
    imports: tuple[str, ...]
    broadcast: str  # the body of the function that gives all arguments one shape and type
    detached: str

    @property
    def syntax(self) -> Syntax:
        module = self.module
        return Syntax(
            target=self.target,
            real="{}",
            complex="({} + {}j)",
            call=module + ".{}({})",
            complex_call=module + ".{}({})",
            power="({})**{}",
            complex_power="({})**{}",
            to_complex="({} + 0j)",
            real_part=module + ".real({})",
            # At zero, the library's abs has the slope 0, which would spoil the derivatives of
            # cosh(a) = exp(|a|)*(1 + exp(-2|a|))/2. Either side's own slope gives the right ones.
            absolute=module + ".where({0} < 0, -{0}, {0})",
            constant="zero + {}",
        )

    def write(self, contents: Contents) -> Iterator[str]:
        found = list(routines(contents, self.syntax))
        yield from [*contents.header("#"), *contents.renamed("#")]
        yield "# Arguments broadcast. A result has their shape, and then its own indices."
        yield "# It keeps their precision and their device."
        yield from ("", *self.imports)
        yield from ("", "", "def _broadcast(*given):", *self.broadcast.strip("\n").split("\n"))
        for routine in found:
            yield from python.definition(routine, self._body(routine))

    def _body(self, routine: Routine) -> Iterator[str]:
        names, module = ", ".join(routine.arguments), self.module
        yield f"[{names}] = {'given = ' * (len(routine.cases) > 1)}_broadcast({names})"
        if routine.uses("zero"):
            yield f"zero = {module}.zeros_like({routine.arguments[0]})"
        yield from python.assignments(routine.prelude)
        if len(routine.cases) == 1:
            yield from python.assignments(routine.cases[0].statements)
        else:
            yield from self._pieces(routine)
        entries = ", ".join(python.results(routine))
        if not routine.shape:
            yield f"return {entries}"
        elif len(routine.shape) == 1:
            yield f"return {module}.stack([{entries}], -1)"
        else:
            yield f"res = {module}.stack([{entries}], -1)"
            yield f"return res.reshape(res.shape[:-1] + {routine.shape})"

    def _pieces(self, routine: Routine) -> Iterator[str]:
        """Every piece is computed at every point, and is kept where it holds."""
        where, tests = f"{self.module}.where", list[str]()
        for k, case in enumerate(routine.cases):
            own = [f"({comparison})" for comparison in case.comparisons]
            yield f"piece{k} = {' & '.join([*own, *tests])}"
            tests.append(f"~piece{k}")
            if len(tests) > _MOST_TESTS:
                yield f"left{k} = {' & '.join(tests)}"
                tests = [f"left{k}"]
        yield "# Outside its piece a formula may overflow, so no derivative may come from there."
        for k, case in enumerate(routine.cases):
            guarded = f"{where}(piece{k}, each, {self.detached.format('each')})"
            yield f"[{', '.join(routine.arguments)}] = [{guarded} for each in given]"
            yield from python.assignments(self._chosen(case.statements, k))

    def _chosen(self, statements: Iterable[Statement], piece: int) -> Iterator[Statement]:
        for target, text in statements:
            if piece and not isinstance(target, str):
                text = f"{self.module}.where(piece{piece}, {text}, {python.result(target)})"
            yield Statement(target, text)


TORCH = _Library(
    "torch",
    "torch",
    ("import torch",),
    """
    tensors = [each for each in given if torch.is_tensor(each)]
    kinds = [each.dtype for each in tensors if each.is_floating_point()]
    kind = max(kinds, key=lambda each: torch.finfo(each).bits, default=torch.float64)
    device = max(tensors, key=torch.Tensor.dim).device if tensors else None
    given = [torch.as_tensor(each, dtype=kind, device=device) for each in given]
    return torch.broadcast_tensors(*given)
""",
    "{}.detach()",
)
JAX = _Library(
    "jax",
    "jnp",
    ("import jax", "import jax.numpy as jnp", "import jax.scipy.special"),
    """
    given = [jnp.asarray(each) for each in given]
    kind = jnp.result_type(float, *given)
    return jnp.broadcast_arrays(*(each.astype(kind) for each in given))
""",
    "jax.lax.stop_gradient({})",
)
