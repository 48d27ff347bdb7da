"""The cache folder, and the digests from which its keys are made."""

import fnmatch
import hashlib
import os
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path

from platformdirs import user_cache_path

from cosim import files
from cosim.errors import RunError

_SOURCE_PATTERNS = ("*.py", "*.c", "*.h", "*.mo", "catalog.toml")
# In a checkout these lie beside the folder `cosim`, and once installed inside it.
_OUTER_PACKAGES = ("controllers", "fmus", "modelica")


def cache_folder() -> Path:
    """Returns the folder that `COSIM_CACHE` names, or else the user's cache folder."""
    return Path(os.environ.get("COSIM_CACHE") or user_cache_path("cosim")).absolute()


def digest(parts: Iterable[str | bytes]) -> str:
    """Returns a SHA-256 in hex that changes if any part, or the order of the parts, does."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()


def digest_of_files(root: Path, *patterns: str) -> str:
    """Returns a digest of a file, or of the matching files in a folder, wherever it lies."""
    if root.is_file():
        return digest([root.read_bytes()])
    names = sorted(
        os.path.join(folder[len(str(root)) + 1 :], name)  # noqa: PTH118
        for folder, _, found in os.walk(root)
        for pattern in patterns
        for name in fnmatch.filter(found, pattern)
    )
    return digest(part for name in names for part in (name, (root / name).read_bytes()))


@cache
def code_digest() -> str:
    """Returns a digest of all of cosim's source, the same in a checkout and in an installation.

    It takes every folder, so that no move of code can leave a cached result stale.
    """
    inner = (
        path
        for path in Path(__file__).parent.iterdir()
        if path.suffix == ".py" or (path / "__init__.py").exists()
    )
    parts = {path.name: path for path in inner if path.name != "experiments"}
    parts |= {name: Path(str(resources.files(f"cosim.{name}"))) for name in _OUTER_PACKAGES}
    return digest(name + digest_of_files(parts[name], *_SOURCE_PATTERNS) for name in sorted(parts))


def remembered(key: Iterable[str | bytes], make: Callable[[], bytes]) -> bytes:
    """Returns what `make` gives, from the cache if it has been made for the same key before."""
    path = cache_folder() / f"{digest(key)[:32]}.gz"
    with suppress(OSError, zlib.error):
        return zlib.decompress(path.read_bytes(), wbits=31)
    content = make()
    with suppress(RunError), files.writing(path) as partial:
        partial.write_bytes(zlib.compress(content, level=1, wbits=31))
    return content
