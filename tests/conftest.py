import logging
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from hypothesis import HealthCheck, settings

from ullage.solving.running import run

settings.register_profile(
    "ullage",
    deadline=None,
    derandomize=True,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("ullage")


@pytest.fixture(autouse=True)
def refuted_claims():
    """A bound or a proof that a plan refutes is hidden from users, but it fails any test that meets one."""
    refuted = []
    listener = logging.Handler(logging.ERROR)
    listener.emit = lambda record: refuted.append(record.getMessage())
    run.logger.addHandler(listener)
    yield refuted
    run.logger.removeHandler(listener)
    assert refuted == []
