"""`pnbench figures` and `pnbench check`, which read stored results alone."""

from pathlib import Path

from pnbench.errors import InputError
from pnbench.results.reading import Results
from pnbench.results.regression import find_regressions, write_baseline
from pnbench.system import terminal
from pnbench.system.terminal import say, warn

_MOST_PRINTED_ROWS = 40


def draw_results(folder: Path) -> None:
    from pnbench.plots.render import render  # matplotlib is slow to import.
    from pnbench.plots.terminal_table import terminal_blocks
    from pnbench.verdicts.standings import standings

    rendered = render(folder)
    for sheet in rendered.sheets:
        if len(sheet.rows) <= _MOST_PRINTED_ROWS:
            for block in terminal_blocks(sheet, terminal.results.width):
                terminal.results.print(block, "", sep="\n", soft_wrap=False)
    if not rendered.verdicts and (summary := standings(rendered.results)):
        say(summary)
    for verdict in rendered.verdicts:
        if verdict.outcome != "not run":
            data = "" if verdict.on_paper_data else " (not the paper's data)"
            evidence = f"{verdict.rests_on}; {', '.join(verdict.datasets)}"
            say(f"{verdict.outcome}{data}: {verdict.claim.says} [{evidence}]")
    for caution in rendered.results.cautions():
        warn(caution)
    say(f"Open {folder / 'report.html'}; figures and tables are beside it.")


def check_results(folder: Path, baseline: Path, slack: float, update: bool) -> int:
    results = Results(folder)
    if damage := results.damage():
        if update:
            raise InputError(damage)
        warn(damage)
    if update:
        write_baseline(results, baseline)
        say(f"{baseline} now holds the results of {folder}")
        return 0
    findings, compared = find_regressions(results, baseline, slack)
    for finding in findings:
        say(f"worse: {finding}")
    say(f"{len(findings) or 'No'} regressions in {compared} rows of {baseline}")
    return int(bool(findings))
