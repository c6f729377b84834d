"""exactpde export"""

from __future__ import annotations

from pathlib import Path

import click

from exactpde.cli.certificate_argument import read_certificate
from exactpde.errors import InputError
from exactpde.export import FORMATS, export
from exactpde.reports.output import require_free, write_output

_SUFFIXES = {
    ".c": "c",
    ".f90": "fortran",
    ".jl": "julia",
    ".py": "numpy",
    ".tex": "latex",
    ".ufl": "ufl",
    ".prm": "muparser",
    ".v": "coq",
}


@click.command()
@click.argument("certificate", type=Path, metavar="CERT")
@click.option(
    "--to",
    "--format",
    "target",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="By default, what the name of FILE suggests.",
)
@click.option("--name", default="solution", show_default=True, help="How each name starts.")
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write the code to this file.")
def command(certificate: Path, target: str | None, name: str, output: Path | None) -> None:
    """Print self-contained code for the answer in a certificate.

    The certificate is checked first. The code gives values, gradients, sources and boundary data.
    ufl is for FEniCS and Firedrake, and muparser for the input files of deal.II.
    coq gives a theorem with its proof, for a second opinion from Coq.

    \b
    exactpde export helmholtz.cert.json --to c
    exactpde export stokes.cert.json --name stokes -o stokes.f90
    """
    output = None if output == Path("-") else output
    target = target or _SUFFIXES.get(output.suffix.lower() if output else "")
    if output:
        require_free(output)
    certified = read_certificate(certificate)
    if target is None:
        raise InputError(f"give the language: --to {'|'.join(FORMATS)}")
    code = export(certified, target, name)
    if output:
        write_output(output, code.encode())
        print(f"PROVED {certified.claim}; {target} code: {output}")
    else:
        print(code, end="")
