"""Splits one drawing at the CDUs into a crude study and a planning study."""

from collections import defaultdict
from functools import cached_property

from ullage.plant.line import Line
from ullage.plant.materials import Property
from ullage.plant.plant import Plant
from ullage.plant.routes import reachable
from ullage.plant.supply import Supply
from ullage.solving.schedules.desk import outage_times
from ullage.solving.study import Inputs
from ullage.studies.crude.drawing import Drawing as Farm
from ullage.studies.planning.data import PlanningRules, PlanningStudy, Terms
from ullage.studies.planning.drawing.submodels import conversion_units
from ullage.studies.refinery.data import RefineryStudy

_FARM = " from the tank farm"


def supply_id(crude: str) -> str:
    return crude + _FARM


def _in_masses(plant: Plant) -> Plant:
    """The crude study takes amounts for volumes. For masses, one over the density takes its part."""
    volumes = {
        each.density: Property(id=f"1/{each.density}", name=f"1/{name.name}")
        for each in plant.properties
        if each.blending == "volume"
        and each.density
        and isinstance(name := plant.rows[each.density], Property)
    }
    properties = [
        each.but(blending="volume")
        if each.blending == "mass"
        else each.but(blending="mass", density=volumes[each.density].id if each.density else None)
        for each in plant.properties
    ]
    materials = [
        each.but(
            properties=each.properties
            | {
                volume.id: 1 / value
                for id, volume in volumes.items()
                if (value := each.properties.get(id, 0.0)) > 0
            }
        )
        for each in plant.materials
    ]
    return plant.but(properties=[*properties, *volumes.values()], materials=materials)


class Halves:
    def __init__(self, inputs: Inputs[RefineryStudy]) -> None:
        self.inputs, plant = inputs, inputs.plant
        converting = conversion_units(plant)
        units = {unit.id for unit in plant.continuous_units} - converting
        neighbours = defaultdict(list)
        for line in plant.lines:
            if line.target not in units:
                neighbours[line.source].append(line.target)
                neighbours[line.target].append(line.source)
        starts = [*units, *converting, *(each.id for each in (*plant.pools, *plant.outlets))]
        self.planned = reachable(starts, neighbours.__getitem__)
        """The CDUs, and all that is joined to them other than through their inlets."""
        upstream = plant.but(
            # The plan values the crudes, so the crude study should not ask for their margins.
            materials=[each.but(margin=1.0) for each in plant.materials],
            continuous_units=[each for each in plant.continuous_units if each.id in units],
            supplies=[each for each in plant.supplies if each.id not in self.planned],
            tanks=[each for each in plant.tanks if each.id not in self.planned],
            lines=[each for each in plant.lines if each.source not in self.planned],
            yields=(),
            assays=(),
            cdu_runs=(),
        )
        upstream = _in_masses(upstream) if inputs.study.flows_in == "mass" else upstream
        self.scheduling = Inputs(inputs.measures, upstream, inputs.study)
        self.farm = Farm(self.scheduling)

    @cached_property
    def at_hand(self) -> dict[str, float]:
        """How much of each crude the tanks hold and the deliveries bring."""
        holders = [each.content for each in self.farm.tanks.values()]
        holders += [each.content for each in self.farm.deliveries.values()]
        return {crude.id: sum(each.get(crude.id, 0.0) for each in holders) for crude in self.farm.crudes}

    @cached_property
    def planning(self) -> Inputs[PlanningStudy]:
        """In place of the tank farm, each crude has a supply with a line to every CDU."""
        plant, study = self.inputs.plant, self.inputs.study
        named = {row.crude for row in study.availability}
        crudes = [each for each in plant.materials if each.id in self.at_hand or each.id in named]
        supplies = [Supply(id=supply_id(each.id), name=each.name, material=each.id) for each in crudes]
        lines = [
            Line(id=f"{supply.id} to {cdu}", source=supply.id, target=cdu)
            for supply in supplies
            for cdu in self.farm.cdus
        ]
        # The schedule keeps a CDU's limits on quality for each feed, and so for their sum.
        free: dict[str, object] = {} if study.later_periods else {"min_quality": {}, "max_quality": {}}
        downstream = plant.but(
            continuous_units=[
                each.but(**free) if each.id in self.farm.cdus else each for each in plant.continuous_units
            ],
            supplies=[*supplies, *(each for each in plant.supplies if each.id in self.planned)],
            tanks=[each for each in plant.tanks if each.id in self.planned],
            lines=[*lines, *(each for each in plant.lines if each.source in self.planned)],
        )
        periods = 1 + study.later_periods
        terms = [self._terms(crude.id, period + 1) for crude in crudes for period in range(periods)]
        shared = {name: getattr(study, name) for name in PlanningRules.model_fields}
        shared["terms"] = (*self._terms_with_outages(), *terms)
        return Inputs(
            self.inputs.measures,
            downstream,
            PlanningStudy(**shared, periods=periods, period_length=study.horizon),
        )

    def _terms_with_outages(self) -> list[Terms]:
        """A CDU that is out for a while need not reach its min rate over the whole period."""
        study, out = self.inputs.study, outage_times(self.scheduling)
        stopping = [cdu for cdu in self.farm.cdus if cdu in out]
        stated = {row.equipment for row in study.terms if row.period == 1}
        rows = [
            *study.terms,
            *(Terms(id=f"{cdu} out", equipment=cdu) for cdu in stopping if cdu not in stated),
        ]
        return [
            row.but(min_amount=row.min_amount or 0.0)
            if row.period == 1 and row.equipment in stopping
            else row
            for row in rows
        ]

    def _terms(self, crude: str, period: int) -> Terms:
        amount, cost = self.at_hand.get(crude, 0.0), None
        for wanted in (None, period):
            for row in self.inputs.study.availability:
                if (row.crude, row.period) == (crude, wanted):
                    amount = amount if row.max_amount is None else row.max_amount
                    cost = cost if row.cost is None else row.cost
        return Terms(
            id=f"{supply_id(crude)} {period}",
            equipment=supply_id(crude),
            period=period,
            price=cost,
            max_amount=amount,
        )
