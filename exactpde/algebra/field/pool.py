"""FLINT's pool of freed big integers."""

from time import monotonic

from flint import ctx

_SECONDS = 0.1
_last = monotonic()


def tidy() -> None:
    """Empty it now and then. Large problems scatter it, which can triple the time of later ones."""
    global _last
    if monotonic() - _last > _SECONDS:
        ctx.cleanup()
        _last = monotonic()
