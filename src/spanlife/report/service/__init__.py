"""The report of a `service-load` study."""
