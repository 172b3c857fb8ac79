"""A picture of a project's plant. It observes; it never edits."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtWidgets import QGraphicsScene

from ullage.plant.layout import Position
from ullage.plant.tank import Tank
from ullage.project.project import Project
from ullage_gui.flowsheet.items import BODY, NodeItem, NodeLook, PipeItem
from ullage_gui.flowsheet.overlay import Overlay, lines_to_follow, overlay_of
from ullage_gui.flowsheet.routing import Path, Router, distance_to, junctions
from ullage_gui.flowsheet.symbols import symbol_of, tint_of
from ullage_gui.theme import Colours, theme

_REROUTE_ALL_UP_TO = 300
"""With more lines than this, an edit reroutes only the lines of the equipment that it touched."""
_DENSE = 60
"""With more lines than this, those that the selection does not use fade."""


class FlowsheetScene(QGraphicsScene):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.nodes: dict[str, NodeItem] = {}
        self.pipes: dict[str, PipeItem] = {}
        self._project = Project()
        self._places: dict[str, Position] = {}
        self._ends: dict[str, tuple[str, str]] = {}

    def show_project(
        self,
        project: Project,
        overlay: Overlay | None = None,
        selection: Collection[str] = (),
        troubles: Mapping[str, str] | None = None,
    ) -> None:
        self._project = project
        plant = project.plant
        for id in self.nodes.keys() - plant.equipment.keys():
            self.removeItem(self.nodes.pop(id))
        for id in self.pipes.keys() - plant.rows.keys():
            self.removeItem(self.pipes.pop(id))
        for line in plant.lines:
            if line.id not in self.pipes:
                self.pipes[line.id] = PipeItem()
                self.addItem(self.pipes[line.id])
        overlay = overlay or overlay_of(project, None, 0.0)
        self._dress_nodes(overlay, set(selection), troubles or {})
        self._dress_pipes(overlay, set(selection))
        self.place(project.layout, final=True)

    def place(self, places: Mapping[str, Position], final: bool) -> None:
        """Put the equipment here: for good, or for the moment during a drag."""
        lines = self._project.plant.lines
        places = {id: places.get(id, (0.0, 0.0)) for id in self.nodes}
        ends = {line.id: (line.source, line.target) for line in lines} if final else self._ends
        touched = {id for id, place in places.items() if self._places.get(id) != place}
        if not touched and ends == self._ends and len(places) == len(self._places):
            return
        for id in touched:
            self.nodes[id].setPos(*places[id])
        if ends is not self._ends:
            touched |= {end for _, pair in ends.items() ^ self._ends.items() for end in pair}
        self._places, self._ends = places, ends
        everything = len(lines) <= (_REROUTE_ALL_UP_TO if final else _DENSE * 2)
        only = None if everything else lines_to_follow(self._project.plant, touched)
        inlets = {id: (node.symbol.side, node.symbol.inlet_height) for id, node in self.nodes.items()}
        self._lay_pipes(Router(places, inlets).route(lines, only))

    def _lay_pipes(self, paths: dict[str, Path]) -> None:
        by_source: dict[str, list[str]] = {self._ends[id][0]: [] for id in paths}
        for id, (source, _) in self._ends.items():
            if source in by_source:
                by_source[source].append(id)
        for source in by_source:
            group = [paths.get(id) or self.pipes[id].points for id in by_source[source]]
            for id, path, dots in zip(by_source[source], group, junctions(group), strict=True):
                self.pipes[id].follow(path, dots)

    def _dress_nodes(self, overlay: Overlay, selection: set[str], troubles: Mapping[str, str]) -> None:
        shades, colours = theme(), Colours(self._project.plant)
        classes = {each.id: each.name for each in self._project.plant.classes}
        for id, row in self._project.plant.equipment.items():
            room = row.capacity if isinstance(row, Tank) else 0.0
            look = NodeLook(
                shades,
                fill=[(colours(key), amount / room) for key, amount in overlay.stocks.get(id, ()) if room],
                tint=tint_of(symbol_of(row), colours),
                detail=overlay.details.get(id, ""),
                class_name=classes.get(getattr(row, "equipment_class", ""), ""),
                selected=id in selection,
                stands_out=id in overlay.active,
                fades=overlay.fade_the_rest and id not in overlay.active and id not in selection,
                one_of_many=len(self._project.plant.equipment) > _REROUTE_ALL_UP_TO,
                trouble=troubles.get(id, ""),
            )
            if id not in self.nodes:
                self.nodes[id] = NodeItem(row, NodeLook(shades))
                self.addItem(self.nodes[id])
                self._places.pop(id, None)
            self.nodes[id].show_as(row, look)

    def _dress_pipes(self, overlay: Overlay, selection: set[str]) -> None:
        shades = theme()
        followed = lines_to_follow(self._project.plant, selection)
        dense = len(self.pipes) > _DENSE
        rest = 0.15 if overlay.fade_the_rest or (dense and followed) else 0.6 if dense else 1.0
        for id, pipe in self.pipes.items():
            if id in selection:
                pipe.show_as(shades.warning, max(3.0, overlay.widths.get(id, 0.0)), layer=3)
            elif id in overlay.active or id in overlay.widths:
                pipe.show_as(shades.accent, overlay.widths.get(id, 3.0), layer=2)
            elif id in followed:
                pipe.show_as(shades.ink, 1.8, layer=1)
            else:
                pipe.show_as(shades.pipe, opacity=rest)

    def node_at(self, point: QPointF, margin: float = 0.0) -> str | None:
        box = BODY.adjusted(-margin, 0, margin, 0)
        left, right, top, bottom = box.left(), box.right(), box.top(), box.bottom()
        x, y = point.x(), point.y()
        hits = [
            (abs(x - a) + abs(y - b), id)
            for id, (a, b) in self._places.items()
            if left <= x - a <= right and top <= y - b <= bottom
        ]
        return min(hits)[1] if hits else None

    def pipe_at(self, point: QPointF, reach: float) -> str | None:
        hits = [(distance_to(pipe.points, (point.x(), point.y())), id) for id, pipe in self.pipes.items()]
        return min(hits)[1] if hits and min(hits)[0] <= reach else None

    def nodes_in(self, area: QRectF) -> list[str]:
        return [id for id, place in self._places.items() if area.intersects(BODY.translated(*place))]

    def extent(self, ids: Collection[str] | None = None) -> QRectF:
        """The area that these items, or all, take up."""
        if ids is None:
            return self.itemsBoundingRect()
        area = QRectF()
        for id in ids:
            if item := self.nodes.get(id) or self.pipes.get(id):
                area |= item.sceneBoundingRect()
        return area
