"""A study's corrosion, updated from thickness readings."""
