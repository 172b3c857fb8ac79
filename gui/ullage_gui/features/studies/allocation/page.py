"""The Superstructure tab: see what can serve what, force and forbid units, and try a design of one's own."""

from collections.abc import Callable
from functools import partial
from typing import cast

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ullage.project.editing import replace_rows
from ullage.solving.study import Inputs
from ullage.studies.allocation.checks import too_large
from ullage.studies.allocation.data import AllocationPlan, AllocationStudy, PlantDesign
from ullage.studies.allocation.drawing import RecipeBlock, find_blocks, own_design, own_group
from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice, plain_label, tooltip
from ullage_gui.base.picture import Picture, picture_of_plan
from ullage_gui.base.tabs import Served, TabPage
from ullage_gui.base.theme import theme
from ullage_gui.features.studies.allocation import edits
from ullage_gui.features.studies.allocation.canvas import Canvas
from ullage_gui.features.studies.allocation.diagram import Diagram, superstructure_picture
from ullage_gui.features.studies.allocation.wording import KEY, cell_text, score_text

OWN = "Own design"
_RULES: tuple[tuple[str, str, edits.Rule, bool], ...] = (
    ("Force", "Every design must use this unit for this block.", "force", True),
    ("Forbid", "No design may use this unit for this block.", "forbid", True),
    ("Force anywhere", "Every design must use this unit for some block.", "force", False),
    ("Forbid everywhere", "No design may use this unit at all.", "forbid", False),
)


class SuperstructurePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.canvas, self.notice = Canvas(), empty_notice()
        self.designs = QComboBox()
        self.designs.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.score, self.explanation = plain_label(), plain_label(wrap=True)
        self.score.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.explanation.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.only_used = QCheckBox("Only the units in use")
        self.buttons: dict[str, QToolButton] = {}
        self._shown: PlantDesign | None = None
        self._wanted = ""
        self._plan: object = None
        self._drawn: object = None
        self._body = QWidget()
        self._lay_out()
        self.designs.textActivated.connect(self._show_design)
        self.only_used.toggled.connect(self.invalidate)
        self.canvas.picked.connect(self._pick)
        self.canvas.activated.connect(self.buttons["In own design"].click)
        document.selection_changed.connect(self._explain)
        document.opened.connect(self._forget)

    def refresh(self) -> None:
        study = self.document.study
        if not isinstance(study, AllocationStudy):
            self.canvas.show_diagram(None)
            return
        inputs, result = cast(Inputs[AllocationStudy], self.document.inputs), self.document.result
        plan = result.plan if result else None
        if plan is not self._plan:
            self._plan, self._wanted = plan, ""
        # Edits elsewhere, such as of the layout, must not close the list of designs or replay one.
        state = (id(plan), inputs, self._wanted, self.only_used.isChecked(), theme())
        if state == self._drawn and self.canvas.diagram:
            return
        self._drawn = state
        refusal = too_large(inputs)
        ready = bool(study.recipe and inputs.plant.batch_units) and not refusal
        self.notice.setText(
            refusal.message if refusal else self.document.kind.first_steps if self.document.kind else ""
        )
        self.notice.setVisible(not ready)
        self._body.setVisible(ready)
        diagram = Diagram(inputs, self._offer_designs(inputs), self.only_used.isChecked()) if ready else None
        self.canvas.show_diagram(diagram)
        if diagram:
            faults = diagram.verdict.violations
            self.score.setText(score_text(diagram) or "Double-click a unit for each block to score a design.")
            self.score.setToolTip(tooltip("\n".join(fault.message for fault in faults[:20])))
            self.score.setStyleSheet(f"color: {theme().error}" if faults else "")
            self.buttons["Copy to own design"].setEnabled(
                self.designs.currentText() != OWN and bool(diagram.verdict.runs)
            )
        self._explain()

    def serves(self) -> Served:
        return self.canvas.serves()

    def picture(self) -> Picture | None:
        return picture_of_plan(superstructure_picture, self.document.result) or super().picture()

    def _lay_out(self) -> None:
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.designs)
        top.addWidget(self.score, 1)
        top.addWidget(self.only_used)
        top.addWidget(
            self._button("Copy to own design", "Take this design as a start for your own.", self._adopt)
        )
        for title, help, rule, here in _RULES:
            bottom.addWidget(self._button(title, help, partial(self._toggle_rule, title, rule, here), True))
        bottom.addStretch()
        bottom.addWidget(
            self._button(
                "In own design", "Use this unit for this block (double-click).", self._toggle_own, True
            )
        )
        bottom.addWidget(
            self._button(
                "In series", "Run your units for this block in the order picked.", self._toggle_series, True
            )
        )
        body = QVBoxLayout(self._body)
        body.setContentsMargins(6, 4, 6, 4)
        body.setSpacing(3)
        body.addLayout(top)
        body.addWidget(self.canvas, 1)
        body.addWidget(self.explanation)
        body.addLayout(bottom)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._body)
        column.addWidget(self.notice)

    def _button(self, title: str, help: str, do: Callable[[], None], on_cell: bool = False) -> QToolButton:
        action = QAction(title, self)
        action.setToolTip(help)
        action.setCheckable(on_cell)
        action.triggered.connect(lambda: do())
        if on_cell:
            self.canvas.addAction(action)
        button = self.buttons[title] = QToolButton()
        button.setDefaultAction(action)
        return button

    def _offer_designs(self, inputs: Inputs[AllocationStudy]) -> PlantDesign | None:
        """Fill the list of designs and return the chosen one. Each is scored on the plant as it is now."""
        result, offered = self.document.result, {}
        if result and isinstance(plan := result.plan, AllocationPlan):
            offered[
                "Best design" if self.document.project.is_current(result) else "Best before your edits"
            ] = plan.design
            offered |= {f"Design {place}": design for place, design in enumerate(plan.runners_up, 2)}
            offered |= {
                f"Fastest with {sum(len(group.units) for group in design.blocks)} units": design
                for design in reversed(plan.leaner)
            }
        titles = [*offered, OWN]
        with QSignalBlocker(self.designs):
            self.designs.clear()
            self.designs.addItems(titles)
            self.designs.setCurrentIndex(titles.index(self._wanted) if self._wanted in titles else 0)
        own = own_design(inputs.study, find_blocks(inputs)) if inputs.study.own_design else None
        self._shown = offered.get(self.designs.currentText(), own)
        return self._shown

    def _forget(self) -> None:
        self._wanted, self.canvas.chosen = "", None
        self.canvas.reset()

    def _show_design(self, title: str) -> None:
        self._wanted = title
        self.invalidate()

    def _pick(self, ids: tuple[str, ...]) -> None:
        self.document.select(ids)
        self._explain()

    def _explain(self) -> None:
        diagram, cell = self.canvas.diagram, self.canvas.chosen
        self.canvas.selection = self.document.selection
        self.canvas.viewport().update()
        self.explanation.setText(cell_text(diagram, cell) if diagram and cell else KEY)
        states: dict[str, tuple[bool, bool]] = {}
        if diagram and cell:
            study, block = diagram.inputs.study, diagram.blocks[cell.block]
            group, suits = own_group(study, block), cell.unit in block.eligible
            for title, _, rule, here in _RULES:
                states[title] = (
                    suits or not here,
                    edits.has_rule(study, rule, cell.unit, block if here else None),
                )
            states["In own design"] = (suits, group is not None and cell.unit in group.units)
            several = group is not None and len(group.units) > 1
            states["In series"] = (several, several and group is not None and group.in_series)
        for action in self.canvas.actions():
            possible, set_ = states.get(action.text(), (False, False))
            action.setEnabled(possible or set_)
            action.setChecked(set_)

    def _toggle_rule(self, title: str, rule: edits.Rule, here: bool) -> None:
        self._edit(
            title, lambda study, unit, block: edits.toggle_rule(study, rule, unit, block if here else None)
        )

    def _toggle_own(self) -> None:
        self._wanted = OWN
        self._edit("Edit own design", edits.toggle_own)

    def _toggle_series(self) -> None:
        self._wanted = OWN
        self._edit("Edit own design", lambda study, _, block: edits.toggle_series(study, block))

    def _adopt(self) -> None:
        if (diagram := self.canvas.diagram) and self._shown:
            self._wanted = OWN
            self._apply("Copy to own design", edits.adopt(diagram.inputs.study, diagram.blocks, self._shown))

    def _edit(
        self, text: str, change: Callable[[AllocationStudy, str, RecipeBlock], AllocationStudy]
    ) -> None:
        if (diagram := self.canvas.diagram) and (cell := self.canvas.chosen):
            self._apply(text, change(diagram.inputs.study, cell.unit, diagram.blocks[cell.block]))

    def _apply(self, text: str, study: AllocationStudy) -> None:
        self.document.edit(text, lambda project: replace_rows(project, [study]))
