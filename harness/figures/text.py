"""Text in a figure: plain parts, which are shown literally, and mathematics."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """TeX that the harness made itself."""

    tex: str
    text: str  # for where there is no TeX


Label = tuple[str | Math, ...]


def plain(label: Label) -> str:
    return "".join(part.text if isinstance(part, Math) else part for part in label)


def joined(labels: Iterable[Label]) -> Label:
    return tuple(part for label in labels if label for part in (", ", *label))[1:]


def wrapped(label: Label, width: int) -> list[Label]:
    """Break a label into lines of about `width` letters. Mathematics stays whole."""
    lines: list[Label] = [()]
    for part in label:
        for word in [part] if isinstance(part, Math) else re.findall(rf"\S{{1,{width}}}|\s", part):
            if isinstance(word, str) and word.isspace():
                word = " "
            elif word != "," and lines[-1] and len(plain((*lines[-1], word))) > width:
                lines.append(())
            lines[-1] += (word,)
    return [line[:-1] if line[-1:] == (" ",) else line for line in lines if line]


def tick_layout(labels: Sequence[Label], width: int) -> tuple[list[list[Label]], bool]:
    """Return the lines of each label on an axis of `width` letters, and whether to slant them."""
    room = width // max(len(labels), 1) - 1
    words = [x for label in labels for part in label for x in _words(part)]
    # A capital is about one and a half letters wide.
    if all(len(word) + sum(map(str.isupper, word)) // 2 <= room for word in words):
        upright = [wrapped(label, max(room, 1)) for label in labels]
        if all(len(lines) <= 5 for lines in upright):
            return upright, False
    return [wrapped(label, 30) for label in labels], True


def tick_extent(layouts: Sequence[tuple[list[list[Label]], bool]]) -> tuple[int, int]:
    """Return the most lines of a label in these layouts, and the most letters of a slanted line."""
    deepest = max(len(lines) for labels, _ in layouts for lines in labels or [[()]])
    slanted = [line for labels, slant in layouts if slant for lines in labels for line in lines]
    return deepest, max((len(plain(line)) for line in slanted), default=0)


def _words(part: str | Math) -> list[str]:
    return [part.text] if isinstance(part, Math) else part.split()
