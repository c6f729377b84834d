"""A hook for MkDocs: it adapts pages that are written to be read in the repository.

The site holds only docs/. A link to another file of the repository becomes that file's path, or,
if the link is a paragraph by itself, the file's content.
"""

import re
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]
FENCED = re.compile(r"(^```.*?^```)", re.DOTALL | re.MULTILINE)
OUTWARD = r"\[(?P<text>[^\]]+)\]\(\.\./(?P<path>[^)#]+)(#[^)]*)?\)"
LANGUAGES = {".py": "python", ".toml": "toml", ".yml": "yaml"}


def content(link: re.Match[str]) -> str:
    file = PROJECT / link["path"]
    if file.suffix not in LANGUAGES or not file.exists():
        return link[0]
    code = file.read_text(encoding="utf-8")
    return f'```{LANGUAGES[file.suffix]} title="{link["text"]}"\n{code}```'


def path_in_words(link: re.Match[str]) -> str:
    if not (PROJECT / link["path"]).exists():
        return link[0]  # MkDocs reports it
    return f"{link['text']} (`{link['path']}` in the repository)"


def without_escaped_bars(row: re.Match[str]) -> str:
    """GitHub needs a backslash before a bar in a table's code, and MkDocs would print it."""
    return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])


def adapted(prose: str) -> str:
    # Under a numbered item, MkDocs needs an indent of four, and a blank line before the next.
    prose = re.sub(r"^ {3}(?! )", "    ", prose, flags=re.MULTILINE)
    prose = re.sub(r"^( +\S.*\n)(?=\d+\. )", r"\1\n", prose, flags=re.MULTILINE)
    prose = re.sub(r"^\|.*", without_escaped_bars, prose, flags=re.MULTILINE)
    prose = re.sub(rf"(?<=\n\n){OUTWARD}(?=\n\n|\n\Z)", content, prose)
    return re.sub(OUTWARD, path_in_words, prose)


def on_page_markdown(markdown: str, **_: Any) -> str:
    parts = FENCED.split(markdown)
    parts[::2] = map(adapted, parts[::2])
    # Pygments knows a session with prompts by another name than a Python file.
    return "".join(parts).replace("```python\n>>>", "```pycon\n>>>")
