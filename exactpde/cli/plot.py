"""exactpde plot"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from exactpde.cli.certificate_argument import read_certificate
from exactpde.errors import InputError
from exactpde.evaluation.inputs import MissingSymbolsError
from exactpde.language.tokens import spelled_out
from exactpde.plots import picture, require_format
from exactpde.plots.view import View, real_number, span
from exactpde.reports.output import require_free, write_output


@click.command()
@click.argument("certificate", type=Path, metavar="CERT")
@click.option(
    "-o", "--output", type=Path, required=True, metavar="FILE", help="A .png, .svg, .pdf or .jpg."
)
@click.option("--unknown", metavar="NAME", help="Draw only this one, such as p or u[0].")
@click.option("--component", type=int, metavar="K", help="Of a vector, from 0.")
@click.option("--element", type=int, metavar="K", help="Of a basis, from 0.")
@click.option(
    "--range",
    "ranges",
    multiple=True,
    metavar="[NAME=]LOW:HIGH",
    help="Of one axis, or without a name of both. LOW,HIGH works too.",
)
@click.option("--slice", "slices", multiple=True, metavar="NAME=VALUE", help="Hold a variable.")
@click.option(
    "--part",
    type=click.Choice(["real", "imag", "abs"], case_sensitive=False),
    help="Of a complex answer. By default, the real and the imaginary part.",
)
@click.option(
    "-p",
    "--parameters",
    "--parameter",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    help="For a symbol.",
)
@click.option("--outside", is_flag=True, help="Draw the field outside a closed surface too.")
@click.option("--title", help="Instead of the equations.")
@click.option(
    "--resolution",
    type=click.IntRange(8, 2000),
    metavar="N",
    help="Points along each axis of a field; by default up to 241.",
)
@click.option("--dpi", type=click.IntRange(30, 600), default=150, show_default=True, metavar="N")
def command(certificate: Path, output: Path, dpi: int, **options: Any) -> None:
    """Check a certificate, and draw its answer.

    \b
    exactpde plot stokes.cert.json -o flow.png
    exactpde plot helmholtz.cert.json -o u.svg --slice z=1/2 --range x=-pi:pi
    """
    require_free(output)
    require_format(kind := output.suffix.lower()[1:])
    ranges = _named("--range", [text if "=" in text else f"={text}" for text in options["ranges"]])
    slices = _named("--slice", options["slices"])
    options["ranges"] = {
        name: span(text, f"--range {name}".strip()) for name, text in ranges.items()
    }
    options["slices"] = {
        name: real_number(text, f"--slice {name}") for name, text in slices.items()
    }
    options["parameters"] = _named("-p", options["parameters"])
    certified = read_certificate(certificate)
    try:
        content = picture(certified, View(**options), kind, dpi)
    except MissingSymbolsError as error:
        names, flags = ", ".join(error.names), " ".join(f"-p {name}=1" for name in error.names)
        raise InputError(f"no value for {names}; give, for example, {flags}") from None
    write_output(output, content)
    print(f"PROVED {certified.claim}; picture: {output}")


def _named(option: str, entries: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for entry in entries:
        name, _, value = (part.strip() for part in entry.partition("="))
        if not value or not (name or option == "--range"):
            raise InputError(f"{option} takes NAME=VALUE, not {entry!r}")
        if (name := spelled_out(name)) in found:
            raise InputError(f"{option} {name} is given twice".replace("  ", " "))
        found[name] = value
    return found
