"""Every command of the window, in its menus and on its toolbar."""

from collections.abc import Callable
from functools import partial
from itertools import groupby, zip_longest
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QComboBox, QMenu

from ullage.project import editing
from ullage.project.examples import examples
from ullage.project.files import EXAMPLE_PREFIX
from ullage.solving.study import PaletteEntry
from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.base.page import caption
from ullage_gui.base.theme import icon, theme
from ullage_gui.features.desk.commands import PlanMenu
from ullage_gui.features.exporting.commands import add_export_commands
from ullage_gui.features.flowsheet.palette import Palette
from ullage_gui.features.importing.commands import add_import_commands
from ullage_gui.features.scenarios.commands import ScenarioMenu
from ullage_gui.shell.help import HelpMenu
from ullage_gui.shell.toolbar import Finder, StudyChooser, TimeLimit, Toolbar

if TYPE_CHECKING:
    from ullage_gui.shell.window import MainWindow

Key = QKeySequence.StandardKey

# A tab takes part in one of these commands by having a method of its name.
_EDIT = (
    ("cut", "Cu&t", "content-cut", Key.Cut),
    ("copy", "&Copy", "content-copy", Key.Copy),
    ("paste", "&Paste", "content-paste", Key.Paste),
    ("duplicate", "Dupl&icate", "content-duplicate", "Ctrl+D"),
    ("rename", "Re&name or Edit", "rename-box", "F2"),
    ("delete", "&Delete", "trash-can-outline", "Del"),
    ("select_all", "Select &All", "", Key.SelectAll),
)
_ROWS = (
    ("add_row", "Add Ro&w", "table-row-plus-after", "Ins"),
    ("delete_rows", "De&lete Rows", "table-row-remove", "Ctrl+Del"),
    ("move_up", "&Move Rows Up", "arrow-up", "Alt+Up"),
    ("move_down", "Move Rows D&own", "arrow-down", "Alt+Down"),
)
_ARRANGE = (
    ("join", "&Join with Lines", "ray-start-arrow", "Ctrl+J"),
    ("align_column", "Align in a &Column", "align-horizontal-center", ""),
    ("align_row", "Align in a &Row", "align-vertical-center", ""),
    ("distribute", "Space &Evenly", "distribute-horizontal-center", ""),
    ("lay_out", "&Lay Out Automatically", "sitemap-outline", "Ctrl+L"),
)
_ZOOM = (
    ("zoom_in", "Zoom &In", "magnify-plus-outline", Key.ZoomIn),
    ("zoom_out", "Zoom &Out", "magnify-minus-outline", Key.ZoomOut),
    ("fit", "&Fit", "fit-to-screen-outline", "Ctrl+0"),
)
_MOST_TABS = 9


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.window, self.document = window, window.document
        self.actions: dict[str, QAction] = {}
        self.menus = {
            title.replace("&", ""): window.menuBar().addMenu(title)
            for title in ("&File", "&Edit", "&Arrange", "&View", "&Study", "&Plan", "S&cenario", "&Help")
        }
        self._icons: dict[QAction, str] = {}
        self.needs_project: list[QAction] = []
        self.finder = Finder(self.document)
        self.study_chooser = StudyChooser(self.document)
        self.time_limit = TimeLimit(self.document, window.runs)
        self._file_menu(self.menus["File"])
        self._edit_menu(self.menus["Edit"])
        self._page_commands(self.menus["Arrange"], _ARRANGE)
        self._view_menu(self.menus["View"])
        self._study_menu(self.menus["Study"])
        self.help = HelpMenu(self, self.menus["Help"])
        self.plan = PlanMenu(self, self.menus["Plan"])
        self.scenarios = ScenarioMenu(self, self.menus["Scenario"])
        self._offer_in(self.menus["Scenario"], "&Switch To", self.scenarios.chooser)
        self.toolbar = Toolbar(self)
        window.addToolBar(self.toolbar)
        history = self.document.history
        for signal in (
            self.document.changed,
            window.runs.state_changed,
            window.workspace.currentChanged,
            self.document.result_changed,
            history.indexChanged,
        ):
            signal.connect(self.refresh)
        window.workspace.flowsheet.view.menu_requested.connect(self._context_menu)
        window.workspace.menu_requested.connect(self._context_menu)

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        do: Callable[[], object],
        picture: str = "",
        key: Key | str = "",
        always: bool = False,
    ) -> QAction:
        """`always` keeps it enabled when no project is open."""
        action = self.actions[name] = menu.addAction(text)
        action.setShortcuts(QKeySequence.keyBindings(key) if isinstance(key, Key) else [QKeySequence(key)])
        action.triggered.connect(lambda: do())
        if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            action.setToolTip(f"{action.iconText()} ({keys})")
        if picture:
            self._icons[action] = picture
        if not always:
            self.needs_project.append(action)
        return action

    def _page_commands(self, menu: QMenu, commands: tuple[tuple[str, str, str, Key | str], ...]) -> None:
        for name, text, picture, key in commands:
            self.add(menu, name, text, partial(self._on_page, name), picture, key)

    def _offer_in(self, menu: QMenu, title: str, chooser: QComboBox) -> None:
        """A submenu with the entries of a list on the toolbar."""
        inner = menu.addMenu(title)

        def fill() -> None:
            inner.clear()
            for index in range(chooser.count()):
                action = inner.addAction(
                    caption(chooser.itemText(index)), partial(chooser.activated.emit, index)
                )
                action.setCheckable(True)
                action.setChecked(index == chooser.currentIndex())

        inner.aboutToShow.connect(fill)
        self.needs_project.append(inner.menuAction())

    def _on_page(self, name: str) -> None:
        getattr(self.window.workspace.current_page(), name)()

    def _file_menu(self, menu: QMenu) -> None:
        files = self.window.files
        self.add(menu, "new", "&New", files.new, "file-plus-outline", Key.New, always=True)
        self.add(menu, "open", "&Open…", files.choose_and_open, "folder-open-outline", Key.Open, always=True)
        self.recent = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self.examples = menu.addMenu("Open E&xample")
        self.examples.aboutToShow.connect(self._list_examples)
        menu.addSeparator()
        self.add(menu, "save", "&Save", files.save, "content-save-outline", Key.Save)
        self.add(menu, "save_as", "Save &As…", files.save_as, key="Ctrl+Shift+S")
        menu.addSeparator()
        add_import_commands(self, menu)
        add_export_commands(self, menu)
        menu.addSeparator()
        self.add(menu, "close", "&Close", self.window.close_project, key="Ctrl+W")
        self.add(menu, "quit", "&Quit", self.window.close, key="Ctrl+Q", always=True)

    def _list_examples(self) -> None:
        if self.examples.isEmpty():
            for kind, group in groupby(examples(), lambda example: example.kind):
                inner = self.examples.addMenu(study_kind(kind).title)
                inner.setToolTipsVisible(True)
                for example in group:
                    opening = partial(self.window.files.open, EXAMPLE_PREFIX + example.name)
                    inner.addAction(example.name, opening).setToolTip(example.sentence)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.window.files.recent:
            self.recent.addAction(caption(str(path))).triggered.connect(
                lambda _=False, path=path: self.window.files.open(str(path))
            )
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        self.add(menu, "undo", "&Undo", self.document.history.undo, "undo", Key.Undo)
        redo = self.add(menu, "redo", "&Redo", self.document.history.redo, "redo", "Ctrl+Y")
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menu.addSeparator()
        self._page_commands(menu, _EDIT)
        menu.addSeparator()
        self.equipment = menu.addMenu("Add &Equipment")
        self.equipment.aboutToShow.connect(self._list_equipment)
        self._page_commands(menu, _ROWS)
        menu.addSeparator()
        self.add(menu, "find", "&Find by Name", self.finder.start, "magnify", Key.Find)

    def _list_equipment(self) -> None:
        self.equipment.clear()
        for entry in self.document.kind.palette if self.document.kind else ():
            self.equipment.addAction(entry.title, partial(self._add_equipment, entry))

    def _add_equipment(self, entry: PaletteEntry) -> None:
        self.window.workspace.show_page("Flowsheet").equipment_palette.dropped.emit(entry, None)

    def _view_menu(self, menu: QMenu) -> None:
        turn_to = self.window.workspace.setCurrentIndex
        self._tabs = [
            self.add(menu, f"tab_{index + 1}", "", partial(turn_to, index), key=f"Ctrl+{index + 1}")
            for index in range(_MOST_TABS)
        ]
        menu.addSeparator()
        self._page_commands(menu, _ZOOM)
        self.actions["zoom_in"].setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
        menu.addSeparator()
        self._panels = [dock.toggleViewAction() for dock in self.window.docks]
        menu.addActions(self._panels)
        self._panels.append(self.add(menu, "reset_layout", "&Reset Panels", self.window.reset_layout))
        menu.addSeparator()
        self.add(menu, "dark", "&Dark Colours", self.window.toggle_dark, always=True).setCheckable(True)

    def _study_menu(self, menu: QMenu) -> None:
        self.add(menu, "run", "&Run", self.window.runs.start, "play", "F5")
        self.add(menu, "stop", "&Stop", self.window.runs.stop, "stop", "Shift+F5")
        self.add(menu, "next_problem", "Go to &Next Problem", self.window.problems.go_to_next, key="F8")
        self.on_this_tab = menu.addMenu("&On This Tab")
        self.on_this_tab.aboutToShow.connect(self._list_buttons)
        self.needs_project.append(self.on_this_tab.menuAction())
        menu.addSeparator()
        self._offer_in(menu, "S&witch To", self.study_chooser)
        self.add(
            menu, "settings", "Study Se&ttings and Units", self.window.show_settings, "tune-variant", "Ctrl+,"
        )
        adding = menu.addMenu("&Add Study")
        self.needs_project.append(adding.menuAction())
        for name in KIND_NAMES:
            self.add(adding, f"add_{name}", study_kind(name).title, partial(self.window.add_study, name))
        self.add(menu, "delete_study", "&Delete Study", self._delete_study)

    def _list_buttons(self) -> None:
        """The buttons and tick boxes of the tab on show, so that the keyboard reaches them all."""
        menu, page = self.on_this_tab, self.window.workspace.current_page()
        menu.clear()
        for button in page.findChildren(QAbstractButton) if page else ():
            if button.isVisible() and button.text() and not isinstance(button.parent(), Palette):
                action = menu.addAction(button.text(), button.click)
                action.setEnabled(button.isEnabled())
                action.setCheckable(button.isCheckable())
                action.setChecked(button.isChecked())
        if menu.isEmpty():
            menu.addAction("This tab has no buttons").setEnabled(False)

    def _delete_study(self) -> None:
        if study := self.document.study:
            self.document.apply(
                f"Delete {study.name}", editing.remove_rows(self.document.project, [study.id])
            )

    def _context_menu(self, at: QPoint) -> None:
        menu = QMenu(self.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for group in (_EDIT, _ROWS, _ARRANGE):
            menu.addActions([self.actions[name] for name, *_ in group if self.actions[name].isEnabled()])
            menu.addSeparator()
        menu.popup(at)

    def refresh(self) -> None:
        actions, is_open, running = self.actions, self.window.has_project, self.window.runs.running
        for action in self.needs_project:
            action.setEnabled(is_open)
        workspace = self.window.workspace
        page = workspace.current_page() if workspace.isVisibleTo(self.window) else None
        for action, title in zip_longest(self._tabs, workspace.titles[:_MOST_TABS] if page else ()):
            action.setVisible(title is not None)
            action.setText(title or "")
        for action in (*self._panels, actions["find"], actions["settings"], actions["next_problem"]):
            action.setEnabled(page is not None)
        self.equipment.setEnabled(self.document.study is not None)
        for name, *_ in (*_EDIT, *_ROWS, *_ARRANGE, *_ZOOM):
            actions[name].setEnabled(hasattr(page, name))
        history = self.document.history
        for name, possible, what in (
            ("undo", history.canUndo(), history.undoText()),
            ("redo", history.canRedo(), history.redoText()),
        ):
            actions[name].setEnabled(possible)
            actions[name].setText(f"&{name.capitalize()} {caption(what)}".strip())
        actions["run"].setEnabled(self.document.study is not None and not running)
        actions["stop"].setEnabled(running)
        actions["delete_study"].setEnabled(self.document.study is not None)
        actions["dark"].setChecked(self.window.is_dark)
        self.plan.refresh()
        self.scenarios.refresh()
        shades = {"play": theme().good, "stop": theme().error}
        for action, picture in self._icons.items():
            action.setIcon(icon(picture, shades.get(picture)))
