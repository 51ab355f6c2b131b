"""The consoles for results and for messages. Neither reads markup into what it prints."""

import os
import textwrap

from rich.console import Console

results = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def printable(text: object) -> str:
    """Spell out control characters, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def say(text: str) -> None:
    results.print(printable(text))


def say_entry(head: str, text: str) -> None:
    """Print a row of a listing, whose last column wraps unless the output is a pipe."""
    lines = [text]
    if results.is_terminal or "COLUMNS" in os.environ:
        width = max(results.width - len(head), 20)
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    say(head + f"\n{' ' * len(head)}".join(lines))


def warn(text: str) -> None:
    messages.print(f"warning: {printable(text)}", style="yellow")


def inform(text: str) -> None:
    messages.print(printable(text))
