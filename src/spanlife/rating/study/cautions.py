"""Every caution of a rating study: how grave it is, and what it says."""

from collections.abc import Iterable
from enum import Enum, IntEnum
from string import Formatter
from typing import Any, Self, TypeVar

from spanlife.files.sections import Section

Holder = TypeVar("Holder")
Said = TypeVar("Said")


class Severity(IntEnum):
    """Cautions are shown in this order."""

    FAILED = 0
    """Solves failed."""
    TOO_HIGH = 1
    """A rating may be too high."""
    NOTE = 2
    BASIS = 3
    """A statement of the rating's basis, for which a report has a section of its own."""


class Caution(Section):
    """Something that a reader must know before relying on a rating. A `Kind` makes one."""

    kind: str
    severity: Severity
    text: str
    """It is stored, so that results keep their cautions when a later release drops the kind."""
    data: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies it

    def __str__(self) -> str:
        return self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def about(self, subject: str) -> Self:
        """Return it led by the name of what it concerns, such as a limit state."""
        return self.model_copy(update={"text": f"{subject}: {self.text}"})


class Kind(Enum):
    """A severity and a sentence. Call one with the data that its sentence names."""

    SOLVES_WITHHELD = (
        Severity.FAILED,
        "{count} of {total} solves failed, at {ages:ages}. The ratings concerned are withheld, "
        "since a missing result may be the weakest. Correct the cause and run again.",
    )
    SOLVES_LEFT_OUT = (
        Severity.FAILED,
        "{count} of {total} solves failed, at {ages:ages}. The ratings concerned rest on the other "
        "solves and may be too high. Correct the cause and run again.",
    )
    NO_HAND_CHECK = (
        Severity.FAILED,
        "There is no hand check, because the first analysis of the bridge failed. Run again.",
    )

    DOUBTFUL_INPUT = Severity.TOO_HIGH, "{finding}"
    """Worded by the check that found it, which names the key."""
    SCREENING = (
        Severity.TOO_HIGH,
        "These are screening ratings: CalculiX has not confirmed the built-in model's solves. For "
        "a formal assessment, set solve.solver to calculix.",
    )
    SOLVERS_DIFFER = (
        Severity.TOO_HIGH,
        "The built-in model and CalculiX differ by over {share:percent} in {count} of the {total} "
        "cases that both solved, most at age {age:g}: {builtin:.1f} and {calculix:.1f} BSU. The "
        "ratings use the lower load in each. Check one such case with mesh.refinement 2.",
    )
    OLD_MODEL = (
        Severity.TOO_HIGH,
        "These results come from version {version} of the model, which has since been corrected, "
        "so they may be too high. Run the study again.",
    )
    ONLY_ELC = (
        Severity.TOO_HIGH,
        "Only ELC was studied. It loads the deck less than real axles do, and leaves no span "
        "empty, so the ratings may be too high. Add ALC to configurations.",
    )
    NO_INCREMENT = (
        Severity.TOO_HIGH,
        "These ratings include no dynamic increment, so they are too high for a moving train.",
    )
    STIFFENERS_ASSUMED = (
        Severity.TOO_HIGH,
        "The model has a web stiffener at every cross girder. If the bridge lacks any of them, its "
        "ratings may be too high: compare the list from `spanlife check` with the drawings, and "
        "set stiffeners_at_cross_girders.",
    )
    PAPER_POSITIONS = (
        Severity.TOO_HIGH,
        "Under `paper`, no formula predicts where the train causes the paper's local buckling. "
        "Several positions are tried, but another may be weaker and those ratings too high. "
        "Use them only to compare with the paper.",
    )
    RELIEVING_WEIGHT = (
        Severity.TOO_HIGH,
        "The shell models factor the weight of every span, even where it relieves another or holds "
        "a bearing down, so these ratings may be too high. `spanlife assess` leaves such weight "
        "unfactored: check the sagging regions against it.",
    )
    LONG_DETERMINANT = (
        Severity.TOO_HIGH,
        "loads.{key} is {given:g}, above the {length:.3g} of EN 1991-2, so ratings at speed may be "
        "too high. Justify that length, or remove the key.",
    )
    ODD_VEHICLE = (
        Severity.TOO_HIGH,
        "loads.vehicle is taken as {taken} BSU, but on {span:g} m it is {bsu:.3g} BSU of Type RA1, "
        "so RA numbers are too {side}. Check its loads and their unit.",
    )
    ABOVE_HAND_CHECK = (
        Severity.TOO_HIGH,
        "The rating exceeds the hand check at {ages:ages}. At {age:g} it is {rating} {speed}, and "
        "EN 1993-1-5 gives the median bridge {hand} ({effect}, {location}). {limit_state:why} "
        "Unless you can justify the difference, take the lower.",
    )
    UNEQUAL_SAMPLES = (
        Severity.TOO_HIGH,
        "The samples differ in size, from {least} to {most}. If failed solves were left out, put "
        "them back as `error` or `lower_bound`: they may be the weakest.",
    )
    UNDATED_WORK = (
        Severity.TOO_HIGH,
        "The dates of the work in '{scenario}' are unknown, so a lower rating just before it "
        "would be missed. Name its study with --study.",
    )
    UNSOLVED_WORK = (
        Severity.TOO_HIGH,
        "'{scenario}' has work at age {age:g}, where there are no capacities, so the rating before "
        "it may be lower than is shown. Add capacities at that age.",
    )
    EXTRAPOLATED = (
        Severity.TOO_HIGH,
        "The ratings at {ages:ages} are extrapolated, and may be too high: no bridge like their "
        "weakest was analysed. Raise sampling.budget_builtin, which is the cheaper budget.",
    )
    BELOW_FORMULAS = (
        Severity.TOO_HIGH,
        "In {count} of {total} solves the bridge failed far below the formulas' prediction, or in "
        "a mode that they do not cover ({modes:list}). The ratings and their intervals allow for "
        "such bridges.",
    )
    PERFORATED = (
        Severity.TOO_HIGH,
        "In {count} of {total} cases a plate corroded through, and the model keeps it 1 mm thick. "
        "Ratings at those ages may be too high. Enter any hole that you find in bridge.defects.",
    )

    ABOVE_FORMULAS = (
        Severity.NOTE,
        "In {count} of {total} solves the bridge carried far more than the formulas predicted. The "
        "ratings use the solves' loads, so nothing need be done.",
    )
    WIDE_INTERVAL = (
        Severity.NOTE,
        "The widest interval spans {width:.1f} RA numbers, and sampling.width_ra asks for "
        "{wanted:g}. Rely on its lower end, or raise {key} to narrow it.",
    )
    SMALL_SAMPLE = (
        Severity.NOTE,
        "The sample has a size of only {size}. Even with no bridge damaged, the chance of damage "
        "could be {chance:percent}. Rely on the lower end of each interval, or sample more.",
    )
    POOR_FIT = (
        Severity.NOTE,
        "The lognormal curve fits poorly at {ages:ages}. Those ratings rest on the lower of the "
        "curve and the weakest of the sample.",
    )
    LOAD_TOO_LOW = (
        Severity.NOTE,
        "At {ages:ages} no bridge was damaged, but the load applied was too low to prove RA10 at "
        "every speed. To prove more, raise solve.max_load_factor.",
    )
    INTERPOLATED_LOSS = (
        Severity.NOTE,
        "The date on which RA{ra} is lost is interpolated between ages {before:g} and {after:g}, "
        "and may be years out. Add an age near that date to ages_years.",
    )
    UPLIFT = (
        Severity.NOTE,
        "Uplift: a bearing lifts in {count} of {total} cases, first under {bsu:.1f} BSU static "
        "({place}). The capacities allow for that. Check the bearing itself, and any bolts that "
        "hold it down.",
    )
    ENDED_EARLY = (
        Severity.NOTE,
        "Of {total} analyses, {count} ended early. The last load that each proved counts as its "
        "capacity, so the ratings may be too low.",
    )
    FELL = (
        Severity.NOTE,
        "In {count} of {total} cases the bridge failed under self-weight alone, which counts as a "
        "capacity of 0. Check the plates, the deck's mass and the corrosion at those ages.",
    )
    MIXED_SOLVERS = (
        Severity.NOTE,
        "The solves come from several versions of CalculiX: {versions}. To solve them again on "
        "one, name its module with the version in SPANLIFE_MODULES.",
    )
    IDLE_WORK = (
        Severity.NOTE,
        "{key}, at age {age:g} in '{scenario}', changes no plate at any of ages_years.",
    )
    IDLE_KEY = Severity.NOTE, "{key} has no effect {when}."
    EMPTY_SECTION = Severity.NOTE, "{key} sets nothing."
    STORED = Severity.NOTE, "{text}"
    """From results of a release that stored only the sentence."""

    BASIS = Severity.BASIS, "{statement}"

    def __call__(self, **data: Any) -> Caution:
        severity, sentence = self.value
        text = _Wording().format(sentence, **data)
        return Caution(kind=self.name, severity=severity, text=text, data=data)

    def among(self, cautions: Iterable[Caution]) -> Caution | None:
        """Return the first of some cautions that is of this kind, if any is."""
        return next((each for each in cautions if each.kind == self.name), None)


