"""How expressions, answers and Green's functions are called on arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from exactpde.caller_state import shielded_members

Parameters = Mapping[str, Any] | None


@shielded_members
class OnArrays:
    """Values and gradients in doubles, for whatever defines `_on_arrays`."""

    __slots__ = ()

    def _on_arrays(
        self,
        is_gradient: bool,
        given: Sequence[Any],
        centre: Any,
        scale: Any,
        values: Parameters,
        axis: int | None,
    ) -> Any:
        raise NotImplementedError

    def __call__(
        self,
        *coordinates: Any,
        centre: Any = None,
        scale: Any = None,
        parameters: Parameters = None,
        axis: int | None = None,
    ) -> Any:
        """The values at many points, as a NumPy array of doubles: `u(X, Y)`.

        Give an array for each variable, or one whose last axis runs over the variables. A vector
        adds a last axis for its components. With `axis=0`, both axes come first. That is also the
        default for scikit-fem's fields, and for an array whose last axis does not fit.

        With `centre` and `scale`, the values are those at (coordinates - centre)/scale.
        `parameters` gives values to symbols.

        >>> import exactpde
        >>> exactpde.solve("lap(u) + 4*u = x^2*y")["u"]([0, 1, 2], 2)
        array([-0.25,  0.25,  1.75])
        """
        return self._on_arrays(False, coordinates, centre, scale, parameters, axis)

    def gradient(
        self,
        *coordinates: Any,
        centre: Any = None,
        scale: Any = None,
        parameters: Parameters = None,
        axis: int | None = None,
    ) -> Any:
        """The derivatives of what a call returns, by each coordinate, along a new axis.

        That axis is the last, or where the variables came first, the one before the points' axes.

        >>> import exactpde
        >>> exactpde.solve("lap(u) + 4*u = x^2*y")["u"].gradient(1, 2)
        array([1.   , 0.125])
        """
        return self._on_arrays(True, coordinates, centre, scale, parameters, axis)
