"""Solvers' labels: a style's, the shipped configs' forms, and those of earlier releases."""

import re
from collections.abc import Collection, Iterable

#: A label may end in one of these, in parentheses, to say which form of an algorithm it is.
PRINTED, AUTHORS, FITTED, REPAIR, REMARK = (
    "as printed",
    "authors' settings",
    "fitted to table",
    "our repair",
    "Remark 4",
)

_FORMER_ENDINGS = {AUTHORS: " (as published)", FITTED: " (as published)", REPAIR: ""}
_EXCEPTIONS = {
    # "FISTA (as published)" was the form that fits the IRPN paper's tables.
    f"FISTA ({AUTHORS})": f"FISTA ({AUTHORS})",
    f"LHAC ({PRINTED})": "LHAC",
}
# Release 0.3.0 called this form ours, although the paper describes it.
_RENAMED = {f"OPDA-FM ({REMARK})": f"OPDA-FM ({REPAIR})"}

#: Mathematics in a style's label. As in pandoc, a price or two in dollars is none.
MATHEMATICS = re.compile(r"\$(?!\s)([^$]+)(?<!\s)\$(?!\d)")


class Label(str):
    """A style's label as plain text, with its `source`, in which $…$ is mathematics."""

    source: str

    def __new__(cls, source: str) -> "Label":
        label = super().__new__(cls, MATHEMATICS.sub(_as_text, source))
        label.source = source
        return label


def with_sources(text: str, labels: Iterable[str]) -> str:
    """Return a sentence in which each of these labels has its mathematics again."""
    sources = {
        str(one): one.source for one in labels if isinstance(one, Label) and one != one.source
    }
    if not sources or "$" in text:
        return text
    names = "|".join(map(re.escape, sorted(sources, key=len, reverse=True)))
    source = re.sub(rf"(?<!\w)(?:{names})(?!\w)", lambda found: sources[found[0]], text)
    return text if source == text else Label(source)


def _as_text(found: re.Match[str]) -> str:
    from pylatexenc.latex2text import LatexNodes2Text  # Few labels need it.

    # pylatexenc drops the bar of these two fractions.
    source = re.sub(r"\\[dt]frac", r"\\frac", found[1])
    return str(LatexNodes2Text(strict_latex_spaces="based-on-source").latex_to_text(source))


def form_of(label: str) -> str:
    """Return the words in the parentheses that end a label, or the empty string."""
    return label[:-1].rpartition(" (")[2] if label.endswith(")") else ""


def former_label(label: str) -> str:
    """Return the label that a shipped config gave the same solver before version 0.3.0."""
    if label in _EXCEPTIONS:
        return _EXCEPTIONS[label]
    form = form_of(label)
    return (
        label.removesuffix(f" ({form})") + _FORMER_ENDINGS[form]
        if form in _FORMER_ENDINGS
        else label
    )


def spellings(label: str) -> set[str]:
    """Return a label, and those that earlier releases gave the same solver."""
    earlier = _RENAMED.get(label, label)
    return {label, earlier, former_label(earlier)}


def as_labelled(name: str, labels: Collection[str]) -> str:
    """Return the one of `labels` that `name` means, if it is its former or its later spelling.

    A name that is among the labels, or that means none of them, is returned unchanged.
    """
    if name in labels:
        return name
    series, comma, searched = name.partition(", ")
    if comma and "=" in searched:
        return as_labelled(series, labels) + comma + searched
    found = (one for one in sorted(labels) if name in spellings(one) or one in spellings(name))
    return next(found, name)
