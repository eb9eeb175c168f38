"""Keeps every released import working, from one table of what has moved.

Names are given from the top of the package. Add a row whenever a released name moves.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import ModuleType
from typing import Any

MODULES = {
    "fatigue.concrete.concerns": "fatigue.concrete.cautions",
    "files.tables": "files.tables.reader",
    "files.tables_columns": "files.tables.columns",
    "files.tables_dates": "files.tables.dates",
    "files.tables_numbers": "files.tables.numbers",
    "files.tables_sheet": "files.tables.sheet",
    "files.tables_text": "files.tables.text",
    "files.tables_workbook": "files.tables.workbook",
    "rating.answer": "rating.decisions.answer",
    "rating.assessment": "rating.fragility.assessment",
    "rating.at_speed": "rating.fragility.at_speed",
    "rating.bde": "rating.fragility.bde",
    "rating.calibrated_study": "rating.calibration.study_file",
    "rating.calibration": "rating.calibration.updating",
    "rating.calibration_doubts": "rating.calibration.cautions",
    "rating.capacities": "rating.batch.capacities",
    "rating.capacity_table": "rating.fragility.capacity_table",
    "rating.collect": "rating.batch.collect",
    "rating.concerns": "rating.decisions.cautions",
    "rating.crossing": "rating.capacity.crossing",
    "rating.damage": "rating.capacity.damage",
    "rating.decisions": "rating.decisions.losses",
    "rating.demand": "rating.capacity.estimate",
    "rating.estimate": "rating.batch.budget",
    "rating.fit_record": "rating.fragility.record",
    "rating.fit_settings": "rating.study.fit",
    "rating.fit_tables": "rating.fragility.tables",
    "rating.fitting": "rating.decisions.fitting",
    "rating.forecast": "rating.decisions.forecast",
    "rating.frequencies": "rating.capacity.frequencies",
    "rating.identity": "rating.batch.identity",
    "rating.imperfection": "rating.capacity.imperfection",
    "rating.influence": "rating.capacity.influence",
    "rating.journal": "rating.capacity.journal",
    "rating.linearised": "rating.capacity.linearised",
    "rating.loading": "rating.capacity.loading",
    "rating.members": "rating.capacity.members",
    "rating.model": "rating.capacity.model",
    "rating.outlook": "rating.decisions.outlook",
    "rating.plan": "rating.batch.plan",
    "rating.position": "rating.capacity.position",
    "rating.preliminary.settings": "rating.study.preliminary",
    "rating.push": "rating.capacity.push",
    "rating.realisations": "rating.population.realisations",
    "rating.result": "rating.capacity.result",
    "rating.route": "rating.route.study",
    "rating.route_answer": "rating.route.answer",
    "rating.route_ratings": "rating.route.ratings",
    "rating.scenarios": "rating.study.scenarios",
    "rating.settings": "rating.study.settings",
    "rating.solve": "rating.capacity.solve",
    "rating.steps": "rating.capacity.steps",
    "rating.store": "rating.batch.store",
    "rating.study": "rating.study.rating",
    "rating.sweep": "rating.capacity.sweep",
    "rating.tasks": "rating.batch.tasks",
    "rating.variables": "rating.study.sampling",
    "reliability.portal.study": "reliability.portal.inputs",
    "reliability.service.study": "reliability.service.inputs",
    "report.calibration": "report.rating.calibration",
    "report.concrete": "report.concrete.page",
    "report.concrete_figures": "report.concrete.figures",
    "report.model": "report.rating.model",
    "report.portal": "report.portal.page",
    "report.preliminary": "report.rating.preliminary",
    "report.preliminary_figures": "report.rating.preliminary_figures",
    "report.rating": "report.rating.page",
    "report.rating_charts": "report.rating.charts",
    "report.rating_damage": "report.rating.damage",
    "report.rating_tables": "report.rating.tables",
    "report.route": "report.route.page",
    "report.service": "report.service.page",
    "report.service_figures": "report.service.figures",
    "report.steel": "report.steel.page",
    "report.steel_figures": "report.steel.figures",
    "structure.deck": "structure.forms.half_through.deck",
}
"""Where the contents of each module went."""
NAMES = {
    "fatigue.concrete.models.STEPWISE_REPEATS": "fatigue.concrete.models.REPEATS",
    "files.tables_columns.locate": "files.tables.headings.locate",
    "files.tables_columns.matches": "files.tables.headings.matches",
    "rating.calibration_doubts.doubts": "rating.calibration.cautions.cautions",
    "rating.concerns.concerns": "rating.decisions.cautions.cautions",
    "rating.damage.Check": "rating.capacity.measures.base.Check",
    "rating.damage.GLOBAL": "rating.capacity.measures.flange.GLOBAL",
    "rating.damage.LEAST_SWAY_PER_SPAN": "rating.capacity.measures.flange.LEAST_SWAY_PER_SPAN",
    "rating.damage.LOCAL": "rating.capacity.measures.flange.LOCAL",
    "rating.damage.PANEL": "rating.capacity.measures.panel.PANEL",
    "rating.damage.POST_BUCKLING": "rating.capacity.estimate.POST_BUCKLING",
    "rating.damage.Reading": "rating.capacity.measures.base.Reading",
    "rating.damage.SLOPE_BASE": "rating.capacity.measures.flange.SLOPE_BASE",
    "rating.damage.TRANSVERSE": "rating.capacity.measures.panel.TRANSVERSE",
    "rating.damage.YIELD": "rating.capacity.measures.yielding.YIELD",
    "rating.demand.Outlook": "rating.capacity.estimate.Estimate",
    "rating.estimate.Estimate": "rating.batch.budget.Budget",
    "rating.estimate.estimate": "rating.batch.budget.budget",
    "rating.forecast.GOVERNING": "rating.batch.capacities.GOVERNING",
    "rating.members.reserves": "rating.capacity.reserves.reserves",
    "rating.result.Configuration": "rating.study.settings.Configuration",
    "rating.solve.NEAR_YIELD": "rating.capacity.measures.transverse.NEAR_YIELD",
    "rating.solve.SCREEN_BUCKLING_MARGIN": "rating.capacity.onset.SCREEN_BUCKLING_MARGIN",
    "rating.solve.SCREEN_UTILISATION": "rating.capacity.onset.SCREEN_UTILISATION",
    "rating.scenarios.depth_after": "rating.population.ageing.depth_after",
    "rating.scenarios.median_depths": "rating.population.ageing.median_depths",
    "reliability.form.OPENTURNS_ERRORS": "reliability.library.OPENTURNS_ERRORS",
    "reliability.portal.study.Factor": "reliability.portal.corrosion.Factor",
    "reliability.form.quiet": "reliability.library.quiet",
    "reliability.service.analysis.FEW_PASSAGES": "reliability.service.cautions.FEW_PASSAGES",
    "reliability.service.analysis.RESONANCE_ABOVE_KMH": (
        "reliability.service.models.RESONANCE_ABOVE_KMH"
    ),
    "structure.members.JOINT_GAP_M": "structure.stations.JOINT_GAP_M",
    "structure.members.cross_girder_stations": "structure.stations.cross_girder_stations",
    "structure.members.span_ends": "structure.stations.span_ends",
    "structure.members.stiffener_stations": "structure.stations.stiffener_stations",
}
"""Names that were changed, or went somewhere other than the rest of their module."""

_TOP = "spanlife."
_FORMER = {*MODULES, *(name.rpartition(".")[0] for name in NAMES)}


def former_name(present: str) -> Any:
    """Return a class attribute that stands for a renamed property."""
    return property(attrgetter(present))


class _Forwarding(ModuleType):
    """A module that looks up whatever it lacks in the tables."""

    def __getattr__(self, name: str) -> Any:
        former = self.__name__.removeprefix(_TOP)
        if name == "__all__":
            return [each for each in dir(self) if not each.startswith("_")]
        if not name.startswith("__") and (home := _home(former, name)):
            return getattr(*home)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        """Setting a constant through its old path changes it where it is used."""
        moved = name.isupper() and name not in vars(self)
        if moved and (home := _home(self.__name__.removeprefix(_TOP), name)):
            setattr(*home, value)
        else:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        former = self.__name__.removeprefix(_TOP)
        renamed = [name for old, _, name in (n.rpartition(".") for n in NAMES) if old == former]
        rest = dir(importlib.import_module(_TOP + MODULES[former])) if former in MODULES else []
        return sorted({*vars(self), *renamed, *rest})


def _home(former: str, name: str) -> tuple[ModuleType, str] | None:
    """Return the module that holds a name today, and what it is called there."""
    if f"{former}.{name}" in NAMES:
        path, _, name = NAMES[f"{former}.{name}"].rpartition(".")
    elif former in MODULES and not _is_submodule(former, name):
        path = MODULES[former]
    else:
        return None
    module = importlib.import_module(_TOP + path)
    return (module, name) if hasattr(module, name) else None


def _is_submodule(former: str, name: str) -> bool:
    """`from package import module` must load that module, and not a namesake from elsewhere."""
    folders = vars(sys.modules[_TOP + former]).get("__path__")
    return bool(folders and PathFinder.find_spec(name, folders))


class _Loader(Loader):
    """Makes a forwarding module, and runs in it any file that still has its name."""

    def __init__(self, present: Loader | None) -> None:
        self._present = present

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Forwarding(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if self._present:
            self._present.exec_module(module)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._present, name)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(_TOP) or fullname.removeprefix(_TOP) not in _FORMER:
            return None
        spec = PathFinder.find_spec(fullname, path) or ModuleSpec(fullname, None)
        spec.loader = _Loader(spec.loader)
        return spec


def install() -> None:
    """Let the former names be imported."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
