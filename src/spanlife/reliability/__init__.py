"""Reliability studies of spans under service trains and of overhead line portals."""
