"""The report of an `overhead-portal` study."""
