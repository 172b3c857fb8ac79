"""A picture of a project's plant. It observes; it never edits.

A large drawing has items only for the part that is in view, and from afar none: an overview is painted instead.
"""

import time
from collections.abc import Collection, Mapping

from PySide6.QtCore import QObject, QPointF, QRectF, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsScene

from ullage.plant.batch_unit import BatchUnit
from ullage.plant.layout import Position
from ullage.plant.plant import Plant
from ullage.plant.record import Named
from ullage.plant.tank import Tank
from ullage.project.model import Project
from ullage_gui.base.theme import Colours, theme
from ullage_gui.features.flowsheet.floor import Floor
from ullage_gui.features.flowsheet.items import BODY, NodeItem, NodeLook, PipeItem
from ullage_gui.features.flowsheet.overlay import Overlay, overlay_of
from ullage_gui.features.flowsheet.overview import Overview, edges
from ullage_gui.features.flowsheet.routing import Path, Router, distance_to, junctions, rough_path
from ullage_gui.features.flowsheet.symbols import Symbol, symbol_of, tint_of

_LARGE = 300
"""With more equipment than this, a drawing is large."""
_DETAIL_FROM = 0.45
"""The zoom below which a large drawing is seen from afar."""
_REROUTE_ALL_UP_TO = 300
"""With more lines than this, an edit reroutes only the lines of the equipment that it touched."""
_DENSE = 60
"""With more lines than this, those that the selection does not use fade."""
_ROUTING_SECONDS = 0.015
"""In a large drawing, routing stops after this long and goes on when the window is idle."""


