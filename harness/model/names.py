"""File names made from users' text."""

import hashlib
import re
import unicodedata

from harness.base.shell import is_nameable
from harness.model.setting import Setting

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # on Windows


def slug(name: str) -> str:
    """Return a file name without a dot, which is safe and distinct on every system."""
    letters = name
    if not is_nameable(name):
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w-]+", "_", letters).strip("_-").encode()[:100].decode(errors="ignore")
    if plain == name == name.casefold() and not _RESERVED.fullmatch(name):
        return name
    return f"{plain or 'name'}-{_tag(name)}"


def setting_slug(setting: Setting) -> str:
    """Return a file name from a setting's n, k and measure, and a hash of all its values."""
    k = "" if setting.k is None else f"_k{setting.k}"
    measure = setting.measure if isinstance(setting.measure, str) else slug(setting.measure.name)
    return f"n{setting.n}{k}_{measure}_{_tag(f'{setting} {setting.engine}')}"


def _tag(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
