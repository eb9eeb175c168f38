"""The forms of bridge. This is the one place that chooses between them."""

from dataclasses import replace

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms import deck_type
from spanlife.structure.forms.base import Form
from spanlife.structure.forms.half_through import HALF_THROUGH

_FORMS = {
    "half through": HALF_THROUGH,
    "twin track": HALF_THROUGH,  # With two lanes.
    # Upside down, it is a half-through bridge that is loaded on its girders.
    "deck type": replace(
        HALF_THROUGH, track_load=deck_type.track_load, deck_mass=deck_type.deck_mass
    ),
}


def form_of(bridge: Bridge) -> Form:
    """Return the form that the drawings describe."""
    return _FORMS[bridge.form]
