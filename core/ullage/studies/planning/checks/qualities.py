"""Whatever can reach a limit or a shift needs a value that can be blended. Other streams need none."""

from collections.abc import Iterator, Mapping

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.materials import Property
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.problems import Problem
from ullage.studies.planning.checks.yields import stated_qualities
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.drawing.submodels import Submodel

Stated = tuple[str, str, Mapping[str, float]]
"""What it is called, the id of the row that gives its properties, and those."""


def check_qualities(drawing: Drawing) -> Iterator[Problem]:
    tracer, name = _Tracer(drawing), drawing.inputs.name
    limited = [
        (at, _inlets(drawing, at))
        for at in drawing.places.values()
        if isinstance(at, Pool | Outlet | ContinuousUnit)
    ]
    gauged = [(line, [stream.start]) for stream in drawing.streams for line in stream.limiting_lines]
    for row, ports in (*limited, *gauged):
        for measured in drawing.plant.properties:
            limits = [each[measured.id] for each in (row.min_quality, row.max_quality) if measured.id in each]
            if any(measured.to_index(limit) is None for limit in limits):
                message = f"The limit of {name(row.id)} on {measured.name} is outside the range of its index."
                yield Problem(f"{message} Change the limit or the index.", (row.id, measured.id))
            if limits:
                yield from tracer.gaps(
                    ports, measured, row.id, f"{name(row.id)}, which limits {measured.name}"
                )
    for submodel in drawing.submodels.values():
        for shifting in (tracer.properties[shift.property or ""] for shift in submodel.shifts):
            reader = f"{name(submodel.unit)}, whose yields shift with {shifting.name}"
            yield from tracer.gaps(_feeds(submodel), shifting, submodel.unit, reader)


def _inlets(drawing: Drawing, place: Pool | Outlet | ContinuousUnit) -> list[Port]:
    if place.id in drawing.units:
        return [port for submodel in drawing.units[place.id] for port in _feeds(submodel)]
    return [Port(place.id)]


def _feeds(submodel: Submodel) -> list[Port]:
    return [Port(submodel.unit, "in", id) for id in submodel.feeds]


class _Tracer:
    """Follows a property upstream to the rows that state it. Each gap is named for the first reader that meets it."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing, self._name = drawing, drawing.inputs.name
        self.properties = {each.id: each for each in drawing.plant.properties}
        self._cut_rows = stated_qualities(drawing)
        self._seen: set[tuple[Port, str]] = set()

    def gaps(self, ports: list[Port], measured: Property, id: str, reader: str) -> Iterator[Problem]:
        waiting = [(port, measured) for port in ports]
        densities = {each.density for each in self.properties.values() if self._drawing.needs_density(each)}
        while waiting:
            port, measured = waiting.pop()
            if (port, measured.id) in self._seen:
                continue
            self._seen.add((port, measured.id))
            if self._drawing.needs_density(measured) and not measured.density:
                message = (
                    f"{measured.name} blends by {measured.blending}. Choose which property is the density."
                )
                yield Problem(message, (measured.id,))
                continue
            if self._drawing.needs_density(measured):
                waiting.append((port, self.properties[measured.density or ""]))
            for source in self._sources(port, measured.id):
                if isinstance(source, Port):
                    waiting.append((source, measured))
                    continue
                what, row, values = source
                value = values.get(measured.id)
                if (
                    value is None
                    or measured.to_index(value) is None
                    or (measured.id in densities and value <= 0)
                ):
                    message = f"{what} can reach {reader}, but has no usable value of {measured.name}."
                    yield Problem(f"{message} Enter one.", (row, id))

    def _sources(self, port: Port, property: str) -> Iterator[Port | Stated]:
        drawing, place = self._drawing, self._drawing.places[port.place]
        if isinstance(place, Pool) and property in place.qualities:
            yield place.name, place.id, place.qualities
        elif port.side == "out" and place.id in drawing.units:
            for submodel in (each for each in drawing.units[place.id] if port.material in each.yields):
                yield from self._of_product(submodel, port.material, property)
        elif port.side in ("out", "listed"):
            for crude, blend in dict.fromkeys((crude, blend) for _, crude, blend in drawing.feeds(place.id)):
                for cut in (
                    each for each in drawing.plant.cuts if port in drawing.takers(place.id, blend, each.id)
                ):
                    rows = self._cut_rows(place.id, crude, blend, cut.id)
                    yield from ((f"{cut.name} of {self._name(crude)}", *row) for row in rows)
        else:
            yield from map(self._material, drawing.materials_from(port))
            yield from (stream.start for stream in drawing.streams_into(port))

    def _of_product(self, submodel: Submodel, product: str, property: str) -> Iterator[Port | Stated]:
        row = submodel.qualities[product].get(property)
        if row is None:
            yield self._material(product)
        elif not row.factor:
            yield f"{self._name(product)} from {self._name(submodel.unit)}", row.id, {property: row.value}
        elif named := submodel.named_feed(row):
            yield Port(submodel.unit, "in", named)
            if named not in submodel.feeds:
                yield self._material(named)
        else:
            yield from _feeds(submodel)

    def _material(self, id: str) -> Stated:
        material = self._drawing.materials[id]
        return material.name, id, material.properties
