"""What the reading of one config has at hand: its folder, its functions and its instance files."""

import glob
import re
import unicodedata
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from harness.base import limits
from harness.base.errors import without_controls
from harness.base.shell import system_name
from harness.components.key import Choice
from harness.components.problems.base import Problem
from harness.instances.instance import Instance
from harness.user.files import digest
from harness.user.intake import Intake

T = TypeVar("T")


@dataclass
class Reading:
    intake: Intake
    parameters: frozenset[str] = frozenset()  # the names that any table of the config declares
    text_parameters: frozenset[str] = frozenset()  # those that stay text, in lower case
    instances: dict[Instance, None] = field(default_factory=dict)  # that built-in problems read
    from_file: bool = True  # whether the config is one; else its folder is the working directory
    _known: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def folder(self) -> Path:
        """The folder from which the config's paths count."""
        return self.intake.folder

    def once(self, question: Hashable, answer: Callable[[], T]) -> T:
        """Return the answer to a question that many settings share, and work it out only once."""
        if question not in self._known:
            self._known[question] = answer()
        known: T = self._known[question]
        return known

    def existing(self, name: str) -> Path | None:
        """Return the file that a name stands for, however its separators and accents are typed."""
        for spelling in (name, name.replace("\\", "/")):
            for form in (spelling, *(unicodedata.normalize(f, spelling) for f in ("NFC", "NFD"))):
                try:
                    if (path := self.folder / Path(system_name(form)).expanduser()).is_file():
                        return path.resolve()
                except (OSError, RuntimeError):
                    pass
        return None

    def missing(self, name: str) -> ValueError:
        path = self.folder / name
        return ValueError(f"there is no file {path}. Give its path from {self._origin}")

    @property
    def _origin(self) -> str:
        if self.from_file:
            return "the config's folder"
        return "the working directory. To replay a row, work in the folder of its config"

    def matching(self, text: str) -> list[Instance]:
        """Return the files, not yet read, that a name or a pattern stands for."""
        label = re.sub(r"^(\./)+", "", text.replace("\\", "/"))
        if path := self.existing(text):
            return [Instance(label, path)]
        if (self.folder / label).is_dir():
            raise ValueError(f'{label} is a folder. For its files, write "{label.rstrip("/")}/*"')
        if not re.search(r"[*?[]", text):
            raise self.missing(text)
        pattern = str(Path(system_name(label)).expanduser())
        names = glob.glob(pattern, root_dir=self.folder, recursive=True)  # noqa: PTH207
        files = [Path(name).as_posix() for name in names if (self.folder / name).is_file()]
        if not files:
            raise ValueError(
                f"no file matches {self.folder / label}. Give the pattern from {self._origin}"
            )
        return [
            Instance(without_controls(x).replace("\n", "\\n"), (self.folder / x).resolve())
            for x in sorted(files, key=_natural)
        ]

    def parsed(self, instance: Instance, problem: type[Problem], values: Choice) -> Instance:
        """Return the instance as a built-in problem reads it."""
        question = instance.path, problem, values["directed"]
        contents = self.once(question, lambda: problem.read(instance.path, values))
        read = replace(instance, digest=contents.digest, contents=contents)
        self.instances[read] = None
        return read

    def raw(self, instance: Instance) -> Instance:
        """Return the instance as bytes, for a function of the user's."""
        known, data = self.once(instance.path, lambda: _digest_and_bytes(instance.path))
        return replace(instance, digest=known, contents=data)


def _digest_and_bytes(path: Path) -> tuple[str, bytes]:
    if path.stat().st_size > limits.OWN_INSTANCE_BYTES:
        raise ValueError(
            f"{path} is larger than the limit of {limits.OWN_INSTANCE_BYTES // 2**20} MiB. "
            "Pass its name as a parameter instead, and put the file on every worker"
        )
    return digest(path, literal=True), path.read_bytes()


def _natural(name: str) -> tuple[list[str | int], str]:
    """Return a key by which g2 comes before g10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name
