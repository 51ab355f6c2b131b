"""Any text as LaTeX source that pdflatex sets with its standard fonts."""

import re
import unicodedata

from pylatexenc.latexencode import RULE_REGEX, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from pnbench.system.terminal import printable

# pylatexenc's commands for these need other fonts or packages.
_LACKING = (
    "[«»ÐÞðþĄąĐđĘęĮįŉ-ŋŲųƕ-˛ΐϒЀ-ӿ‚„‹›\u2060ℋℐℒℛℬℰℱℳ⅓-⅞↜↝⇅⇵∟∯-∱∻∾≆≋≌≙≛≸≹⊧⊨⊫⊶⊷⊹⊾⋘⋙⋨⋰⌆⌕♩-♯⨏⨖𝒜-𝕖]"
)
# For these it has no command, or one whose font may be a bitmap.
_MATH = {
    "|": "|",
    "✓": r"\checkmark",
    "×": r"\times",
    "·": r"\cdot",
    "−": "-",
    "²": "^2",
    "µ": r"\mu",
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}


def latex(text: str) -> str:
    """Escape a text for LaTeX. A character that the fonts lack is given by its code point."""
    composed = unicodedata.normalize("NFC", printable(text).replace("\n", " "))
    return str(_ENCODER.unicode_to_latex(composed))


def _without_command(character: str) -> str:
    """Give a character by its plain form, as ᵀ by a raised T, or else by its code point."""
    if (plain := unicodedata.normalize("NFKC", character)) == character:
        return f"{{[}}U+{ord(character):04X}{{]}}"
    kind = unicodedata.decomposition(character).split()[0]
    command = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}.get(kind, "")
    return f"{command}{{{latex(plain)}}}"


def _accented(found: re.Match[str]) -> str:
    base = latex(found[1]) if re.match("[α-ωa-zA-Z]", found[1]) else rf"\text{{{latex(found[1])}}}"
    return f"$\\{_ACCENTS[found[2]]}{{{base}}}$"


_RULES = {
    f"(.)([{''.join(_ACCENTS)}])": _accented,
    _LACKING: lambda found: _without_command(found[0]),
    f"[{''.join(_MATH)}]": lambda found: f"${_MATH[found[0]]}$",
    # After a line break these would be read as its arguments, and after ! as a ligature.
    r"[][*`]": r"{\g<0>}",
}
_OWN = UnicodeToLatexConversionRule(RULE_REGEX, [(re.compile(k), v) for k, v in _RULES.items()])
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[_OWN, "defaults"],
    unknown_char_policy=_without_command,
    unknown_char_warning=False,
)
