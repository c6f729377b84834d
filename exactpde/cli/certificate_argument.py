"""The one certificate that `report`, `export` and `plot` take."""

from __future__ import annotations

from pathlib import Path

from exactpde.certify.read.certified import Checked, load_certificate
from exactpde.errors import InputError
from exactpde.regression.folders import mistaken_for_certificate


def read_certificate(path: Path) -> Checked:
    if mistake := mistaken_for_certificate(path):
        raise InputError(f"{path} is not a certificate: {mistake}")
    return load_certificate(path)
