"""The pages of a rating study: its report, its calibration and its preliminary analyses."""
