"""Setting a case's weights and a style's labels as mathematics. All other text stays text."""

import re
from functools import cache

from matplotlib.mathtext import MathTextParser

from pnbench.plots.latex_text import latex
from pnbench.results.labels import MATHEMATICS, Label

#: Each weight's symbol, in TeX and as plain text.
_SYMBOLS = {
    "l1": (r"\lambda", "λ"),
    "l2": (r"\lambda_2", "λ₂"),
    "tv": (r"\lambda_{\mathrm{TV}}", "λ (TV)"),
    "group": (r"\lambda_{\mathrm{G}}", "λ (groups)"),
    "weight": (r"\lambda_{\mathrm{G}}", "λ (groups)"),
    "delta": (r"\delta", "δ"),
}
_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?"
_TOKEN = rf"lambda_max|sqrt|log|[NDnp]\b|{_NUMBER}|[-+*/^() ]"
_SETTING = re.compile(rf"\b({'|'.join(_SYMBOLS)})=((?>{_TOKEN})+)(?<=[\w)])(?![\w(])")
_POWER = re.compile(r"(?<![\w.])(\d(?:\.\d+)?)e([-+]?\d+)\b")
_EITHER = re.compile(f"{_SETTING.pattern}|{_POWER.pattern}")


def pieces(text: str) -> list[tuple[str, bool]]:
    """Cut a text into pieces, each with whether it is mathematics in TeX's notation."""
    if isinstance(text, Label):
        parts = [(part, bool(k % 2)) for k, part in enumerate(MATHEMATICS.split(text.source))]
    else:
        parts, end = [], 0
        for found in _EITHER.finditer(text):
            formula = _balanced(found[2] or "")
            source = f"{_SYMBOLS[found[1]][0]}={_formula(formula)}" if formula else _power(found[0])
            parts += [(text[end : found.start()], False), (source, True)]
            end = found.start(2) + len(formula) if formula else found.end()
        parts.append((text[end:], False))
    # What matplotlib cannot set is not passed to TeX either, so a label cannot run its commands.
    if all(_is_valid(part) for part, is_math in parts if is_math):
        return parts
    return [(getattr(text, "source", text), False)]


def as_tex(text: str) -> str:
    """Return a text as LaTeX source."""

    def mathematics(source: str) -> str:
        return "${}$".format("".join(c if c.isascii() else latex(c).strip("$") for c in source))

    return "".join(mathematics(part) if is_math else latex(part) for part, is_math in pieces(text))


def readable(text: str) -> str:
    """Return a text with its weights in Greek letters, for a page that sets no mathematics."""

    def setting(found: re.Match[str]) -> str:
        formula = found[2].replace("lambda_max", "λmax").replace(" / ", "/").replace("*", "·")
        return f"{_SYMBOLS[found[1]][1]} = {formula}"

    return _SETTING.sub(setting, text)


def _balanced(formula: str) -> str:
    """Return a formula without the closing parentheses that belong to the text around it."""
    while formula.endswith(")") and formula.count(")") > formula.count("("):
        formula = formula[:-1]
    return formula


def _formula(formula: str) -> str:
    source = formula.replace(" ", "").replace("**", "^")
    source = re.sub(r"sqrt\(([^()]*)\)", r"\\sqrt{\1}", source)
    source = re.sub(rf"\^(?:\(([^()]*)\)|(-?(?:{_NUMBER}|\w+)))", r"{}^{\1\2}", source)
    source = _POWER.sub(lambda found: _power(found[0]), source)
    return (
        source.replace("*", r"\cdot ")
        .replace("log", r"\log ")
        .replace("lambda_max", r"\lambda_{\max}")
    )


def _power(number: str) -> str:
    digits, _, exponent = number.partition("e")
    return ("" if digits == "1" else rf"{digits}\times ") + f"10^{{{int(exponent)}}}"


@cache
def _is_valid(source: str) -> bool:
    try:
        MathTextParser("path").parse(f"${source}$")
    except ValueError:
        return False
    return True
