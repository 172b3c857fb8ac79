"""What can be done to the schedule on show."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from ullage.errors import UllageError
from ullage.project import replanning
from ullage.project.model import Project
from ullage.solving.parts import Parts
from ullage.solving.reports.report import ResultTable
from ullage.solving.schedules.desk import Placement, ScheduledStudy
from ullage.solving.wording.summary import result_tables
from ullage_gui.base.document import Document
from ullage_gui.base.page import caption


class Desk:
    def __init__(self, document: Document) -> None:
        self.document = document

    @property
    def study(self) -> ScheduledStudy | None:
        study = self.document.study
        return study if isinstance(study, ScheduledStudy) else None

    @property
    def tasks(self) -> list[Placement]:
        result = self.document.result
        return result.tasks if result else []

    @property
    def chosen(self) -> list[Placement]:
        chosen = set(self.document.tasks)
        return [task for task in self.tasks if task in chosen]

    def table(self) -> ResultTable | None:
        """The schedule as it is exported."""
        result = self.document.result
        return next(iter(result_tables(result.report)), None) if result else None

    def is_pinned(self, task: Placement) -> bool:
        study = self.study
        return study is not None and any(replanning.holds(study, pin, task) for pin in study.pins)

    def refusal(self) -> str | None:
        """Why the plan cannot be edited just now."""
        result, study = self.document.result, self.study
        if study is None:
            return "This study has no schedule to edit."
        if result is not None and result.log.ending == "running":
            return "The run is still improving this plan. Press Stop to keep it and edit it."
        try:
            replanning.require_whole(self.document.project, study.id)
        except UllageError as error:
            return str(error)
        return None

    def _edit(self, text: str, change: Callable[[Project, str], Project]) -> bool:
        study = self.study
        if (reason := self.refusal()) or study is None:
            self.document.refused.emit(reason)
            return False
        return self.document.edit(text, lambda project: change(project, study.id))

    def replace(self, text: str, old: Collection[Placement], new: Sequence[Placement]) -> bool:
        done = self._edit(
            text, lambda project, study: replanning.with_tasks_replaced(project, study, self.tasks, old, new)
        )
        if done:
            self.document.choose_tasks(new)
        return done

    def moved_onto(self, task: Placement, resource: str) -> Placement:
        """The task on other equipment, where it may take another length of time."""
        kind, study, inputs = self.document.kind, self.study, self.document.inputs
        if kind is None or study is None or inputs is None or not study.has_given_length(task):
            return replace(task, resource=resource)
        moved = Parts(kind).desk.suggest(inputs, resource, task.subject, task.start)
        return self.resized(moved, min(task.amount, moved.amount)) if task.amount and moved.amount else moved

    def resized(self, task: Placement, amount: float) -> Placement:
        """A task of a given length with another amount, on which that length may depend."""
        kind, inputs = self.document.kind, self.document.inputs
        assert kind is not None and inputs is not None
        plan = Parts(kind).desk.plan_from(inputs, [replace(task, end=task.start, amount=amount)])
        return next(iter(Parts(kind).desk.placements(inputs, plan)))

    def _need_chosen(self) -> list[Placement]:
        if not self.chosen:
            self.document.refused.emit("Click on a task first, on the Gantt chart or in the task table.")
        return self.chosen

    def delete(self) -> None:
        if chosen := self._need_chosen():
            self.replace("Delete task", chosen, [])

    def split(self) -> None:
        chosen, study, time = self._need_chosen(), self.study, self.document.cursor
        if not chosen or study is None:
            return
        try:
            if any(map(study.has_given_length, chosen)) or study.in_periods:
                raise UllageError(_NO_SPLIT[study.in_periods])
            self.replace(
                "Split task", chosen, [part for task in chosen for part in replanning.split(task, time)]
            )
        except UllageError as error:
            self.document.refused.emit(str(error))

    def toggle_pin(self) -> None:
        if chosen := self._need_chosen():
            self.set_pinned(chosen, not all(map(self.is_pinned, chosen)))

    def set_pinned(self, tasks: Sequence[Placement], pinned: bool) -> bool:
        change = replanning.pin if pinned else replanning.unpin
        return self._edit("Pin" if pinned else "Unpin", lambda project, study: change(project, study, tasks))

    def freeze(self) -> None:
        self._edit(
            "Freeze",
            lambda project, study: replanning.freeze(project, study, self.tasks, self.document.cursor),
        )

    def unpin_all(self) -> None:
        if study := self.study:
            self.document.apply("Unpin all", replanning.unpin_all(self.document.project, study.id))

    def roll_forward(self) -> None:
        result, time = self.document.result, self.document.cursor
        if result and self._edit(
            "Roll forward", lambda project, _: replanning.roll_forward(project, result, time)
        ):
            self.document.move_cursor(0.0)

    def start_empty(self) -> None:
        self._edit(
            "Start an empty plan",
            lambda project, study: project.with_result(replanning.hand_plan(project, study, [])),
        )

    def recheck(self) -> None:
        self.replace("Check the plan", [], [])

    def choices(self) -> dict[str, list[str]]:
        """What may run on each resource."""
        kind, inputs, found = self.document.kind, self.document.inputs, defaultdict(list)
        if kind and inputs and not self.refusal():
            for resource, subject in Parts(kind).desk.choices(inputs):
                found[resource].append(subject)
        return found

    def add(self, resource: str, subject: str, start: float) -> None:
        kind, study, inputs = self.document.kind, self.study, self.document.inputs
        if kind and study and inputs:
            start = float(int(start)) if study.in_periods else start
            self.replace("Add task", [], [Parts(kind).desk.suggest(inputs, resource, subject, start)])

    def fill_add_menu(self, menu: QMenu, start: float, lane: str | None = None) -> None:
        """Offer every task that could be added, or those of one lane."""
        menu.clear()
        choices, name = self.choices(), self.document.project.name
        for resource in [lane] if lane and lane in choices else choices:
            listing = menu if lane in choices else menu.addMenu(caption(name(resource)))
            for subject in choices[resource]:
                listing.addAction(caption(name(subject)), partial(self.add, resource, subject, start))
        if menu.isEmpty():
            menu.addAction(caption(self.refusal() or "Nothing can run yet")).setEnabled(False)


_NO_SPLIT = {
    False: "These tasks have a given length, so they cannot be split.",
    True: "To split a run, add another in the middle of it: right-click there and choose Add Task.",
}
