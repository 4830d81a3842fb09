"""Finds a config file and parses its TOML."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomli

from harness.base import limits
from harness.base.errors import ConfigError
from harness.config.text import read_text

_PACKAGE = Path(__file__).parent.parent
BUNDLED = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "configs"

# Spellings that people use but TOML refuses. Strings and comments match first, and are kept.
_LENIENT = re.compile(
    r"""(?P<kept>"{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*)"""
    r"|(?P<header>^[ \t]*\[\[?[ \t]*experiment[ \t]*\]\]?)"
    r"|\b(?:true|false)\b",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)
_HINTS = (
    (r"[“”„‘’«»]", 'It has curly quotes: use straight ones, as in "total".'),
    (r"^[^#]*[–—−]", "It has a typographic dash: use a plain hyphen."),
    (
        r'"[^"]*\\',
        "Write a path with / or in single quotes: in double quotes, \\ starts an escape.",
    ),
    (r"=\s*\d+[,. ]\d", "Write a number without separators, and a list as [8, 16]."),
    (r"[=\[,]\s*0\d", "Write a number without leading zeros or separators."),
    (r"=[^#\"']*[^\W\d_]", 'Words and formulas need quotes, as in k = "n/2".'),
    (r"^[^=\[#]+$", "Write each line as key = value, and start a comment with #."),
)


def bundled_configs() -> dict[str, Path]:
    return {file.stem: file for file in sorted(BUNDLED.glob("*.toml"))}


def find_config(name: str | Path) -> Path:
    path = Path(name).expanduser()
    bundled = bundled_configs()
    short = str(name).strip().lower().removesuffix(".toml")
    try:
        if path.exists() and not path.is_dir():
            return path
    except (OSError, ValueError):
        pass
    if short in bundled:
        return bundled[short]
    raise ConfigError(
        f"there is no config file {name}. Give the path of a TOML file, "
        f"or one of the bundled configs: {', '.join(bundled)}."
    )


def read_document(path: Path) -> tuple[dict[str, Any], str]:
    """Return the file's tables, with floats as exact decimals, and its text."""
    text = read_text(path, limits.CONFIG_BYTES)
    content = _LENIENT.sub(
        lambda x: x["kept"] or ("[[experiment]]" if x["header"] else x[0].lower()), text.content
    )
    too_deep = ConfigError(f"{path}: values nest deeper than {limits.NESTING}. Flatten them.")
    try:
        document = tomli.loads(content, parse_float=Decimal)
    except tomli.TOMLDecodeError as error:
        raise ConfigError(_explain(path, content, error, text.guessed)) from None
    except RecursionError:
        raise too_deep from None
    except (ValueError, ArithmeticError):
        raise ConfigError(f"{path}: a number has too many digits. Shorten it.") from None
    for depth, key, value in _walk(document, 0, ""):
        if depth > limits.NESTING:
            raise too_deep
        if text.guessed and not (key + (value if isinstance(value, str) else "")).isascii():
            raise ConfigError(
                f"{path}: `{key}` has letters outside ASCII, but the file is not Unicode, so "
                "they cannot be read for sure. Save the file as UTF-8."
            )
    return document, text.content


def _walk(value: object, depth: int, key: str) -> Iterator[tuple[int, str, object]]:
    yield depth, key, value
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _walk(item, depth + 1, name)
    elif isinstance(value, list):
        for item in value:
            yield from _walk(item, depth + 1, key)


def _explain(path: Path, content: str, error: tomli.TOMLDecodeError, guessed: bool) -> str:
    line = content.split("\n")[error.lineno - 1].strip()[:120]
    if guessed and not line.partition("#")[0].isascii():
        return (
            f"{path}, line {error.lineno} has letters outside ASCII, but the file is not Unicode, "
            "so they cannot be read for sure. Save the file as UTF-8."
        )
    hints = [hint for pattern, hint in _HINTS if re.search(pattern, line)]
    if "overwrite" in error.msg:
        hints = ["The key is given twice: keep one."]
    fix = hints[0] if hints else "Check its quotes, brackets and commas."
    return f"{path}, line {error.lineno}: not valid TOML ({error.msg}). {fix}\n    {line}"
