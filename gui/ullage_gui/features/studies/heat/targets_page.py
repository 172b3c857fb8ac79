"""The Targets tab: the streams above their targets and curves, which follow every edit."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QHBoxLayout, QLabel, QSplitter, QWidget

from ullage.project.model import TableAddress
from ullage.solving.reports.report import Report
from ullage.solving.wording.summary import figure_text
from ullage_gui.base.background import Latest
from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice
from ullage_gui.base.picture import Picture
from ullage_gui.base.summary import figures_html
from ullage_gui.base.tabs import TabPage
from ullage_gui.base.theme import Colours, font, theme
from ullage_gui.features.charts.plots import chart_widget
from ullage_gui.features.data.page import DataPage
from ullage_gui.features.runs import jobs

_CURVES_SHOWN = 2
_NOTICE = "The targets and curves appear here once a stream has both temperatures, and a heat capacity flow or a duty."


class TargetsPage(DataPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.preview = Report()
        self.curves: list[QWidget] = []
        self.previewer = Latest(self)
        self.previewer.ready.connect(self._show_preview)
        self._previewed: object = None
        self.figures = QLabel()
        self.figures.setTextFormat(Qt.TextFormat.RichText)
        self.figures.setWordWrap(True)
        self.figures.setFont(font(13, bold=True))
        self._notice = empty_notice()
        self._across = QHBoxLayout()
        lower = QWidget()
        below = QGridLayout(lower)
        below.setContentsMargins(0, 2, 0, 0)
        below.addWidget(self.figures, 0, 0)
        below.addLayout(self._across, 1, 0)
        below.addWidget(self._notice, 1, 0)
        below.setRowStretch(1, 1)

        splitter = QSplitter(Qt.Orientation.Vertical)
        column = self.buttons.parent()
        assert isinstance(column, QBoxLayout)
        column.replaceWidget(self.grid, splitter)
        column.setContentsMargins(8, 0, 0, 0)
        splitter.addWidget(self.grid)
        splitter.addWidget(lower)
        splitter.setSizes([400, 600])
        self.listing.hide()
        document.opened.connect(self._forget)

    def picture(self) -> Picture | None:
        """Unlike the Data tab it has curves, which are exported as they are on screen."""
        return TabPage.picture(self)

    def _forget(self) -> None:
        self._previewed = None
        self._show_preview(Report())

    def refresh(self) -> None:
        self.address = TableAddress("streams")
        super().refresh()
        kind, inputs = self.document.kind, self.document.inputs
        if kind and inputs and kind.name == "heat" and (inputs, theme()) != self._previewed:
            self._previewed = (inputs, theme())
            self._notice.setText(
                "Working out the targets…" if self.document.project.plant.streams else _NOTICE
            )
            self.previewer.request(lambda: jobs.preview(kind, inputs))

    def _show_preview(self, preview: object) -> None:
        self.preview = preview if isinstance(preview, Report) else Report()
        project = self.document.project
        figures = ((each.title, figure_text(project.measures, each)) for each in self.preview.figures)
        self.figures.setText(figures_html(figures))
        for curve in self.curves:
            curve.hide()
            curve.deleteLater()
        colours = Colours(project.plant)
        self.curves = [
            chart_widget(each, project.measures, colours) for each in self.preview.charts[:_CURVES_SHOWN]
        ]
        for curve in self.curves:
            self._across.addWidget(curve, 1)
        failure = f"The targets could not be worked out. {preview}"
        self._notice.setText(failure if isinstance(preview, Exception) else _NOTICE)
        self._notice.setVisible(not self.curves)
