import re
import shlex
from pathlib import Path

import pytest

from contract import command_line
from record_promises import recorded
from ullage.cli.app import run_command
from ullage.cli.desktop import Desktop
from ullage_gui.features.exporting.artist import offscreen_artist

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def _examples(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    assert found
    return "".join(found)


@pytest.mark.parametrize(
    ("page", "printed"), [("python.md", "Product heats"), ("studies/allocation.md", r"^1\d0\.0 \d")]
)
def test_the_python_examples_run(page, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(_examples(page, "python"), {})
    assert re.search(printed, capsys.readouterr().out)


def test_the_command_line_examples_run(qapp, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in _examples("command-line.md", "sh").splitlines():
        status = run_command(shlex.split(line)[1:], Desktop(pytest.fail, offscreen_artist))
        assert status == 0, f"{line}: {capsys.readouterr().err}"
    assert Path("flows.csv").read_text("utf-8-sig").startswith("Period,From,To")
    assert "image/svg" in Path("plan.html").read_text("utf-8")


def test_the_command_line_pages_name_every_option():
    pages = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("command-line.md", "sweeps.md"))
    options = {place.rpartition("/")[2] for place in recorded(command_line) if "/--" in place}
    assert options - set(re.findall(r"--[a-z-]+", pages)) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
