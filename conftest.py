"""Settings shared by the tests, the doctests and the notebooks' kernels."""

import os

import pytest
from hypothesis import settings

import confia_lab as cl

os.environ["CONFIA_LAB_PROGRESS"] = "0"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _cl_in_doctests(doctest_namespace):
    doctest_namespace["cl"] = cl
