"""Turns properties into figures that blend linearly with the amounts."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ullage.plant.materials import Property
from ullage.solving.kernels.arrays import Floats, Indices
from ullage.studies.planning.drawing import Drawing

_TINY = 1e-12


class Traits:
    """One for each property, in units of its largest limit, then each *weight*: a density, or its inverse where
    flows are masses. A *tracer* is a crude whose share in a mix counts as one more property.
    """

    def __init__(self, drawing: Drawing, tracers: Sequence[str]) -> None:
        plant = drawing.plant
        self.properties = [*plant.properties, *(Property(id=id) for id in tracers)]
        self.number = {each.id: number for number, each in enumerate(self.properties)}
        self.tracers = range(len(plant.properties), len(self.properties))
        self.in_mass = drawing.study.flows_in == "mass"
        weighed = {each.id: each.density for each in plant.properties if drawing.needs_density(each)}
        densities = list(dict.fromkeys(filter(None, weighed.values())))
        self.densities = np.array([self.number[id] for id in densities], dtype=np.intp)
        """The property behind each weight."""
        self.count = len(self.properties) + len(densities)
        weights = {id: len(self.properties) + number for number, id in enumerate(densities)}
        self.weight = np.array([weights.get(weighed.get(id) or "", -1) for id in self.number], dtype=np.intp)
        """The trait that weighs each property, or -1."""
        limited = (*plant.pools, *plant.outlets, *plant.continuous_units, *drawing.lines)
        limits = [each for at in limited for each in (at.min_quality, at.max_quality) if each]  # type: ignore[attr-defined]
        self.size = np.array([_largest(row, limits) for row in self.properties])
        self._indexed = [number for number, row in enumerate(self.properties) if row.index != "none"]

    def is_linear(self, property: int) -> bool:
        """Whether its trait is its value over its size."""
        return self.weight[property] < 0 and not self.has_index(property)

    def has_index(self, property: int) -> bool:
        return property in self._indexed

    def listed(self, values: Mapping[str, float] | Mapping[str, Floats]) -> Floats:
        """Each property's value along the last axis, or NaN."""
        parts = np.broadcast_arrays(0.0, *(values.get(id, np.nan) for id in self.number))
        return np.stack(parts, axis=-1)[..., 1:]

    def content(self, values: Mapping[str, float] | Mapping[str, Floats]) -> Floats:
        """The content of a unit, along the last axis."""
        traits = self.of_values(self.listed(values))
        return np.concatenate([np.ones((*traits.shape[:-1], 1)), traits], axis=-1)

    def of_values(self, values: Floats) -> Floats:
        """A missing value counts as 0: no limit reads it."""
        weights = self.weights(values)
        traits = np.concatenate([self.indices(values) / self.size, weights], axis=-1)
        weighed = np.flatnonzero(self.weight >= 0)
        traits[..., weighed] *= traits[..., self.weight[weighed]]
        return np.where(np.isnan(traits), 0.0, traits)

    def weights(self, values: Floats) -> Floats:
        densities = values[..., self.densities]
        return 1 / np.where(densities > 0, densities, np.nan) if self.in_mass else densities

    def values(self, traits: Floats) -> Floats:
        """The inverse of `of_values`."""
        weights = np.where(self.weight >= 0, traits[..., self.weight], 1.0)
        values: Floats = traits[..., : len(self.size)] * self.size / np.where(weights > 0, weights, np.inf)
        for number in self._indexed:
            values[..., number] = _value(self.properties[number], values[..., number])
        return values

    def indices(self, values: Floats) -> Floats:
        indices = values.copy()
        for number in self._indexed:
            indices[..., number] = _index(self.properties[number], values[..., number])
        return indices

    def inputs(self, properties: Indices) -> Indices:
        """The two traits from which each value is read: its own, and its weight or else its own again."""
        return np.column_stack(
            [properties, np.where(self.weight[properties] < 0, properties, self.weight[properties])]
        )

    def readings(self, traits: Floats, properties: Indices) -> tuple[Floats, Floats]:
        """For each mix, the value of one property, and its slopes with the two `inputs`."""
        rows, values = np.arange(len(properties)), self.values(traits)
        weighed = self.weight[properties] >= 0
        weights = np.where(weighed, traits[rows, self.weight[properties]], 1.0)
        weights = np.where(weights > 0, weights, np.inf)
        own = self.size[properties] / weights / self._index_slopes(values)[rows, properties]
        return values[rows, properties], np.column_stack(
            [own, -own * weighed * traits[rows, properties] / weights]
        )

    def slopes(self, values: Floats, properties: Indices) -> Floats:
        """For each row of values, how all its traits change with one of them."""
        rows, traits = np.arange(len(properties)), self.of_values(values)
        slopes = np.zeros(traits.shape)
        weights = np.where(self.weight[properties] >= 0, traits[rows, self.weight[properties]], 1.0)
        slopes[rows, properties] = (
            weights * self._index_slopes(values)[rows, properties] / self.size[properties]
        )
        for trait, density in enumerate(self.densities.tolist(), len(self.size)):
            mine = np.ix_(properties == density, np.append(np.flatnonzero(self.weight == trait), trait))
            slopes[mine] += (
                traits[mine] * (-1 if self.in_mass else 1) / np.maximum(values[mine[0], density], _TINY)
            )
        return np.nan_to_num(slopes)

    def excess(self, id: str, limit: float) -> Floats:
        """Weights that give a content a positive sum when its property is above the limit."""
        weights, number = np.zeros(1 + self.count), self.number[id]
        weights[1 + number] = 1.0
        weights[1 + self.weight[number]] = (
            -(self.properties[number].to_index(limit) or 0.0) / self.size[number]
        )
        return weights

    def _index_slopes(self, values: Floats) -> Floats:
        slopes = np.ones(values.shape)
        for number in self._indexed:
            row, value = self.properties[number], np.maximum(values[..., number], 1e-6)
            if row.index == "viscosity":
                shifted = np.maximum(value + 0.8, 1 + 1e-6)
                slopes[..., number] = 1 / (shifted * np.log(shifted))
            else:
                slopes[..., number] = value ** (_exponent(row) - 1)
        return slopes


def _largest(row: Property, limits: Iterable[Mapping[str, float]]) -> float:
    return (
        max((abs(row.to_index(each[row.id]) or 0.0) for each in limits if row.id in each), default=0.0) or 1.0
    )


def _exponent(row: Property) -> float:
    return row.exponent if row.index == "power" else 0.0


@np.errstate(over="ignore")
def _index(row: Property, values: Floats) -> Floats:
    """`Property.to_index` for arrays. A value below the index's range counts as its lower end."""
    if row.index == "viscosity":
        return np.log(np.log(np.maximum(values + 0.8, 1 + _TINY)))
    if exponent := _exponent(row):
        return np.maximum(values, 0.0 if exponent > 0 else _TINY) ** exponent / exponent
    return np.log(np.maximum(values, _TINY))


@np.errstate(over="ignore")
def _value(row: Property, indices: Floats) -> Floats:
    if row.index == "viscosity":
        return np.exp(np.exp(np.minimum(indices, 6.0))) - 0.8
    if exponent := _exponent(row):
        return np.maximum(indices * exponent, 1e-300) ** (1 / exponent)
    return np.exp(np.minimum(indices, 600.0))
