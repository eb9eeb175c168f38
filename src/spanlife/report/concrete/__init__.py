"""The report of a `concrete-fatigue` study."""
