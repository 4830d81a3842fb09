"""Text for LaTeX."""

import re

from harness.figures.text import Label, Math

_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "-": "{-}",
    "−": "$-$",
    "±": r"$\pm$",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_ESCAPES |= {chr(0x3B1 + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split()) if name != "-"}


def escape(text: str) -> str:
    """Escape text for LaTeX.

    A letter that pdflatex has no glyph for is shown by its code, rather than stop it.
    """
    known = re.compile("[ -~À-ÖØ-öø-ÿ]")
    return "".join(_ESCAPES.get(x) or (x if known.match(x) else f"[U+{ord(x):04X}]") for x in text)


def typeset(label: Label) -> str:
    return "".join(f"${x.tex}$" if isinstance(x, Math) else escape(x) for x in label)


def comment(text: str) -> str:
    return "% " + " ".join(text.split())
