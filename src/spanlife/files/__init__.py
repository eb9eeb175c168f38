"""Strict YAML, users' tables, atomic writes and HDF5."""
