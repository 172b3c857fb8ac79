"""The command as a real process: its streams, and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "ullage_gui"]
PRINTING = """
import os, sys
from ullage.cli.streams import take_streams
take_streams()
os.write(1, b"an engine's remark")
print("T1 \\u2192 CDU")
print("\\u0394H", file=sys.stderr)
"""
ON_A_CONSOLE = """
import ctypes, json, msvcrt, os, pathlib, sys
from ullage.cli.streams import console_on, take_streams
os.dup2(os.open("CONOUT$", os.O_RDWR), 1)
sys.stdout = open(1, "w", closefd=False)
assert ctypes.windll.kernel32.SetConsoleMode(msvcrt.get_osfhandle(1), int(sys.argv[2]))
columns = os.get_terminal_size(1).columns
for name in ("COLUMNS", "TERM", "NO_COLOR"):
    os.environ.pop(name, None)
take_streams()
console = console_on(sys.stdout)
with console.capture() as shown:
    console.print("Tanks", style="bold")
seen = {"escape codes": chr(27) in shown.get(), "fits": console.width == columns - 1}
pathlib.Path(sys.argv[1]).write_text(json.dumps(seen))
"""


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


def test_a_pipe_gets_utf_8_whatever_the_code_page(tmp_path):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", PRINTING]
    done = subprocess.run(command, env=plain, capture_output=True, encoding="utf-8", check=True)
    assert (done.stdout, done.stderr) == ("T1 → CDU\n", "ΔH\n")
    chosen = subprocess.check_output(command, env=plain | {"PYTHONIOENCODING": "utf-16-le"})
    assert chosen.decode("utf-16-le").strip() == "T1 → CDU"


def test_a_reader_that_leaves_early_is_no_error():
    with subprocess.Popen([*COMMAND, "schema"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(sys.platform != "win32", reason="It is for Windows.")
@pytest.mark.parametrize("obeys", [False, True])
def test_a_console_gets_escape_codes_only_if_it_obeys_them(tmp_path, obeys):
    command = [sys.executable, "-c", ON_A_CONSOLE, tmp_path / "seen", str(7 if obeys else 3)]
    subprocess.run(command, creationflags=subprocess.CREATE_NO_WINDOW, check=True)
    assert json.loads((tmp_path / "seen").read_text()) == {"escape codes": obeys, "fits": True}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has a display to miss.")
def test_a_window_that_cannot_open_says_why(tmp_path):
    settings = {"QT_QPA_PLATFORM": "no-such-platform", "XDG_STATE_HOME": str(tmp_path)}
    done = subprocess.run(
        [*COMMAND, "example:crude-1"], env=os.environ | settings, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "The window cannot open" in done.stderr
