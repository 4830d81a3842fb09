"""Warns of characters in the user's words that the figures or LaTeX cannot show."""

import re
from collections.abc import Iterator
from unicodedata import normalize

from harness.figures.tex import lacks_glyph
from harness.model.study import Study

_MATHEMATICS = re.compile(r"\$.*[\\^_].*\$")
_MOST_SHOWN = 8


def letter_warnings(study: Study, figures: bool) -> Iterator[str]:
    """Yield a warning for each kind of output that would garble a name, a label or a value."""
    texts = {each.name for each in study.experiments}
    for point in study.points:
        texts.update(point.labels.values())
        texts.update(point.label(rule) for rule in point.rules.values() if rule)
    if formulas := sorted(filter(_MATHEMATICS.search, texts)):
        yield (
            f"{formulas[0]} is shown as it is written, and not as mathematics. "
            "Type the signs themselves, such as α, ² or ≤."
        )
    letters = sorted({x for text in texts for x in normalize("NFC", text) if not x.isascii()})
    fix = "Give `labels` or a `name` without them."
    if lacking := list(filter(lacks_glyph, letters)):
        yield f"pdflatex cannot set {_listed(lacking)}, so the .tex files show codes. {fix}"
    if figures and letters:
        from harness.figures.raster import letters_without_glyph  # Matplotlib is slow to load

        if lacking := letters_without_glyph(letters):
            yield f"The fonts of the figures lack {_listed(lacking)}, so they show boxes. {fix}"


def _listed(letters: list[str]) -> str:
    more = " and others" if letters[_MOST_SHOWN:] else ""
    return ", ".join(f"{x} (U+{ord(x):04X})" for x in letters[:_MOST_SHOWN]) + more
