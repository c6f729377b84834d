"""Pictures of a checked answer. Only the modules that draw import NumPy and Matplotlib."""

from __future__ import annotations

import io
import re
from hashlib import sha256
from typing import TYPE_CHECKING

from exactpde.certify.read.certified import Certified
from exactpde.errors import InputError
from exactpde.extras import require
from exactpde.plots.view import View

if TYPE_CHECKING:
    from exactpde.certify.formulas.certified import CertifiedFormulas
    from exactpde.plots.panels import Scene

# Without a date, equal pictures are equal bytes.
_FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "jpg": {},
    "jpeg": {},
}
_STYLE = {"font.size": 10, "text.parse_math": False, "svg.hashsalt": "exactpde", "pdf.fonttype": 42}


def require_format(format: str) -> None:
    if format not in _FORMATS:
        raise InputError("the name of a picture must end in .png, .svg, .pdf or .jpg")
    require("matplotlib.figure", "plotting")


def compose(certified: Certified | CertifiedFormulas, view: View) -> Scene:
    """The picture as numbers."""
    from exactpde.plots import formulas, scene

    if isinstance(certified, Certified):
        return scene.compose(certified, view)
    return formulas.compose(certified, view)


def picture(
    certified: Certified | CertifiedFormulas, view: View, format: str = "png", dpi: int = 150
) -> bytes:
    """The content of an image file.

    >>> import exactpde
    >>> picture(exactpde.solve("u' = x")._certified, View(), "svg")[:5]
    b'<?xml'
    """
    require_format(format)
    from matplotlib import style

    from exactpde.plots.drawing import draw

    scene, buffer = compose(certified, view), io.BytesIO()
    with style.context(["default", _STYLE]):
        draw(scene).savefig(buffer, format=format, dpi=dpi, metadata=_FORMATS[format] or None)
    return _with_stable_clip_names(buffer.getvalue()) if format == "svg" else buffer.getvalue()


def _with_stable_clip_names(svg: bytes) -> bytes:
    """Name each clipping path by its content. Older Matplotlib uses its address in memory."""
    clips = re.findall(rb'<clipPath id="(\w+)">(.*?)</clipPath>', svg, re.DOTALL)
    for place, (name, outline) in enumerate(clips):
        svg = svg.replace(name, b"p" + sha256(b"%d" % place + outline).hexdigest()[:10].encode())
    return svg
