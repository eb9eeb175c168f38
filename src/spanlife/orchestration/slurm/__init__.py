"""Submits and follows SLURM jobs, whatever the site's settings."""
