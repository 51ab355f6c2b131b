"""Make the record from one commit, or only its pages from the record."""

import argparse
import sys
from pathlib import Path

from pnbench.errors import PnbenchError
from pnbench.results.papers import PAPERS
from record import making, pages

ROOT = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="record", description=__doc__)
    parser.add_argument("step", choices=["make", "pages"])
    parser.add_argument("--paper", action="append", choices=[paper.folder for paper in PAPERS])
    parser.add_argument("--minutes", type=float, help="stop after so long; repeat to go on")
    asked = parser.parse_args()
    papers = [paper for paper in PAPERS if not asked.paper or paper.folder in asked.paper]
    if asked.step == "pages" or making.make(ROOT, papers, asked.minutes):
        for path, text in pages.generated(ROOT).items():
            path.write_text(text, "utf-8")


if __name__ == "__main__":
    try:
        main()
    except PnbenchError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted; finished runs are kept, and the same command does the rest")
