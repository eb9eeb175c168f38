"""The report of a `steel-fatigue` study."""
