"""The stored files are still the bytes that the release wrote."""

from hashlib import sha256

from released_helpers import DATA

DIGEST = "c63a757b291bde5b3adf214613fc2910e474f76a33a0977d23ad877fb489fb72"


def test_the_data_has_not_changed():
    """This catches `regress --update` or a formatter that strays into the folder."""
    files = {path.relative_to(DATA).as_posix(): path for path in DATA.rglob("*") if path.is_file()}
    digest = sha256()
    for name in sorted(files):
        if not files[name].name.startswith("."):
            digest.update(name.encode() + sha256(files[name].read_bytes()).digest())
    assert digest.hexdigest() == DIGEST
