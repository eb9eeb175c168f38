"""The metal, by name or by its properties."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from spanlife.files.sections import AnySpelling, Number, Section, spelt

MATERIALS: dict[str, tuple[dict[str, float], str]] = {
    "wrought iron": (
        {"modulus_gpa": 190, "yield_mpa": 190, "poisson": 0.28, "density_kg_per_m3": 7700},
        "assumed, and meant to be low; wrought iron varies widely, so test samples",
    ),
    "early steel": (
        {"modulus_gpa": 190, "yield_mpa": 239, "poisson": 0.28, "density_kg_per_m3": 7850},
        "those of the bridge of 1903 in Zhang et al.",
    ),
    "mild steel": (
        {"modulus_gpa": 205, "yield_mpa": 235, "poisson": 0.3, "density_kg_per_m3": 7850},
        "assumed",
    ),
}
"""Each one's properties, and where they come from."""


class Steel(Section):
    """Nominal properties. The defaults are those of early steel in Zhang et al."""

    material: (
        Annotated[Literal["wrought iron", "early steel", "mild steel"], AnySpelling] | None
    ) = None
    """Gives the properties that are left out. `spanlife check` prints them, with their source."""
    modulus_gpa: Annotated[Number, Field(ge=50, le=250)] = 190
    """Young's modulus."""
    yield_mpa: Annotated[Number, Field(ge=50, le=2000)] = 239
    """Yield stress."""
    poisson: Annotated[Number, Field(ge=0, le=0.45)] = 0.28
    """Poisson's ratio."""
    density_kg_per_m3: Annotated[Number, Field(ge=5000, le=12_000)] = 7850
    """Density. Raise it to allow for rivet heads and covers."""
    hardening_mpa: Annotated[Number, Field(ge=1, le=50_000)] = 1000
    """Slope of stress against plastic strain. It is assumed, and hardly matters at first yield."""

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, data: Any) -> Any:
        named = spelt(data.get("material")) if isinstance(data, dict) else None
        return MATERIALS[named][0] | data if isinstance(named, str) and named in MATERIALS else data

    def source(self) -> str:
        """Return what a named material has supplied, and from where."""
        if not self.material:
            return ""
        values, source = MATERIALS[self.material]
        used = [f"{key} {x:g}" for key, x in values.items() if getattr(self, key) == x]
        return f"For {self.material}, {', '.join(used)}: {source}." if used else ""
