"""--list and --example: what there is to choose from."""

from pathlib import Path

from harness.base.errors import ConfigError
from harness.components.registry import OWN, ROLES
from harness.config.document import BUNDLED, bundled_configs


def listing() -> str:
    """Return the text of --list: every component and bundled config, with its meaning."""
    lines = []
    for role, components in ROLES.items():
        values = {name: each.meaning for name, each in components.items()}
        lines += _section(
            f"{role}s", values | {"file.py:name": "your own"} if role in OWN else values
        )
    # Each bundled config begins with a line that says what it is.
    configs = {name: example(name).partition("\n")[0].lstrip("# ") for name in bundled_configs()}
    return "\n".join([*lines, *_section("bundled configs", configs)])


def _section(title: str, values: dict[str, str]) -> list[str]:
    return [f"{title}:", *(f"  {name:<18}{text}".rstrip() for name, text in values.items()), ""]


def example(name: str) -> str:
    """Return the text of a bundled config, or of a file that one names."""
    files = bundled_configs() | {path.name: path for path in _companions()}
    if (path := files.get(name.strip().lower().removesuffix(".toml"))) is None:
        raise ConfigError(f"there is no example {name}. The examples are: {', '.join(files)}.")
    return path.read_text(encoding="utf-8")


def _companions() -> list[Path]:
    return sorted([*BUNDLED.glob("[!_]*.py"), *BUNDLED.glob("*.txt")])
