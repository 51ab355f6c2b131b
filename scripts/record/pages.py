"""The record as pages: an overview, two pages for each paper, and the summary in the README."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pnbench.plots.table_text import markdown_text
from pnbench.results.papers import PAPERS
from pnbench.verdicts.scoreboard import OUTCOMES, SIGNS
from record.reading import RECORD, Claim, read_entry, tally_of

BEGIN, END = "<!-- Made from the record by `make pages`. -->\n", "<!-- End of the made part. -->\n"
COMPARISONS = "comparisons.md"

_CAUSES = {"paper": "The cause lies in the paper.", "machine": "The cause may be the machine."}
#: A finding of ours is no verdict on a paper, so it gets other words.
_OUR_WORDS = dict(zip(OUTCOMES, ("holds", "does not hold", "open", "not run"), strict=True))


def _remarks(claims: list[Claim]) -> dict[str, list[int]]:
    """Return each remark on these claims, with the numbers of the claims that share it."""
    remarks: dict[str, list[int]] = {}
    for claim in claims:
        words = []
        if given := claim.explanation:
            is_refuted = claim.stored["verdict"] == "not reproduced" and not claim.stored["is_ours"]
            words = [_CAUSES[given.cause]] * is_refuted if given.cause else []
            words.append(given.why.strip())
        words += map(markdown_text, claim.remarks)
        if words:
            remarks.setdefault(" ".join(words), []).append(claim.number)
    return remarks


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters |= {"text": markdown_text, "remarks": _remarks, "tally": tally_of}
_templates.globals |= {"outcomes": OUTCOMES, "signs": SIGNS, "our_words": _OUR_WORDS}


def generated(root: Path) -> dict[Path, str]:
    """Return each page with the text that it should have."""

    def filled(template: str, **values: object) -> str:
        return BEGIN + _templates.get_template(f"{template}.md.jinja").render(**values)

    entries = [read_entry(root, paper) for paper in PAPERS]
    readme = (root / "README.md").read_text("utf-8")
    before, after = readme.partition(BEGIN)[0], readme.partition(END)[2]
    pages = {
        root / "README.md": before + filled("summary", entries=entries) + END + after,
        root / "docs/record.md": filled("overview", entries=entries),
    }
    for entry in entries:
        pages[root / RECORD / f"{entry.paper.folder}.md"] = filled("paper", entry=entry)
        pages[root / RECORD / entry.paper.folder / COMPARISONS] = filled("comparisons", entry=entry)
    return pages