class FlowsheetScene(QGraphicsScene):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.floor = Floor()
        self.nodes: dict[str, NodeItem] = {}
        self.pipes: dict[str, PipeItem] = {}
        self._plant = Plant()
        self._overview = Overview(self.floor)
        self._paths: dict[str, Path] = {}
        self._sight: tuple[QRectF, float] | None = None
        self._overlay = Overlay()
        self._selection: set[str] = set()
        self._followed: set[str] = set()
        self._troubles: Mapping[str, str] = {}
        self._routing = QTimer(self, singleShot=True, interval=0)
        self._routing.timeout.connect(self._furnish)

    @property
    def _is_partial(self) -> bool:
        return self._sight is not None and len(self.floor.places) > _LARGE

    @property
    def is_afar(self) -> bool:
        return self._sight is not None and self._is_partial and self._sight[1] < _DETAIL_FROM

    def show_project(
        self,
        project: Project,
        overlay: Overlay | None = None,
        selection: Collection[str] = (),
        troubles: Mapping[str, str] | None = None,
    ) -> None:
        old, plant = self._plant, project.plant
        touched: set[str] = set()
        if plant is not old:
            self._plant, touched = plant, self.floor.join(plant.lines)
            for id in old.equipment.keys() - plant.equipment.keys():
                self.floor.put(id, None)
                touched.add(id)
            for id in self._paths.keys() - self.floor.lines.keys():
                del self._paths[id]
            touched.update(
                id
                for id, node in self.nodes.items()
                if id in plant.equipment and self._symbol(id) is not node.symbol
            )
        self._overlay = overlay or overlay_of(project, None, 0.0)
        self._selection, self._troubles = set(selection), troubles or {}
        self._followed = {line.id for id in selection for line in self.floor.lines_at(id)}
        self.place({id: project.layout.get(id, (0.0, 0.0)) for id in plant.equipment}, True, touched)
        self._dress(self.nodes, self.pipes)

    def place(self, places: Mapping[str, Position], final: bool, touched: Collection[str] = ()) -> None:
        """Put some equipment here: for good, or for the moment during a drag."""
        floor = self.floor
        moved = [id for id, place in places.items() if floor.places.get(id) != place]
        for id in moved:
            floor.put(id, places[id])
            if node := self.nodes.get(id):
                node.setPos(*places[id])
        if touched := {*touched, *moved}:
            lines = [line for id in touched for line in floor.lines_at(id)]
            self._overview.update(touched.union(line.source for line in lines))
            if len(floor.lines) <= (_REROUTE_ALL_UP_TO if final else _DENSE * 2):
                self._paths.clear()
            for line in lines if self._paths else ():
                self._paths.pop(line.id, None)
            self._furnish()
            self.update()

    def look_at(self, area: QRectF, zoom: float) -> None:
        """Say what the view shows. A scene that is never told has items for everything."""
        self._sight = area, zoom
        if self._is_partial:
            self._furnish()

    def _in_sight(self) -> tuple[Collection[str], Collection[str]]:
        """The equipment and the lines that need items."""
        if self._sight is None or not self._is_partial:
            return self.floor.places, self.floor.lines
        if self.is_afar:
            return (), ()
        area = self._sight[0]
        sources = {line.source for line in self._overview.lines_across(area)}
        return (
            set(self.floor.within(*edges(area, 80))),
            {line.id for source in sources for line in self.floor.out_of[source]},
        )

    def _furnish(self) -> None:
        equipment, lines = self._in_sight()
        for id in [id for id in self.nodes if id not in equipment]:
            self.removeItem(self.nodes.pop(id))
        for id in [id for id in self.pipes if id not in lines]:
            self.removeItem(self.pipes.pop(id))
        nodes = {id: NodeItem(self._plant.equipment[id]) for id in equipment if id not in self.nodes}
        pipes = {id: PipeItem() for id in lines if id not in self.pipes}
        for id, node in nodes.items():
            node.setPos(*self.floor.places[id])
        for item in (*nodes.values(), *pipes.values()):
            self.addItem(item)
        self.nodes |= nodes
        self.pipes |= pipes
        self._dress(nodes, pipes)
        self._lay_pipes(pipes)

    def _lay_pipes(self, new: Collection[str]) -> None:
        floor, paths = self.floor, self._paths
        sources = {floor.lines[id].source for id in self.pipes if id in new or id not in paths}
        if not sources:
            return
        router = Router(floor, self._symbol)
        for id in self.pipes.keys() & paths.keys():
            router.occupy(floor.lines[id].source, paths[id])
        deadline = time.monotonic() + _ROUTING_SECONDS if self._is_partial else None
        for source in sorted(sources, key=lambda id: (floor.places[id], id)):
            lines = floor.out_of[source]
            if deadline and time.monotonic() > deadline:
                for line in lines:
                    self.pipes[line.id].follow(paths.get(line.id) or rough_path(floor, line), set())
                    paths.pop(line.id, None)
                self._routing.start()
                continue
            paths |= {line.id: router.route(line) for line in lines if line.id not in paths}
            group = [paths[line.id] for line in lines]
            for line, path, dots in zip(lines, group, junctions(group), strict=True):
                self.pipes[line.id].follow(path, dots)

    def _class_name(self, id: str) -> str:
        row = self._plant.equipment[id]
        kind = self._plant.rows.get(row.equipment_class or "") if isinstance(row, BatchUnit) else None
        return kind.name if isinstance(kind, Named) else ""

    def _symbol(self, id: str) -> Symbol:
        return symbol_of(self._plant.equipment[id], self._class_name(id))

    def _dress(self, nodes: Mapping[str, NodeItem], pipes: Mapping[str, PipeItem]) -> None:
        shades, colours, overlay, selection = theme(), Colours(self._plant), self._overlay, self._selection
        for id, node in nodes.items():
            row = self._plant.equipment[id]
            room = row.capacity if isinstance(row, Tank) else 0.0
            look = NodeLook(
                shades,
                fill=[(colours(key), amount / room) for key, amount in overlay.stocks.get(id, ()) if room],
                tint=tint_of(symbol_of(row), colours),
                class_name=self._class_name(id),
                detail=overlay.details.get(id, ""),
                selected=id in selection,
                stands_out=id in overlay.active,
                fades=overlay.fade_the_rest and id not in overlay.active and id not in selection,
                trouble=self._troubles.get(id, ""),
            )
            node.show_as(row, look)
        dense = len(self.floor.lines) > _DENSE
        rest = 0.15 if overlay.fade_the_rest or (dense and self._followed) else 0.6 if dense else 1.0
        for id, pipe in pipes.items():
            if id in selection:
                pipe.show_as(shades.warning, max(3.0, overlay.widths.get(id, 0.0)), layer=3)
            elif id in overlay.active or id in overlay.widths:
                pipe.show_as(shades.accent, overlay.widths.get(id, 3.0), layer=2)
            elif id in self._followed:
                pipe.show_as(shades.ink, 1.8, layer=1)
            else:
                pipe.show_as(shades.pipe, opacity=rest)

    def paint_overview(self, painter: QPainter, area: QRectF) -> None:
        marked = {theme().ink: self._followed, theme().accent: self._selection | self._overlay.active}
        self._overview.paint(painter, area, self._symbol, marked)

    def node_at(self, point: QPointF, margin: float = 0.0) -> str | None:
        x, y, places = point.x(), point.y(), self.floor.places
        hits = self.nodes_in(QRectF(x - margin, y, 2 * margin, 0))
        return min(hits, key=lambda id: abs(x - places[id][0]) + abs(y - places[id][1]), default=None)

    def pipe_at(self, point: QPointF, reach: float) -> str | None:
        hits = [(distance_to(pipe.points, (point.x(), point.y())), id) for id, pipe in self.pipes.items()]
        return min(hits)[1] if hits and min(hits)[0] <= reach else None

    def nodes_in(self, area: QRectF) -> list[str]:
        centres = area.adjusted(-BODY.right(), -BODY.bottom(), -BODY.left(), -BODY.top())
        return list(self.floor.within(*edges(centres)))

    def centre(self, id: str) -> QPointF:
        return QPointF(*self.floor.places[id])

    def extent(self, ids: Collection[str] | None = None) -> QRectF:
        """The area that this equipment and these lines, or all, take up."""
        if ids is None:
            return self._overview.extent() if self._is_partial else self.itemsBoundingRect()
        area = QRectF()
        for id in ids:
            if pipe := self.pipes.get(id):
                area |= pipe.sceneBoundingRect()
            elif line := self.floor.lines.get(id):
                area |= self.extent((line.source, line.target))
            elif id in self.floor.places:
                area |= NodeItem.AREA.translated(self.centre(id))
        return area
