"""Turns properties into figures that blend linearly by volume."""

from collections.abc import Mapping

import numpy as np

from ullage.plant.materials import Property
from ullage.plant.outlet import Outlet
from ullage.plant.plant import Plant
from ullage.plant.pool import Pool
from ullage.solving.kernels.arrays import Floats


class Traits:
    """One for each property, in units of its largest limit, then each density that weighs a property."""

    def __init__(self, plant: Plant) -> None:
        self._properties = {each.id: each for each in plant.properties}
        self._density = {each.id: each.density for each in plant.properties if each.blending == "mass"}
        self._densities = list(dict.fromkeys(filter(None, self._density.values())))
        self.count = len(self._properties) + len(self._densities)
        places: list[Pool | Outlet] = [*plant.pools, *plant.outlets]
        limits = [each for at in places for each in (at.min_quality, at.max_quality)]
        self._size = {
            id: max((abs(row.to_index(each[id]) or 0.0) for each in limits if id in each), default=0.0) or 1.0
            for id, row in self._properties.items()
        }

    def content(self, values: Mapping[str, float] | Mapping[str, Floats]) -> Floats:
        """The content of a unit, along the last axis. A missing value counts as 0: no limit reads it."""
        parts: list[Floats | float] = [1.0]
        for id, row in self._properties.items():
            weight = values.get(self._density[id] or "", 0.0) if id in self._density else 1.0
            parts.append(_index(row, values[id]) * weight / self._size[id] if id in values else 0.0)
        parts += [values.get(id, 0.0) for id in self._densities]
        return np.stack(np.broadcast_arrays(*parts), axis=-1)

    def excess(self, id: str, limit: float) -> Floats:
        """Weights that give a content a positive sum when its property is above the limit."""
        weights, density = np.zeros(1 + self.count), self._density.get(id)
        weights[1 + list(self._properties).index(id)] = 1.0
        basis = 1 + len(self._properties) + self._densities.index(density) if density else 0
        weights[basis] = -(self._properties[id].to_index(limit) or 0.0) / self._size[id]
        return weights


def _index(row: Property, values: Floats | float) -> Floats | float:
    if row.index == "none":
        return values
    indices: Floats = np.vectorize(lambda value: row.to_index(value) or 0.0, otypes=[float])(values)
    return indices
