"""The program's version, and a digest that tells apart two builds under one version number."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.2.0"

PACKAGE = Path(__file__).parent


@cache
def source_digest() -> str:
    """Hash the source that can change a number, which is all but the figures and the command line."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.relative_to(PACKAGE).parts[0] not in ("cli", "plots"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def full_version() -> str:
    """The version number and the digest of the source, as in 0.2.0+0123456789abcdef. Results record it."""
    return f"{__version__}+{source_digest()}"
