"""Each kind of check as a sentence, for readers who have not seen its config."""

from typing import Any

from pnbench.verdicts import claims
from pnbench.verdicts.findings import enumerated

_MEASURES = {
    "seconds": "time",
    "seconds_per_iteration": "time per iteration",
    "outer": "outer iterations",
    "inner": "inner iterations",
    "inner_per_iteration": "inner iterations per iteration",
    "passes": "passes over the data",
    "dennis_more": "Dennis–Moré ratio",
    "peak_memory_mb": "peak memory",
}


def in_words(check: Any) -> str:
    """Say what must be so for a check to hold."""
    where = f" This is checked for {enumerated(check.variants)}." if check.variants else ""
    if isinstance(check, claims.Widens):
        where = ""
    if control := enumerated(getattr(check, "control", [])):
        where += f" As a control, {control} must fail the same check."
    return f"{_rule(check, enumerated(check.solvers))}.{where}"


def _rule(check: Any, who: str) -> str:
    measure = _name(getattr(check, "measure", ""))
    rivals = enumerated(getattr(check, "rivals", []))
    match check:
        case claims.Beats():
            limit = "less than" if check.factor == 1 else f"at most {1 / check.factor:.4g} times"
            return f"{_each(check)} the {measure} of {who} must be {limit} that of {rivals}"
        case claims.Similar():
            limit = f"within a factor of {check.factor:g}"
            return f"{_each(check)} the {measure} of {who} must be {limit} of that of {rivals}"
        case claims.Widens():
            lead, (first, second) = f"{who} must lead {rivals} in {measure}", check.variants
            return f"For {second}, {_at(check)}, {lead}, and by more than for {first}"
        case claims.NearPublished():
            margins = {f"{check.within:.0%}": check.within, f"{check.slack:g}": check.slack}
            margin = " or ".join(words for words, value in margins.items() if value)
            near = f"be within {margin} of" if margin else "equal"
            return f"{_each(check)} the {measure} of {who} must {near} the published value"
        case claims.Reaches():
            return f"In every case, {who} must reach {_at(check).removeprefix('at ')}"
        case claims.Rate():
            given = "".join(f", wherever its {_name(one)} falls tenfold" for one in check.given)
            return f"The error of {who} must fall at a {' or '.join(check.is_)} rate{given}"
        case claims.Decay():
            fall = f"fall as 1/k^p in its {_name(check.x)} k"
            return (
                f"After the first quarter, the error of {who} must {fall}, for p {_between(check)}"
            )
        case claims.Order():
            return f"The fitted order of convergence of {who} must be {_between(check)}"
        case claims.Slope():
            slope = f"the log-log slope of the {measure} against the number of {check.x}"
            return f"For {who}, {slope} must be {_between(check)}"
        case claims.UnitSteps():
            share = "every" if check.at_least == 1 else f"in {check.at_least:.0%} of its steps the"
            return f"In the last third of a run, {who} must accept {share} full step"
    error = _name(check.column[0]) if check.column else "error"
    mean = f"the mean {error} of {who} over the repetitions"
    return f"At every iteration k, {mean} must be at most {_bound(check)}"


def _bound(check: claims.Bound) -> str:
    factors = {f"{check.constant:g}": check.constant, f"{check.ratio:g}ᵏ": check.ratio}
    product = "·".join(words for words, value in factors.items() if value != 1) or "1"
    divisor = {0: "", 1: "/k", 0.5: "/√k"}.get(check.power, f"/k^{check.power:g}")
    return product + divisor + " times its value at the start" * check.relative


def _each(check: claims.Measured) -> str:
    cases = "every case" if getattr(check, "across", "all") == "all" else "most cases"
    return f"In {cases}, {_at(check)},"


def _name(measure: str) -> str:
    return _MEASURES.get(measure, measure.replace("_", " "))


def _at(check: claims.Measured) -> str:
    levels = [f"{level:g}" for level in check.at if level != "end"]
    places = [f"the tolerance{'s' * (len(levels) > 1)} {enumerated(levels)}"] if levels else []
    places += ["the end of the run"] * ("end" in check.at)
    return f"at {' and '.join(places) or 'the tightest tolerance'}"


def _between(check: claims.Bounded) -> str:
    limits = zip(("at least", "at most"), check.limits, strict=True)
    return " and ".join(f"{side} {limit:g}" for side, limit in limits if limit is not None)
