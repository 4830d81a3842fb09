"""Text for LaTeX. It compiles with pdflatex in a plain article, without any package."""

import re
import unicodedata
from functools import cache

from harness.figures.text import Label, Math

# LaTeX reads these as they are. The second kind exists only in the font encoding T1.
_DIRECT = re.compile("[ -~¡-¬®-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žǍ-ǔȘ-țḍḥḷṃṅṇṛṣṭ‐-‖‘-‚“-„†-•…‰‹›€№™]")
_ONLY_T1 = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›"
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_COMMANDS = {chr(0x3B1 + i): name for i, name in enumerate(_GREEK.split()) if name != "-"}
_COMMANDS |= {letter.upper(): _COMMANDS[letter].title() for letter in "γδθλξπσυφψω"}
_COMMANDS |= {"µ": "mu", "ϵ": "epsilon", "ϕ": "phi", "ϑ": "vartheta", "ℓ": "ell", "∆": "Delta"}
_COMMANDS |= {"±": "pm", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty"}
_COMMANDS |= {"√": "surd", "∈": "in", "∑": "sum", "⋅": "cdot", "→": "to", "←": "gets"}
_COMMANDS |= {"⌊": "lfloor", "⌋": "rfloor", "⌈": "lceil", "⌉": "rceil"}
_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "-": "{-}",
    "−": "$-$",
    "′": "$'$",
}
_ESCAPES |= {letter: f"$\\{name}$" for letter, name in _COMMANDS.items()}
_ESCAPES |= {letter: rf"{{\fontencoding{{T1}}\selectfont {letter}}}" for letter in _ONLY_T1}
# TeX has no commands for the Greek letters that look like Latin ones.
_ESCAPES |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_SHIFTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def escape(text: str) -> str:
    """Escape text for LaTeX.

    A letter that pdflatex has no glyph for is shown by its code, rather than stop it.
    """
    return "".join(_code(x) or f"[U+{ord(x):04X}]" for x in unicodedata.normalize("NFC", text))


def lacks_glyph(letter: str) -> bool:
    return _code(letter) is None


@cache
def _code(letter: str) -> str | None:
    """Return what sets one character, or None if nothing does."""
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if _DIRECT.match(letter):
        return letter
    if unicodedata.category(letter) == "Zs":
        return " "
    shift = _SHIFTS.get(unicodedata.decomposition(letter).partition(" ")[0])
    if shift and (plain := _code(unicodedata.normalize("NFKD", letter)[0])):
        return f"{shift}{{{plain}}}"
    return None


def typeset(label: Label) -> str:
    return "".join(f"${x.tex}$" if isinstance(x, Math) else escape(x) for x in label)


def comment(text: str) -> str:
    return "% " + " ".join(text.split())
