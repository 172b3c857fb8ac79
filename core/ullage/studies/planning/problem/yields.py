"""What a unit of each crude gives at any cut points, by table, by assay or by the fitted network."""

from collections.abc import Sequence

import numpy as np

from ullage.plant.plant import Plant
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.data import FittedNetwork
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.problem.traits import Traits

_NETWORK_PIECES = 4


class Yields:
    network: FittedNetwork | None = None

    def __init__(self, plant: Plant, crudes: Sequence[str], traits: Traits) -> None:
        self.crudes = {crude: number for number, crude in enumerate(crudes)}
        self.cuts = {cut.id: number for number, cut in enumerate(plant.cuts)}
        self.point_count = max(len(self.cuts) - 1, 0)
        self._traits = traits

    def number(self, cdu: str, crude: str) -> int:
        """The place of a crude in `content`."""
        return self.crudes[crude]

    def content(self, blend: str, points: Floats) -> Floats:
        """The content of each cut of each crude, for cut points along the last axis."""
        raise NotImplementedError

    def corners(self, lowest: float, highest: float) -> Floats:
        """Temperatures across a range, between which the content is linear, or nearly so for a network."""
        return np.linspace(lowest, highest, _NETWORK_PIECES + 1)


class TableYields(Yields):
    def __init__(self, drawing: Drawing, fed: Sequence[tuple[str, str]], traits: Traits) -> None:
        """`fed` has the CDUs with their crudes."""
        super().__init__(drawing.plant, [], traits)
        self.point_count = 0
        self._numbers = {pair: number for number, pair in enumerate(fed)}
        shape = (len(fed), len(self.cuts), len(traits.size))
        self._table = {}
        for blend in drawing.plant.blends:
            shares, values = np.zeros((*shape[:2], 1)), np.full(shape, np.nan)
            for number, (cdu, crude) in enumerate(fed):
                for row in (each for each in drawing.yield_table(cdu, crude, blend.id) if each.cut):
                    at = number, self.cuts[row.cut or ""]
                    shares[at], values[at] = (
                        row.share,
                        [row.qualities.get(id, np.nan) for id in traits.number],
                    )
            self._table[blend.id] = np.concatenate([shares, shares * traits.of_values(values)], axis=-1)

    def number(self, cdu: str, crude: str) -> int:
        return self._numbers[cdu, crude]

    def content(self, blend: str, points: Floats) -> Floats:
        return np.broadcast_to(self._table[blend], points.shape[:-1] + self._table[blend].shape)


class AssayYields(Yields):
    """A cut point within a narrow fraction splits it in proportion to temperature."""

    def __init__(self, plant: Plant, crudes: Sequence[str], traits: Traits) -> None:
        super().__init__(plant, crudes, traits)
        self._grid = np.unique([row.end for row in plant.assays if row.crude in self.crudes])
        self._boiled = np.zeros((len(self._grid), len(crudes), 1 + traits.count))
        for crude, number in self.crudes.items():
            rows = sorted((row for row in plant.assays if row.crude == crude), key=lambda row: row.end)
            totals = np.cumsum([row.share * traits.content(row.qualities) for row in rows], axis=0)
            for part, total in enumerate(totals.T):
                self._boiled[:, number, part] = np.interp(self._grid, [row.end for row in rows], total)

    def content(self, blend: str, points: Floats) -> Floats:
        place = np.interp(points, self._grid, np.arange(len(self._grid)))
        below = np.floor(place).astype(int)
        above = np.minimum(below + 1, len(self._grid) - 1)
        past = (place - below)[..., None, None]
        boiled = self._boiled[below] * (1 - past) + self._boiled[above] * past
        whole = np.broadcast_to(self._boiled[-1], (*points.shape[:-1], 1, *self._boiled.shape[1:]))
        return np.diff(boiled, axis=-3, prepend=0.0, append=whole).swapaxes(-3, -2)

    def corners(self, lowest: float, highest: float) -> Floats:
        return np.array([lowest, *self._grid[(self._grid > lowest) & (self._grid < highest)], highest])


class NetworkYields(Yields):
    def __init__(self, plant: Plant, crudes: Sequence[str], traits: Traits, network: FittedNetwork) -> None:
        super().__init__(plant, crudes, traits)
        self.network = network
        hidden, self._output = np.array(network.hidden), np.array(network.output)
        features = np.array([network.crudes[crude] for crude in crudes])
        known = features.shape[1]
        self._from_crude = features @ hidden[:, :known].T + hidden[:, -1]
        self._from_points = hidden[:, known:-1].T
        self._places = {output: number for number, output in enumerate(network.outputs)}

    def content(self, blend: str, points: Floats) -> Floats:
        nodes = np.tanh((points @ self._from_points)[..., None, :] + self._from_crude)
        outputs = nodes @ self._output[:, :-1].T + self._output[:, -1]
        cuts = []
        for cut in self.cuts:
            values = {name: outputs[..., place] for (of, name), place in self._places.items() if of == cut}
            cuts.append(np.maximum(values[""], 0.0)[..., None] * self._traits.content(values))
        return np.stack(cuts, axis=-2)
