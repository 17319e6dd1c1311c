"""Instruments' files, and the model beside them."""

from wptopt.measure.comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
