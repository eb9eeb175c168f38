"""What a reader must know of how an aimed sample went."""

from collections.abc import Iterator

from spanlife.probability.fragility import failure_bound
from spanlife.rating.aiming.choice import Standing


def fell_back(realisations: int) -> str:
    """Return the note for a study whose estimate was too poor to aim by."""
    return (
        "The solver-free estimate explained too little of the solves, so sampling fell back to "
        f"plain, with {realisations} realisation(s) at each age. For more, raise "
        "sampling.budget_solves."
    )


def sampling_notes(standing: Standing) -> Iterator[str]:
    """Yield the notes, the gravest first."""
    corrected, widest = standing.corrected, float(standing.widths[:, 1].max())
    solves, surprises = corrected.solves, corrected.correction.surprises
    if surprises.any():
        modes = sorted(set(solves["mode"][surprises]) - {""})
        yield (
            f"{surprises.sum()} of {len(solves)} solves failed far below their estimate, or in a "
            f"way that it does not know ({', '.join(modes) or 'mode not given'}). The ratings "
            "allow for such bridges, and their intervals are wider."
        )
    if widest > 1.05 * standing.width_ra:
        cause = "realisations" if standing.is_settled else "sampling.budget_solves"
        yield (
            f"The widest interval is {widest:.1f} RA, against a sampling.width_ra of "
            f"{standing.width_ra:g}. It is {cause} that keeps it so wide."
        )
    if len(solves) and not surprises.any():
        yield (
            f"None of the {len(solves)} solves surprised the estimate. A mode that it does not "
            "know could still weaken up to "
            f"{100 * failure_bound(0, len(solves)):.0f} % of bridges. Intervals leave that out."
        )
