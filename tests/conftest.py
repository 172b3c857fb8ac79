import logging
import os
import sys
from contextlib import contextmanager
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from hypothesis import HealthCheck, settings

from ullage.project.files import held as waiting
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


@pytest.fixture
def held(monkeypatch):
    """Holds a file open, as another program would. Elsewhere than on Windows, its refusal is imitated."""

    @contextmanager
    def hold(path, patience=0.05):
        def replace(source, target, really=os.replace):
            if Path(target) == path.resolve():
                raise PermissionError(13, "Access is denied")
            really(source, target)

        monkeypatch.setattr(waiting, "PATIENCE_SECONDS", patience)
        with path.open("rb"), monkeypatch.context() as meanwhile:
            if sys.platform != "win32":
                meanwhile.setattr(os, "replace", replace)
            yield

    return hold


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
