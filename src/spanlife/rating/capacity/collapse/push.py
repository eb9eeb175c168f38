"""From a meshed model and its load to a collapse load. Bridges and test girders share it."""

from collections.abc import Iterable

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.collapse.imperfections import Bowed, equivalent_shape
from spanlife.rating.capacity.collapse.model import with_modes
from spanlife.rating.capacity.collapse.peak import PushToPeak
from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.measures import COLLAPSE
from spanlife.rating.capacity.model import BridgeModel
from spanlife.rating.capacity.push import Finding
from spanlife.rating.capacity.steps import Stepper
from spanlife.structure.mesh import Array, Place


def push_to_collapse(
    name: str,
    model: BridgeModel,
    load: Array,
    expected: float,
    fine: frozenset[Place],
    slender: frozenset[Place],
    bowed: Iterable[Bowed],
    solver: LinearSolver,
    journal: Journal,
) -> tuple[PushToPeak, Finding]:
    """Push a model of `plastic_study`. The `slender` panels are bowed in their own modes."""
    linear = with_modes(f"{name}-modes", model, load, slender, solver, journal)
    shape = equivalent_shape(linear, fine, bowed)
    stepper = Stepper(Measures(linear, COLLAPSE), journal, solver.folder, name=name, plastic=shape)
    push = PushToPeak(stepper, model.study.solve, expected)
    finding = push.run()
    stepper.keep_only()
    return push, finding
