"""`pnbench figures`, which reads stored results alone."""

from pathlib import Path

from pnbench.results.style import Style
from pnbench.system import terminal
from pnbench.system.terminal import say, warn

_MOST_PRINTED_ROWS = 40


def draw_results(folder: Path, style: Path | None = None) -> None:
    from pnbench.plots.render import render  # matplotlib is slow to import.
    from pnbench.plots.terminal_table import terminal_blocks
    from pnbench.verdicts.judging import in_a_word
    from pnbench.verdicts.standings import lead

    rendered = render(folder, _read_style(style) if style else None)
    for sheet in rendered.sheets:
        if len(sheet.rows) <= _MOST_PRINTED_ROWS:
            for block in terminal_blocks(sheet, terminal.results.width):
                terminal.results.print(block, "", sep="\n", soft_wrap=False)
    for verdict in rendered.verdicts:
        if verdict.outcome != "not run":
            data = "" if verdict.on_paper_data else " (not the paper's data)"
            evidence = f"{verdict.rests_on}; {', '.join(verdict.datasets)}"
            data += " (one-sided)" * verdict.is_one_sided
            word = in_a_word(verdict.claim, verdict.outcome)
            say(f"{word}{data}: {verdict.claim.says} [{evidence}]")
    if summary := lead(rendered.results, has_verdicts=bool(rendered.verdicts)):
        say(summary)
    for caution in rendered.results.cautions():
        warn(caution)
    say(f"Open {folder / 'report.html'}; the folders figures and tables are beside it.")


def _read_style(path: Path) -> Style:
    from pnbench.planning.style_file import read_style  # Few commands need the config's readers.

    return read_style(path)
