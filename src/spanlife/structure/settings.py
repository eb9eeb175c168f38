"""The `mesh` section of a study."""

from typing import Annotated, Literal

from pydantic import Field

from spanlife.files.sections import Count, Number, Section


class MeshSettings(Section):
    """How the plates are divided into eight-node shells."""

    panel_divisions: Annotated[Count, Field(ge=2, le=32)] = 6
    """Elements up a main web panel. They are near square where the panel may buckle."""
    refinement: Annotated[Count, Field(ge=1, le=4)] = 1
    """Divides every element of the bridge this many times each way, to check convergence."""
    grading: Literal["graded", "uniform"] = "graded"
    """`graded` uses long elements in panels that plate theory shows to be far from buckling."""
    shear_relief: Annotated[Number, Field(ge=0, le=0.2)] = 0.03
    """`a` in t^2 / (t^2 + a h^2), the factor on the transverse shear moduli. 0 turns it off."""
    bow_per_depth: Annotated[Number, Field(ge=1e-5, le=0.02)] = 0.00025
    """The initial bow of a web panel, as a share of its depth."""
    flange_bow_per_bay: Annotated[Number, Field(ge=1e-5, le=0.02)] = 0.001
    """The initial sway of a top flange, as a share of the longest bay."""
