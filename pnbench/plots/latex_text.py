"""Any text as ASCII that pdflatex sets in its default fonts, with amsmath and amssymb."""

import re
import unicodedata

from pnbench.system.terminal import printable

_SYMBOLS = (
    "<< >> || −- ±\\pm ×\\times ∞\\infty ≤\\leq ≥\\geq ≈\\approx ·\\cdot →\\to ←\\gets "
    "⪯\\preceq ⪰\\succeq "
    "√\\surd ‖\\| ℓ\\ell ∇\\nabla ∈\\in ∂\\partial ∑\\Sigma ∼\\sim °^\\circ ′' µ\\mu ϵ\\epsilon "
    "ε\\varepsilon ς\\varsigma οo ✓\\checkmark ⁄/"
)
_TEXT = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "`": "{`}", '"': "''", "\n": " ", "…": r"\dots{}"},
    **{"–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "``", "”": "''", "ı": r"\i{}"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "†": r"\dag{}"},
}
_MATH = {pair[0]: pair[1:] for pair in _SYMBOLS.split()}
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"
# A combining mark's command in text, and in mathematics.
_ACCENTS = {
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", "ddot"),
    "\u030c": ("v", "check"),
    "\u0327": ("c", "underline"),
}
_MARKED = re.compile(f"(.)([{''.join(_ACCENTS)}]?)", re.DOTALL)


def latex(text: str) -> str:
    """Escape a text for LaTeX. A character that the fonts lack is given by its code point."""
    marked = _MARKED.findall(unicodedata.normalize("NFD", printable(text).replace("≠", "!=")))
    return "".join(_with_accent(character, mark) for character, mark in marked)


def _with_accent(character: str, mark: str) -> str:
    if symbol := _in_mathematics(character):
        return f"$\\{_ACCENTS[mark][1]}{{{symbol}}}$" if mark else f"${symbol}$"
    plain = _in_text(character)
    return (
        f"\\{_ACCENTS[mark][0]}{{{plain}}}"
        if mark and character.isalpha() and character.isascii()
        else plain
    )


def _in_mathematics(character: str) -> str | None:
    if character in _MATH:
        return _MATH[character]
    if "α" <= character <= "ω" or character in _GREEK_CAPITALS:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"\\{name.capitalize() if character.isupper() else name}"
    return None


def _in_text(character: str) -> str:
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    plain = unicodedata.normalize("NFKD", character)
    if plain == character:
        return f"{{[}}U+{ord(character):04X}{{]}}"
    kind = unicodedata.decomposition(character).split()[0]
    command = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}.get(kind, "")
    return f"{command}{{{latex(plain)}}}"
