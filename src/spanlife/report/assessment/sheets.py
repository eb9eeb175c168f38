"""Calculation sheets: each formula of the hand check with its numbers, in N, mm and MPa."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spanlife.rating.assessment.envelope import Stand
from spanlife.rating.assessment.today import Assessment, Finding
from spanlife.rating.capacity.theory import hand_check as effects
from spanlife.rating.capacity.theory.hand_check import Effects, HandCheck, coexisting_moments
from spanlife.structure.description import real_flange
from spanlife.structure.details import flange_induced_stress
from spanlife.structure.forms.half_through.deck import depth_share
from spanlife.structure.history import exposure
from spanlife.structure.loads import sleeper_pressure
from spanlife.structure.mesh import Array
from spanlife.structure.resistances import Girder
from spanlife.structure.rivets import forces
from spanlife.traffic.dynamics import inertial_increment, irregularity_increment
from spanlife.traffic.statics import TYPE_RA1_BSU

_FLANGES = ("bottom", "top")
_LEGS = ": the angles lose steel too, and {} mm² of that is from their upright legs. "
_PLATES, _BRIDGES = "EN 1993-1-5", "EN 1993-2"


class Step(NamedTuple):
    """One line of a sheet."""

    what: str
    working: str
    source: str = ""


def number(value: Any) -> str:
    """Return a value to four figures, or whole if it is larger."""
    size = float(value)
    return f"{size:z,.0f}" if abs(size) >= 1000 else f"{round(size, 5):z.4g}"


def _filled(text: str, *values: Any) -> str:
    signed = text.replace(" x ", " \N{MULTIPLICATION SIGN} ").replace(" - ", " \N{MINUS SIGN} ")
    return signed.format(*map(number, values))


def _step(what: str, source: str, text: str, *values: Any) -> Step:
    return Step(what, _filled(text, *values), source)


@dataclass(frozen=True)
class Sheet:
    """The working of one finding, at the greatest speed."""

    assessment: Assessment
    finding: Finding

    @property
    def hand(self) -> HandCheck:
        return self.assessment.check.hand

    @cached_property
    def steps(self) -> list[Step]:
        """From the section as corroded to the capacity."""
        working = {
            effects.SHEAR: self._shear,
            effects.BENDING: self._bending,
            effects.SWAY: self._sway,
            effects.END_POST: self._end_post,
            effects.STIFFENER: self._stiffener,
            effects.FRAME: self._frame,
            effects.FLANGE_INDUCED: self._flange_induced,
            effects.WHEEL: self._wheel,
        }.get(self._effect, self._rivets)
        return [*working(), *self._effects(), *self._dynamics()]

    @property
    def _effect(self) -> str:
        return self.hand.all_sites[self.finding.site][1]

    @cached_property
    def _panel(self) -> int:
        return [web.place for web in self.hand.model.mesh.panels].index(self.finding.place)

    @property
    def _bearing(self) -> int:
        return self.finding.site - [x for _, x in self.hand.all_sites].index(effects.END_POST)

    @property
    def _position(self) -> int:
        return int(self.assessment.rated.positions[self.finding.site])

    @property
    def _sections(self) -> tuple[Array, Array]:
        every = self.assessment.rated.envelope.effects
        live = Effects(every.sections[self._position], every.bearings[self._position])
        return self.assessment.check.weight.beside(live).sections, live.sections

    @property
    def _resistance(self) -> float:
        """Unfactored, in kN or kNm."""
        return self.finding.resistance * self.assessment.study.partial_factors.resistance

    def _own(self, *arrays: Any) -> list[float]:
        """Return this panel's value of each."""
        shape = (len(self.hand.model.mesh.panels),)
        return [float(np.broadcast_to(each, shape)[self._panel]) for each in arrays]

    def _mm(self, *arrays: Any) -> list[float]:
        return [1e3 * each for each in self._own(*arrays)]

    @cached_property
    def _flange(self) -> int:
        """The one that is in compression."""
        if self._effect in (effects.FRAME, effects.WHEEL):
            return self.hand.free_flange if self._effect == effects.FRAME else 1
        if self._effect not in effects.IN_BENDING:
            dead, live = self._own(*coexisting_moments(*self._sections))
            return int(dead + live * self.finding.static_bsu / TYPE_RA1_BSU >= 0)
        found = self.assessment.rated.checked.live[self.finding.site]
        each = (self._own(self.hand.moments(i, *self._sections)[1])[0] for i in (0, 1))
        return int(np.argmin([abs(live - found) for live in each]))

    @property
    def _girder(self) -> Girder:
        return self.hand.girders[self._flange]

    @property
    def _steel(self) -> tuple[float, float]:
        """The yield stress and the modulus, in MPa."""
        return self.hand.model.metal.yield_stress / 1e6, self.hand.model.metal.modulus / 1e6

    def _section(self) -> Iterator[Step]:
        girder, mesh = self.hand.girders[1], self.hand.model.mesh
        share = depth_share(self.assessment.study.bridge, mesh.panels[self._panel])
        if share < 1:
            text = "Its end is {} of its depth, so its web takes that share of its thickness"
            yield _step("Taper", "This errs low", text, share)
        yield from (step for flange in (1, 0) for step in self._equivalent_plate(flange))
        bottom, top = (1e3 * flange.drawn.min() for flange in mesh.flanges[self._panel])
        yield _step(
            "Section as corroded",
            "The panel's thinnest",
            "Web h = {}, t = {} (new {}), in a panel of a = {}. Top flange {} x {} (new {}); "
            "bottom flange {} x {} (new {}). fy = {}, E = {}",
            *self._mm(
                girder.depth, girder.web, mesh.panels[self._panel].drawn.min(), girder.length
            ),
            *(*self._mm(girder.pushed.width, girder.pushed.thickness), top),
            *(*self._mm(girder.pulled.width, girder.pulled.thickness), bottom),
            *self._steel,
        )

    def _equivalent_plate(self, flange: int) -> Iterator[Step]:
        bridge, plate = (
            self.assessment.study.bridge,
            self.hand.model.mesh.flanges[self._panel][flange],
        )
        if not (real := real_flange(bridge, plate)):
            return
        parts = [_filled("a plate {} x {}", *ply) for ply in real.plies]
        if angles := real.angles:
            sizes = (angles.leg_mm, angles.table_mm, angles.thickness_mm)
            parts.append(_filled("two angles {} x {} x {}", *sizes))
        own = self.hand.girders[flange].pushed
        (width, left), new = self._mm(own.width, own.thickness), 1e3 * plate.drawn.min()
        rate = exposure(bridge, plate)
        yield _step(
            f"The {plate.part} as one plate",
            "No stronger or stiffer than its parts",
            " + ".join(parts) + " = {} mm². Net of any holes and rippling, and moved to the web's "
            "edge, that is {} x {} = {} mm². "
            + "Each mm of loss takes {} mm², or {} mm of this plate"
            + (_filled(_LEGS, angles.leg_mm) if angles else ". ")
            + ("With {} mm lost: {} - {} x {} = {}" if left <= new else "It has been plated over"),
            *(real.area, width, new, width * new, rate * width, rate),
            *((new - left) / rate, new, (new - left) / rate, rate, left),
        )

    def _buckling_shear(self) -> Iterator[Step]:
        girder = self._girder
        yield from self._section()
        yield _step(
            "Critical shear stress",
            f"{_PLATES}, A.3",
            "τcr = kτ π² E (t / h)² / 12 (1 - ν²) "
            "= {} x π² x {} x ({} / {})² / 12 (1 - {}²) = {} MPa",
            *(*self._own(girder.shear_factor), self._steel[1], *self._mm(girder.web, girder.depth)),
            *(self.hand.model.metal.poisson, *self._own(girder.critical_shear / 1e6)),
        )

    def _shear(self) -> Iterator[Step]:
        girder, (strength, _) = self._girder, self._steel
        slenderness, critical = self._own(girder.shear_slenderness, girder.critical_shear / 1e6)
        web, whole, flanges = self._own(girder.web_shear, girder.yield_shear, girder.flange_shear)
        anchored = self._own(girder.anchored)[0] and slenderness >= 1.08
        yield from self._buckling_shear()
        yield _step(
            "Slenderness",
            f"{_PLATES}, table 5.1",
            "λw = 0.76 √({} / {}) = {}, so χw = "
            + ("1.37 / (0.7 + λw)" if anchored else "min(0.83 / λw, 1)")
            + " = {}",
            *(strength, critical, slenderness, web / whole),
        )
        yield _step(
            "The web's shear",
            f"{_PLATES}, 5.2",
            "Vbw = χw fy h t / √3 = {} x {} x {} x {} / √3 = {} kN",
            *(web / whole, strength, *self._mm(girder.depth, girder.web), web / 1e3),
        )
        dead, live = self._own(*coexisting_moments(*self._sections))
        moment = abs(dead + live * self.finding.static_bsu / TYPE_RA1_BSU) / 1e3
        alone, plastic = self._own(girder.flange_moment / 1e3, girder.plastic_moment / 1e3)
        cut, buckling = self._own(self.hand.cut_shear / 1e3)[0], self._resistance
        if np.isclose(cut, self._resistance):
            buckling = self._own(girder.shear(1e3 * moment, self.hand.anchorage) / 1e3)[0]
        if moment < alone:
            yield _step(
                "The flanges' shear",
                f"{_PLATES}, 5.4",
                "Of the weaker flange, Vbf = bf tf² fy / c = {} kN, with c = a (0.25 + 1.6 bf tf² "
                "/ t h²) and bf at most 30 ε tf. The moment at failure is M = {} kNm, and the "
                "flanges alone take Mf = {} kNm",
                *(flanges / 1e3, moment, alone),
            )
            yield _step(
                "With the flanges' share",
                f"{_PLATES}, 5.4. The factor r is our own",
                "With r as the web's least thickness over t, Vb = min(Vbw + r Vbf (1 - (M / Mf)²), "
                "fy h t / √3) = min({} + {} x {} x (1 - ({} / {})²), {}) = {} kN",
                *(web / 1e3, *self._own(self.hand.anchorage)),
                *(flanges / 1e3, moment, alone, whole / 1e3, buckling),
            )
        else:
            yield _step(
                "Beside its moment",
                f"{_PLATES}, 7.1",
                "Vb = Vbw (1 + √((Mpl - M) / (Mpl - Mf))) / 2 = {} x (1 + √(({} - {}) / ({} - {})))"
                " / 2 = {} kN",
                *(web / 1e3, plastic, min(moment, plastic), plastic, alone, buckling),
            )
        if np.isfinite(cut):
            yield _step(
                "Yield along its weakest cut",
                "Through the measured loss",
                "Vy = fy h t / √3 = {} x {} x {} / √3 = {} kN",
                *(strength, *self._mm(girder.depth, self.hand.left.cuts), cut),
            )
            text = "The lesser of Vb = {} and Vy = {} is {} kN"
            yield _step("Its resistance", "", text, buckling, cut, self._resistance)

    def _bending(self) -> Iterator[Step]:
        girder = self._girder
        area, centre, inertia = self._own(*girder.effective_section)
        reach = 1e3 * max(centre, self._own(girder.depth)[0] - centre)
        yield from self._section()
        yield _step(
            "Effective section",
            f"{_PLATES}, 4.4",
            f"With the {_FLANGES[self._flange]} flange in compression, of which "
            "{} mm² counts: A = {} mm², I = {} x 10⁶ mm⁴, and the further flange is at z = {}",
            *(*self._own(girder.pushed_area * 1e6), area * 1e6, inertia * 1e6, reach),
        )
        yield _step(
            "First yield",
            f"{_PLATES}, 4.6",
            "Mc = fy I / z = {} x {} x 10⁶ / {} = {} kNm",
            *(self._steel[0], inertia * 1e6, reach, *self._own(girder.bending / 1e3)),
        )

    def _strut(self) -> Iterator[Step]:
        struts, flange, modulus = self.hand.struts, self._girder.pushed, self._steel[1]
        (width, thickness), frame = self._mm(flange.width, flange.thickness), struts.frames
        wave, critical = struts.waves[:, self._flange], self.hand.critical[:, self._flange]
        if self.finding.place.member == "main girder" and self._flange == self.hand.free_flange:
            yield _step(
                "U-frames",
                f"{_BRIDGES}, 6.3.4.2 and D.3",
                "The weakest takes C = {} N/mm, with its joint, and they are l = {} apart. "
                "lk = π (E I l / 4 C)^¼, kept between l and the span, is {}",
                *(*self._own(frame * modulus * 1e3), *self._mm(self.hand.frames.spacing, wave)),
            )
        yield _step(
            "The flange as a strut",
            f"{_BRIDGES}, 6.3.4.2",
            "Ncr = π² E t b³ / 12 lk² = π² x {} x {} x {}³ / (12 x {}²) = {} kN",
            *(modulus, thickness, width, *self._mm(wave), *self._own(critical / 1e3)),
        )

    def _sway(self) -> Iterator[Step]:
        girder, strength = self._girder, self._steel[0]
        area, critical = self._own(girder.strut_area * 1e6, self.hand.critical[:, self._flange])
        bending = self._own(girder.bending / 1e3)[0]
        yield from self._bending()
        yield from self._strut()
        yield _step(
            "Buckling",
            "EN 1993-1-1, 6.3.1.2, curve d",
            "λ = √((Af + Aw / 6) fy / Ncr) = √({} x {} / {}) = {}. Mb = χ Mc = {} x {} = {} kNm",
            *(area, strength, critical, (area * strength / critical) ** 0.5),
            *(self._resistance / bending, bending, self._resistance),
        )

    def _upright(self) -> Step:
        own = self.hand.uprights
        return _step(
            "Stiffener as corroded",
            f"{_PLATES}, 9.1",
            "{} x {} on "
            + ("both faces" if self._own(own.both_faces)[0] else "one face")
            + ", with 15 ε t of web each way: A = {} mm², I = {} x 10⁶ mm⁴, and its centroid is "
            "e = {} from the web",
            *self._mm(own.outstand, own.thickness),
            *self._own(own.area * 1e6, own.inertia * 1e6, own.eccentricity * 1e3),
        )

    def _stiffener(self) -> Iterator[Step]:
        own, girder = self.hand.uprights, self._girder
        yield from self._buckling_shear()
        yield self._upright()
        yield _step(
            "As a strut, 0.75 h long",
            f"{_PLATES}, 9.4, curve c",
            "λ = {}, so χ = {}. Nb = fy / (1 / χ A + e² / I) = {} kN",
            *self._own(own.slenderness, own.reduction, own.thrust / 1e3),
        )
        yield _step(
            "The shear that fails it",
            f"{_PLATES}, 9.3.3",
            "V = τcr h t + Nb = {} x {} x {} + {} kN = {} kN",
            *(*self._own(girder.critical_shear / 1e6), *self._mm(girder.depth, girder.web)),
            *(*self._own(own.thrust / 1e3), self._resistance),
        )

    def _frame(self) -> Iterator[Step]:
        frames, moment = self.hand.frames, self.hand.uprights.moment
        clear = frames.height
        depth, amplified = self._own(self._girder.depth, frames.is_amplified)
        yield from self._section()
        yield self._upright()
        yield _step(
            "The force that yields it",
            "At the cross girder's face",
            "F = fy I / (b - e) / height = {} kNm / {} m = {} kN",
            *self._own(moment / 1e3, clear, moment / clear / 1e3),
        )
        yield from self._strut()
        yield _step(
            "The flange's force",
            f"{_BRIDGES}, 6.3.4.2(5)",
            (
                "F = (l / 80 lk) N / (1 - N / Ncr), with l / 80 lk = {} as built,"
                if amplified
                else "F = {} N"
            )
            + " gives N = {} kN. M = N h = {} kNm",
            *(*self._own(frames.share), self._resistance / depth, self._resistance),
        )

    def _flange_induced(self) -> Iterator[Step]:
        girder, (strength, modulus) = self._girder, self._steel
        stress = self._own(flange_induced_stress(girder, self.hand.left.modulus) / 1e6)[0]
        yield from self._bending()
        yield _step(
            "The flange buckles into the web",
            f"{_PLATES}, 8",
            "f = 0.55 E (t / h) √(Aw / Afc) = 0.55 x {} x ({} / {}) x √({} / {}) = {} MPa. "
            "M = Mc f / fy = {} x {} / {} = {} kNm",
            *(modulus, *self._mm(girder.web, girder.depth)),
            *(*self._own(girder.web * girder.depth * 1e6, girder.pushed_area * 1e6), stress),
            *(*self._own(girder.bending / 1e3), stress, strength, self._resistance),
        )

    def _wheel(self) -> Iterator[Step]:
        own = self.hand.patch_loads
        yield from self._section()
        yield _step(
            "Buckling under the wheel",
            f"{_PLATES}, 6.4",
            "Fcr = 0.9 (6 + 2 (h / a)²) E t³ / h = {} kN, with t = {}",
            *self._own(own.critical / 1e3, own.web * 1e3),
        )
        yield _step(
            "Loaded length",
            f"{_PLATES}, 6.5",
            "ly = min(ss + 2 tf (1 + √(m1 + m2)), a) = {}, with ss = {}",
            *self._mm(own.loaded_length, own.bearing_length),
        )
        yield _step(
            "The force that it takes",
            f"{_PLATES}, 6.2 and 7.2",
            "λF = √(ly t fy / Fcr) = {}. F = min(0.5 / λF, 1) ly t fy = {} kN. Beside its moment, "
            "F min(1.4 - 0.8 M / Mc, 1) = {} kN",
            *(*self._own(own.slenderness, own.resistance / 1e3), self._resistance),
        )

    def _end_post(self) -> Iterator[Step]:
        end = self.hand.model.ends[self._bearing]
        yield _step(
            "Crushing at its foot",
            f"{_PLATES}, 9.1 and 4.4",
            "The effective stiffener and 15 ε t of web each way, as corroded: "
            "fy A = {} x {} = {} kN",
            *(self._steel[0], end.area * 1e6, end.crushing / 1e3),
        )
        yield _step(
            "As a strut, 0.75 h long",
            f"{_PLATES}, 9.4, curve c",
            "λ = √(Npl / Ncr) = √({} / {}) = {}. χ Npl = {} x {} = {} kN. The lesser is {} kN",
            *(end.squash / 1e3, end.euler / 1e3, (end.squash / end.euler) ** 0.5),
            *(end.strut / end.squash, end.squash / 1e3, end.strut / 1e3, self._resistance),
        )

    def _rivets(self) -> Iterator[Step]:
        seam, source = self.hand.seam_at(self.finding.site), "EN 1993-1-8, table 3.4"
        rivet, (dead, live) = seam.rivet, self._sections
        is_shared = not np.isclose(rivet.strength, seam.strength, rtol=1e-4)
        ultimate, diameter = rivet.ultimate / 1e6, rivet.diameter * 1e3
        yield _step(
            "One rivet in shear",
            source,
            "0.6 fu n π d² / 4 = 0.6 x {} x {} x π x {}² / 4 = {} kN",
            *(ultimate, rivet.planes, diameter, rivet.shear / 1e3),
        )
        yield _step(
            "In bearing, as corroded",
            source,
            "(k1 \N{GREEK SMALL LETTER ALPHA}b) fu d t = {} x {} x {} x {} = {} kN",
            *(rivet.bearing_factor, ultimate, diameter, rivet.thickness * 1e3, rivet.bearing / 1e3),
        )
        yield _step(
            "Its strength",
            "The head's factor is assumed",
            "The lesser of those, times {} for its head, and at most its share of the net section, "
            "{} kN" + ". Shared with its neighbours" * is_shared + ": {} kN",
            *(rivet.head_factor, np.divide(rivet.net_strength, 1e3), self._resistance),
        )
        study = self.assessment.study
        wheel = sleeper_pressure(study.bridge, self.assessment.rated.envelope.effects.axle)
        at_failure = forces(seam, live, wheel) * self.finding.static_bsu / TYPE_RA1_BSU
        total = np.abs(forces(seam, dead) + at_failure) / 1e3
        along, across = total[np.hypot(*total.T).argmax()]
        shares = (
            ("shear", "kN", seam.per_shear, along),
            ("moment", "kNm", seam.per_moment, across),
        )
        parts = [
            _filled(f"{{}} x a {name} of {{}} {unit} = {{}} kN", share, force / share, force)
            for name, unit, share, force in shares
            if share
        ]
        parts += [_filled("{} kN from a sleeper", across)] * bool(seam.per_wheel)
        text = " and, square to that, ".join(parts)
        resolved = ". D and L are taken along their resultant" * (len(parts) > 1)
        yield Step("Its load at failure", text + resolved, "Statics")

    def _effects(self) -> Iterator[Step]:
        own, factors = self.finding, self.assessment.study.partial_factors
        envelope, unit = self.assessment.rated.envelope, own.unit
        yield _step(
            "Design resistance",
            "",
            f"R = {{}} / {{}} = {{}} {unit}",
            *(self._resistance, factors.resistance, own.resistance),
        )
        dead = f"D = {{}} {unit}, with its factors on each span that does not relieve it"
        yield _step("Dead effect", "Beam theory", dead, own.dead)
        if self._effect == effects.END_POST:
            stand = Stand(*envelope.bearing_stands[self._bearing])
        else:
            stand = Stand(*envelope.stands[self._position, self._panel])
        layout = "The load's alternative layout" if stand.layout else "The train"
        where = (
            f". {layout} heads {'forwards' if stand.direction > 0 else 'backwards'}, with its "
            f"first axle at {stand.first_axle_m:z.2f} m"
            + ", and its bearings are free to lift"
            * envelope.is_lifted(self._position)
        )
        is_axle = self._effect == effects.WHEEL and own.place.member != "cross girder"
        on_train = factors.live_load * factors.f3
        yield _step(
            "Live effect of 1 BSU",
            "Beam theory",
            f"L = {{}} x {{}} / {{}} = {{}} {unit}" + (", of one wheel" if is_axle else where),
            *(on_train, own.live * TYPE_RA1_BSU / on_train, TYPE_RA1_BSU, own.live),
        )

    def _dynamics(self) -> Iterator[Step]:
        own, speed = self.finding, self.assessment.speeds[-1]
        member = self.assessment.check.members[own.site]
        length, hertz = member.determinant_length, member.worst_frequency(speed)
        yield _step(
            f"Dynamic factor at {speed:g} mph",
            "NR/GN/CIV/025, as Zhang et al. quote it",
            "With a length of {} m, Lφ = {} m and n0 = {} Hz: 1 + φ1 + φ11 = 1 + {} + {} = {}",
            *(member.length, length, hertz, inertial_increment(speed, length, hertz)),
            *(irregularity_increment(speed, member.length, length, hertz), own.factors[-1]),
        )
        yield _step(
            "Capacity",
            "",
            "(R - D) / (L (1 + φ)) = ({} - {}) / ({} x {})"
            + (" = {} BSU" if own.static_bsu else ", so none is left: {} BSU"),
            *(own.resistance, own.dead, own.live, own.factors[-1], own.capacities[-1]),
        )
