import matplotlib
import numpy as np
import pytest
from hypothesis import settings

import sirlib

collect_ignore_glob = ["book/*.py"]  # they have no doctests, and one starts IPython
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace):
    doctest_namespace.update(sl=sirlib, np=np)