_WHY_ABOVE_CODE = {
    "onset": "The model's webs are nearly flat and its edges partly clamped, whereas the code "
    "allows for bows and residual stress, and lets buckling and yield interact.",
    "paper": "Those measures let a buckled web carry on until it yields, with no allowance for "
    "bows or residual stress, and they check no end post.",
    "collapse": "The code is a lower limit to tests, and takes no credit for clamped edges, for "
    "plastic bending or for load that passes to other members.",
}


class _Wording(Formatter):
    """Adds the formats `ages`, `list`, `percent` and `why` to Python's own."""

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "ages":
                return f"age{'s' * (len(value) > 1)} {listed(value)}"
            case "list":
                return listed(value)
            case "percent":
                return f"{100 * value:.0f} %"
            case "why":
                return _WHY_ABOVE_CODE[value]
        return format(value, format_spec)


def ranked(cautions: Iterable[Caution]) -> list[Caution]:
    """Return each caution once, the gravest first."""
    once = {each.text: each for each in cautions}
    return sorted(once.values(), key=lambda each: each.severity)


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return "a, b and c", cut short if there are many."""
    words = [f"{item:g}" if isinstance(item, float) else str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def holders(cautions: Iterable[tuple[Holder, Iterable[Said]]]) -> dict[Said, list[Holder]]:
    """Return each caution once, with all that have it. `cautions` pairs each with its own."""
    found: dict[Said, list[Holder]] = {}
    for holder, own in cautions:
        for caution in own:
            found.setdefault(caution, []).append(holder)
    return found
