"""The consoles for results and for messages. Neither reads markup into what it prints."""

from rich.console import Console

results = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def printable(text: object) -> str:
    """Text with its control characters spelled out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def say(text: str) -> None:
    results.print(printable(text))


def warn(text: str) -> None:
    messages.print(f"warning: {printable(text)}", style="yellow")


def inform(text: str) -> None:
    messages.print(printable(text))
