"""The command as a real process: its streams, and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "ullage_gui"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows sends Ctrl-C to a whole console.")
def test_ctrl_c_prints_the_best_plan_as_one_json_object():
    line = (
        "solve example:allocation-large --method tabu --option iterations=1000000000 --time-limit 600 --json"
    )
    with subprocess.Popen(
        [*COMMAND, *line.split(), "--threads", "1"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "kg/h" in line.partition("bound")[0])
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    result = json.loads(out)
    assert (process.returncode, result["status"], result["ending"]) == (0, "feasible", "stopped")
    assert "Traceback" not in err


def test_a_terminal_that_knows_only_ascii_gets_the_message(tmp_path):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    path = tmp_path / "plant.ullage"
    path.write_text('{"format_version": 1, "format": "ullage", "m³": 1}', encoding="utf-8")
    done = subprocess.run([*COMMAND, "check", path], env=plain, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert "is not a known field" in done.stderr
