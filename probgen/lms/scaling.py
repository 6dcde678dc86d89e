"""Other systems have one maximum for an exam. Dropping a part that only some papers have gives several."""

from probgen.exams.grading.results import rounded


def scaled(points: float, own_maximum: float, maximum: float) -> float:
    """The same share of `maximum`, so that nobody loses points that their paper did not offer."""
    return rounded(points * maximum / own_maximum) if 0 < own_maximum < maximum else points
