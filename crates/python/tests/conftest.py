import json
import subprocess
import sys
import warnings

import matplotlib
import numpy as np
import pytest

import cedent

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cedent.CedentWarning)
        yield


@pytest.fixture
def command():
    """Runs the command line, and returns its JSON."""

    def run(*arguments):
        words = [sys.executable, "-m", "cedent", *map(str, arguments), "--json"]
        return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)

    return run


@pytest.fixture
def losses():
    return np.random.default_rng(1).lognormal(0.0, 1.0, 400)


@pytest.fixture
def tables():
    return {
        "claims": {"kind": "lognormal", "mu": 0.0, "sigma": 1.0},
        "premium": {"kind": "expected-value", "loading": 1.0},
        "criterion": {"kind": "tail-value-at-risk", "level": 0.99},
    }


@pytest.fixture
def problem_file(tmp_path, losses):
    """A problem whose claims are in a file beside it."""
    (tmp_path / "claims.csv").write_text("Loss\n" + "\n".join(map(repr, losses.tolist())))
    path = tmp_path / "problem.toml"
    path.write_text(
        'claims = { kind = "data", path = "claims.csv" }\n'
        'premium = { kind = "expected-value", loading = 1.0 }\n'
        'criterion = { kind = "tail-value-at-risk", level = 0.99 }\n'
        'contract = { kind = "layer", retention = 1.0, limit = 4.0 }\n'
    )
    return path
