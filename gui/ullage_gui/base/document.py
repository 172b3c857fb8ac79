"""The open project, with its undo history and all that the views share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLocale, QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ullage.errors import UllageError
from ullage.project import editing
from ullage.project.model import Project
from ullage.project.scenarios import in_scenario
from ullage.project.text.cells import Cells
from ullage.solving.result import Result
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Inputs, Study, StudyKind
from ullage.studies import study_kind


class _Edit(QUndoCommand):
    def __init__(self, text: str, before: Project, after: Project, show: Callable[[Project], None]) -> None:
        super().__init__(text)
        self._before, self._after, self._show = before, after, show

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)


class Document(QObject):
    """Views observe it through its signals, and change it only through `apply` and `edit`."""

    opened = Signal()
    changed = Signal()
    """The project or the choice of study has changed."""
    result_changed = Signal()
    run_progressed = Signal()
    """The running result has the same plan as before, but a later time, bound or activity."""
    selection_changed = Signal()
    tasks_changed = Signal()
    cursor_changed = Signal()
    saved_state_changed = Signal()
    refused = Signal(str)
    reveal_requested = Signal(str)
    """Asks the window to bring the row with this id into view."""
    task_menu_requested = Signal(object, object, float)
    """Asks for the plan's menu: where on the screen, for which lane and for what time."""
    table_requested = Signal(object, object)
    """Asks the window to show the table at an address, perhaps only the rows of one owner."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.path: Path | None = None
        self.title = "Untitled"
        self.selection: tuple[str, ...] = ()
        self.tasks: tuple[Placement, ...] = ()
        """The tasks that the user has chosen on the Gantt chart or in the task table."""
        self.cursor = 0.0
        # It has no parent: it signals as it is destroyed, and must do so after its listeners have gone.
        self.history = QUndoStack()
        self.history.cleanChanged.connect(self.saved_state_changed)
        self._study_id: str | None = None
        self.live: Result | None = None
        """How the run in progress stands, once it has reported."""
        self._chosen: Result | None = None
        self._unsaved_beyond_edits = False

    def open(self, project: Project, path: Path | None = None, title: str = "Untitled") -> None:
        self.project, self.selection, self.cursor = project, (), 0.0
        self._study_id = self.live = self._chosen = None
        self.tasks = ()
        self.history.clear()
        self.mark_saved(path, title)
        self.opened.emit()
        for signal in (self.changed, self.result_changed, self.selection_changed):
            signal.emit()

    @property
    def modified(self) -> bool:
        return self._unsaved_beyond_edits or not self.history.isClean()

    def mark_saved(self, path: Path | None, title: str = "Untitled") -> None:
        self.path, self.title = path, path.stem if path else title
        self._unsaved_beyond_edits = False
        self.history.setClean()
        self.saved_state_changed.emit()

    def mark_modified(self) -> None:
        self._unsaved_beyond_edits = True
        self.saved_state_changed.emit()

    def apply(self, text: str, project: Project) -> None:
        """Make an edited project the current one, as one step of undo."""
        if project != self.project:
            self.history.push(_Edit(text, self.project, project, self._show))

    def edit(self, text: str, change: Callable[[Project], Project]) -> bool:
        """Apply a change, or tell the user why it is refused."""
        try:
            self.apply(text, change(self.project))
        except UllageError as error:
            self.refused.emit(str(error))
            return False
        return True

    def set_fields(self, id: str, **fields: Any) -> bool:
        text = f"Edit {self.project.name(id)}"
        return self.edit(text, lambda project: editing.set_fields(project, {id: fields}))

    def _show(self, project: Project) -> None:
        # A run is not an edit: undo leaves its result be.
        shown = self.result
        later = [each for each in self.project.results if not each.by_hand and each not in project.results]
        known = {id(each.log) for each in project.results}
        if any(each.by_hand for each in set(project.results) - set(self.project.results)):
            self._chosen = None
        self.project = project
        for result in later:
            if id(result.log) not in known:
                self.project = self.project.with_result(result)
        selection, self.selection = (
            self.selection,
            tuple(id for id in self.selection if id in self.project.rows),
        )
        self.changed.emit()
        if selection != self.selection:
            self.selection_changed.emit()
        if shown is not self.result:
            self.result_changed.emit()

    @property
    def study(self) -> Study | None:
        studies = self.project.studies
        return next(
            (study for study in studies if study.id == self._study_id), studies[0] if studies else None
        )

    @property
    def kind(self) -> StudyKind | None:
        study = self.study
        return study_kind(study.kind) if study else None

    @property
    def inputs(self) -> Inputs[Study] | None:
        study = self.study
        return self.project.inputs(study) if study else None

    def choose_study(self, id: str) -> None:
        self._study_id = id
        self.changed.emit()
        self.result_changed.emit()

    def choose_scenario(self, id: str | None) -> None:
        self._show(in_scenario(self.project, id))

    def choose_tasks(self, tasks: Iterable[Placement]) -> None:
        self.tasks = tuple(tasks)
        self.tasks_changed.emit()

    def cells(self, project: Project | None = None) -> Cells:
        study = self.study
        return Cells(project or self.project, study.id if study else None, QLocale().decimalPoint())

    @property
    def result(self) -> Result | None:
        """The result on show: the running one, the one picked from the list, or the study's latest."""
        study = self.study
        if study is None:
            return None
        if self.live and (self.live.inputs.study.id, self.live.scenario) == (
            study.id,
            self.project.scenario,
        ):
            return self.live
        kept = self.project.results_of(study.id)
        return self._chosen if self._chosen in kept else kept[-1] if kept else None

    @property
    def is_running(self) -> bool:
        return self.live is not None

    def show_live(self, result: Result | None) -> None:
        before, self.live = self.live, result
        same_plan = result and before and result.plan is not None and result.plan is before.plan
        (self.run_progressed if same_plan else self.result_changed).emit()

    def keep_result(self, result: Result) -> None:
        self.project = self.project.with_result(result)
        self.live = self._chosen = None
        self.mark_modified()
        self.result_changed.emit()

    def choose_result(self, result: Result) -> None:
        self._chosen = result
        self.choose_study(result.inputs.study.id)

    def select(self, ids: Iterable[str]) -> None:
        selection = tuple(dict.fromkeys(id for id in ids if id in self.project.rows))
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def move_cursor(self, time: float) -> None:
        result = self.result
        time = min(max(time, 0.0), result.report.horizon if result else 0.0)
        if time != self.cursor:
            self.cursor = time
            self.cursor_changed.emit()
