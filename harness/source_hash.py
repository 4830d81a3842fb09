"""A fingerprint of the kernels' sources. The build runs this file too, so it imports little."""

import hashlib
from pathlib import Path


def source_hash(folder: Path) -> str:
    """Return a digest of all Cython and C sources in a folder, whatever their line ends."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*"), key=Path.as_posix):
        if path.suffix in {".pyx", ".pxd", ".pxi", ".h"}:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
