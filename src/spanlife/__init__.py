"""Route Availability of corroding railway bridges, by age and speed."""

from spanlife import _moved
from spanlife._version import __version__

__all__ = ["__version__"]

_moved.install()
