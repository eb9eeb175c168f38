"""Route Availability of corroding railway bridges, by age and speed."""

__version__ = "0.1.0"
