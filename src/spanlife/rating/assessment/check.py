"""One bridge's hand check under any train, with its forces from beam theory."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spanlife.errors import InputError
from spanlife.files.units import GRAVITY
from spanlife.rating.assessment.envelope import Envelope
from spanlife.rating.assessment.weight import Weight
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.theory.hand_check import Checked, HandCheck
from spanlife.rating.study import RatingStudy
from spanlife.structure.beam import ISection
from spanlife.structure.load_path import Beam, LoadPath, Response
from spanlife.structure.mesh import Array, Place
from spanlife.structure.stations import Lane, lanes
from spanlife.traffic.scales import Rule, Vibrating
from spanlife.traffic.vehicles import Vehicle

CONTINUITY = 1.5
"""A continuous span may vibrate this much faster than a simple one, as if one end were fixed."""


class Crossed(NamedTuple):
    """The worst that one train does at each of a hand check's `all_sites`."""

    checked: Checked
    """Its `loads` are multiples of the train, factored and standing still."""
    positions: Array
    """The index of the worst position, in the `envelope`."""
    envelope: Envelope


class SpanFrequency(NamedTuple):
    """A span's first frequency, from its deflection under its own weight: EN 1991-2, 6.4.4."""

    weight: float
    """In newtons a metre, unfactored."""
    stiffness: float
    """EI of all its girders, weighted towards midspan."""
    deflections: tuple[float, float, float]
    """In metres, from bending, shear and the bearings."""

    @property
    def hertz(self) -> float:
        return 17.75 / math.sqrt(1000 * sum(self.deflections))


@dataclass(frozen=True, eq=False)
class BeamCheck:
    """A hand check of one state of a bridge, which keeps what it finds for each train."""

    hand: HandCheck
    weightless: bool = False
    """True to leave out the bridge's weight, so that only the trains are compared."""
    _crossed: dict[Vehicle, Crossed] = field(default_factory=dict)
    _factors: dict[tuple[Rule, float], Array] = field(default_factory=dict)
    _envelopes: dict[Vehicle, Envelope] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if problem := self.study.bridge.too_long_for_beams():
            raise InputError(f"{self.study.name}: {problem}.")

    @property
    def study(self) -> RatingStudy:
        return self.hand.model.study

    @cached_property
    def path(self) -> LoadPath:
        return LoadPath(self.study.bridge, self.hand.model.mesh)

    @cached_property
    def weight(self) -> Weight:
        return Weight.of(self.path, self.study.partial_factors, scale=not self.weightless)

    def of_state(self, hand: HandCheck, *, weightless: bool = False) -> "BeamCheck":
        """Return the check of another state on the same mesh. Forces are not found again."""
        found = BeamCheck(hand, weightless, _envelopes=self._envelopes)
        shared = ("path", "influences", *["weight"] * (weightless == self.weightless))
        vars(found).update({name: getattr(self, name) for name in shared})
        return found

    def under(self, train: Vehicle) -> Crossed:
        """Check every site under a train, which is given unfactored."""
        if train not in self._crossed:
            if train not in self._envelopes:
                factored = train.scaled(self.study.partial_factors.on_train)
                self._envelopes[train] = Envelope.of(self.path, self.influences, factored)
            held = self._checked(self._envelopes[train])
            freed = held.envelope.with_uplift(self.path, self.weight, held.checked.loads.min())
            self._crossed[train] = held if freed is held.envelope else self._checked(freed)
        return self._crossed[train]

    def factors(self, rule: Rule, speed_mph: float) -> Array:
        """Return the dynamic factor at every site."""
        if (rule, speed_mph) not in self._factors:
            own = {member: rule(speed_mph, member) for member in set(self.members)}
            self._factors[rule, speed_mph] = np.array([own[member] for member in self.members])
        return self._factors[rule, speed_mph]

    @cached_property
    def members(self) -> list[Vibrating]:
        """What the dynamic factor needs to know at every site."""
        places = [place for place, _ in self.hand.all_sites]
        own = {place: self._member(place) for place in set(places)}
        return [own[place] for place in places]

    @cached_property
    def frequencies(self) -> list[SpanFrequency]:
        """That of each span, as corroded and as if it were simply supported."""
        return [self._frequency(span) for span in range(1, len(self.study.bridge.spans) + 1)]

    @cached_property
    def lanes(self) -> list[Lane]:
        """Those whose tracks are loaded."""
        asked = self.study.loads.tracks
        return lanes(self.study.bridge, "both" if asked == "any" else asked)

    @cached_property
    def influences(self) -> list[dict[Beam, Response]]:
        """The response of each beam to an axle on each of `lanes`."""
        return [self.path.influences(lane) for lane in self.lanes]

    def _checked(self, envelope: Envelope) -> Crossed:
        each = self.hand.check(self.weight.beside(envelope.effects), envelope.effects)
        # Where the weight alone is too much, the heaviest position is still the one to show.
        spare = np.where(each.loads > 0, each.loads, -each.live / each.resistances)
        worst = spare.argmin(axis=0)
        return Crossed(Checked(*(x[worst, np.arange(len(worst))] for x in each)), worst, envelope)

    def _member(self, place: Place) -> Vibrating:
        bridge, member = self.study.bridge, member_at(self.study, place, shear=False)
        span = self.frequencies[place.span - 1].hertz
        fixed = span * CONTINUITY * bridge.runs_over_piers
        hertz = tuple(filter(None, (span, fixed, member.own_frequency_hz)))
        bearers = bridge.rail_bearers if place.member == "rail bearer" else None
        rocking = bridge.track.rail_spacing_m / (
            bearers.spacing_m if bearers else bridge.girder_spacing_m
        )
        ballasted = bridge.deck.ballast_depth_mm > 0
        return Vibrating(member.length_m, member.determinant_length_m, hertz, ballasted, rocking)

    def _frequency(self, span: int) -> SpanFrequency:
        bridge, model, girder = self.study.bridge, self.hand.model, self.hand.girders[1]
        length, stiffness, shear_area = bridge.spans[span - 1].length_m, 0.0, 0.0
        for side in bridge.sides:
            own = [
                i
                for i, web in enumerate(model.mesh.panels)
                if (web.place.member, web.place.span, web.place.side) == ("main girder", span, side)
            ]
            ends = np.cumsum([0.0, *(model.mesh.panels[i].along[-1] for i in own)])
            angles = 2 * math.pi * ends / ends[-1]
            shares = np.diff(angles - np.sin(angles)) / (2 * math.pi)
            flanges = (girder.pushed, girder.pulled)
            sections = [
                ISection(
                    girder.depth[i], girder.web[i], *((f.width[i], f.thickness[i]) for f in flanges)
                )
                for i in own
            ]
            stiffness += model.metal.modulus / (shares @ [1 / s.second_moment for s in sections])
            shear_area += float(np.mean([s.shear_area for s in sections]))
        tested = bridge.in_service
        stiffness, shear_area = tested.stiffness * stiffness, tested.stiffness * shear_area
        mass = model.mass / bridge.length + (tested.deck_mass - 1) * bridge.deck_kg_per_m
        weight, springs = mass * GRAVITY, 2 * len(bridge.sides) * tested.bearing_stiffness
        springs *= 1000 * bridge.bearings.vertical_kn_per_m
        deflections = (
            5 * weight * length**4 / (384 * stiffness),
            weight * length**2 / (8 * model.metal.shear_modulus * shear_area),
            weight * length / springs,
        )
        return SpanFrequency(weight, stiffness, deflections)
