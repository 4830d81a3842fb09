"""The value of the key `instance`: a file, and what has been read from it."""

from dataclasses import dataclass, field
from pathlib import Path

from harness.instances.data import Contents


@dataclass(frozen=True)
class Instance:
    """It holds all that a worker needs, so the file need not be there, or stay as it is."""

    label: str  # as the config spells it
    path: Path = field(compare=False)
    digest: str = ""  # empty until it is read
    # What a built-in problem has made of it, or the bytes for a function of the user's.
    contents: Contents | bytes = field(default=b"", compare=False, repr=False)

    def __str__(self) -> str:
        return self.label

    @property
    def parsed(self) -> Contents:
        """The contents, if a built-in problem has read the file."""
        assert isinstance(self.contents, Contents)
        return self.contents
