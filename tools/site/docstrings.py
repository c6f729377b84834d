"""An extension of Griffe, which reads the docstrings: it turns their plain text into Markdown."""

import re
from typing import Any

import griffe


def as_markdown(paragraph: str) -> str:
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph}\n```"
    # Outside code, a star is a product and a bracket is an index.
    return re.sub(r"(`[^`]*`)|[*\[]", lambda found: found[1] or f"\\{found[0]}", paragraph)


class PlainDocstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            paragraphs = obj.docstring.value.split("\n\n")
            obj.docstring.value = "\n\n".join(map(as_markdown, paragraphs))
