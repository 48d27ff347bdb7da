"""Plain explanations of the terms that reports use."""

import re

# Each has the name to show, a pattern that finds it on a page, and its meaning.
# A meaning may use only the terms that come after it.
_TERMS = (
    (
        "SA",
        r"\bSA\b",
        "SPOT-aware: desks have SPOTs, and the plan counts on their help.",
    ),
    (
        "SU",
        r"\bSU\b",
        "SPOT-unaware: desks have SPOTs, but the plan is made as if they had none.",
    ),
    ("NS", r"\bNS\b", "No SPOT: the building's own plant, on a plan, heats and cools the rooms."),
    (
        "schedule",
        r"\bschedule\b(?!-SPOT)",
        "The plant follows set points by the clock, with no plan and no SPOT.",
    ),
    (
        "schedule-SPOT",
        r"\bschedule-SPOT\b",
        "The plant follows set points by the clock, with no plan, and desks have SPOTs.",
    ),
    ("SPOT", r"\bSPOT", "A heater and fan at a desk, which react to the comfort of its occupant."),
    (
        "Out of band",
        r"[Oo]ut of band|discomfort\.share",
        "The share of occupied time in which the PMV is outside the range that the occupant "
        "accepts, the band, by more than comfort.tolerance (0.05 by default). It is averaged over "
        "the rooms that were used. The strict share has no tolerance.",
    ),
    (
        "PMV-hours",
        r"PMV-hours|pmv_hours",
        "How far the PMV was outside the band, times the occupied hours for which it was.",
    ),
    (
        "K·h",
        r"K·h|kelvin[-_]hours",
        "Kelvin-hours: how far the temperature was outside the band, or outside an empty room's "
        "limits, times the hours for which it was.",
    ),
    (
        "PMV",
        r"\bPMV\b",
        "Predicted mean vote: how warm people feel, from −3 (cold) through 0 to +3 (hot).",
    ),
    (
        "Peak",
        r"\b[Pp]eak \(|peak_kw",
        "The highest mean power over a quarter of an hour on the clock, such as 08:00 to 08:15.",
    ),
)


def terms_in(text: str) -> dict[str, str]:
    """Returns the meaning of each term that `text` uses, or that those meanings use in turn."""
    found: dict[str, str] = {}
    for name, pattern, meaning in _TERMS:
        if re.search(pattern, " ".join([text, *found.values()])):
            found[name] = meaning
    return found
