"""Observed lives, and the data sets of the texts."""

from . import datasets as datasets
