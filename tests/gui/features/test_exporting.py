"""Pictures, reports and tables out of the window, and out of the command line with no display."""

import base64
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QByteArray
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QMessageBox

import ullage
from table_cases import SMALL_EXAMPLES, named, solved
from ullage.project.editing import set_fields
from ullage.tables.exporting import write_report
from ullage.tables.reading.files import read_sheets
from ullage_gui.base.theme import Colours, apply_theme
from ullage_gui.features.exporting.artist import ARTIST
from ullage_gui.features.exporting.pictures import pictures


def _share(image, colour):
    """How much of an image has this colour."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    dots = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return (abs(dots - QColor(colour).getRgb()[:3]).max(axis=1) <= 12).mean()


def _rendered(svg):
    renderer = QSvgRenderer(QByteArray(svg))
    image = QImage(renderer.defaultSize(), QImage.Format.Format_RGB32)
    image.fill(QColor("black"))
    with QPainter(image) as painter:
        renderer.render(painter)
    return image


@pytest.mark.parametrize("name", SMALL_EXAMPLES)
def test_every_study_has_a_report_with_all_its_pictures_drawn(qapp, tmp_path, name):
    project = solved(name)
    for suffix in (".html", ".pdf"):
        write_report(project, project.results[0], name, tmp_path / f"report{suffix}", ARTIST)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    sources = re.findall(r'src="([^"]*)"', html)
    assert len(sources) >= 2
    for source in sources:
        svg = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        # As a viewer draws it that knows nothing of strokes that do not scale.
        svg = svg.replace(b"non-scaling-stroke", b"none")
        assert 0.1 < _share(_rendered(svg), "white") < 0.999
    assert f"ullage solve {name} --study" in html
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) >= 2


def test_pictures_are_on_white_in_the_materials_colours_also_in_the_dark(qapp):
    project = solved("crude-1")
    apply_theme(dark=True)
    try:
        schedule = next(each for each in pictures(project, project.results[0]) if each.title == "Schedule")
        images = [QImage.fromData(schedule.content(".png")), _rendered(schedule.content(".svg"))]
    finally:
        apply_theme(dark=False)
    for image in images:
        assert _share(image, "white") > 0.3
        assert _share(image, Colours(project.plant)(named(project, "B").id)) > 0.001


def test_markup_in_a_name_stays_text(qapp, tmp_path):
    project = solved("crude-1")
    names = {"Charging 1": "<b>T1", "CDU 1": "<script>&", "A": "<i>A", project.study().name: "<u>S"}
    project = set_fields(project, {named(project, old).id: {"name": new} for old, new in names.items()})
    result = project.results[0]
    result = ullage.Result(result.kind, project.inputs(project.study()), result.log, result.plan)
    write_report(project, result, "<p>.ullage", tmp_path / "report.html", ARTIST)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not any(name in html for name in names.values())
    assert "&lt;b&gt;T1" in html
    for picture in pictures(project, result)[:2]:
        assert "<b>T1" in "".join(ElementTree.fromstring(picture.content(".svg")).itertext())


def test_the_export_menu_writes_what_is_on_show(user, tmp_path):
    ullage.save(solved("crude-1"), tmp_path / "plant.ullage")
    user.open(tmp_path / "plant.ullage")
    for tab, command, name in (
        ("Flowsheet", "export_picture", "drawing.png"),
        ("Schedule", "export_picture", "gantt.pdf"),
        ("Schedule", "export_table", "tasks.csv"),
        ("Analysis", "export_picture", "chart.svg"),
        ("Data", "export_table", "week 1.2"),
        ("Data", "export_workbook", "all.xlsx"),
        ("Data", "export_report", "report.html"),
    ):
        user.table("cargoes") if tab == "Data" else user.tab(tab)
        user.answer(tmp_path / name)
        user.menu(command)
        assert name in user.window.banner.label.text()
    assert _share(QImage(str(tmp_path / "drawing.png")), "white") < 0.99
    assert (tmp_path / "gantt.pdf").read_bytes().startswith(b"%PDF")
    assert len(read_sheets(tmp_path / "tasks.csv")[0].rows) == 1 + len(user.document.result.report.tasks)
    assert read_sheets(tmp_path / "week 1.2.xlsx")[0].rows[1][0] == "Vessel 1"
    assert {"Result - Tasks", "Settings", "Tanks"} <= {
        each.name for each in read_sheets(tmp_path / "all.xlsx")
    }
    user.menu("copy_table")
    assert QApplication.clipboard().text().startswith("Name\tBerth\tArrival (day)")


def test_a_failed_export_says_so(user, tmp_path):
    user.open("example:crude-1")
    user.menu("export_report")
    assert "Press F5" in user.window.banner.label.text()
    user.document.set_fields(user.row("A").id, name="x" * 40_000)
    said = user.answer(tmp_path / "all.xlsx", QMessageBox.StandardButton.Ok)
    user.menu("export_workbook")
    assert "characters at most" in said[0]
    assert not (tmp_path / "all.xlsx").exists()


def test_the_command_needs_no_display(tmp_path):
    ullage.save(solved("crude-1"), tmp_path / "plant.ullage")
    bare = {
        key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
    }
    command = [sys.executable, "-m", "ullage_gui", "export", "plant.ullage", "report.pdf"]
    subprocess.run(command, env=bare, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
