"""The forms of bridge. This is the one place that chooses between them."""

from spanlife.structure.drawing import Bridge
from spanlife.structure.forms.base import Form
from spanlife.structure.forms.half_through import HALF_THROUGH


def form_of(bridge: Bridge) -> Form:
    """Return the form that the drawings describe."""
    return HALF_THROUGH
