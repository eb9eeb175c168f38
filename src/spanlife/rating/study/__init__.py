"""The study file of the `rating` kind, and its sections."""

from spanlife.rating.study.rating import RatingStudy

__all__ = ["RatingStudy"]
