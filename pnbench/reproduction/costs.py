"""The seconds that each case of a shipped experiment takes, as measured on two cores.

They serve only to plan the order of work. They never limit a run, and no result shows them.
"""

from functools import cache
from pathlib import Path

import yaml

# A case that nobody has timed waits for those that are known to be quick.
_UNKNOWN_SECONDS = 600.0


def expected_seconds(experiment: str, dataset: str, full: bool) -> float:
    """Look up a case's time. An entry has two times where --full asks for more work."""
    entry = _measured().get(experiment, {}).get(dataset, _UNKNOWN_SECONDS)
    return float(entry[full] if isinstance(entry, list) else entry)


@cache
def _measured() -> dict[str, dict[str, float | list[float]]]:
    return yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
