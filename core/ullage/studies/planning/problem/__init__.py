"""Derives the network of a planning study from the drawing."""

from collections.abc import Sequence
from itertools import groupby

from ullage.plant.outlet import Outlet
from ullage.plant.supply import Supply
from ullage.solving.study import Inputs
from ullage.studies.planning.data import PlanningStudy
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.problem.draft import Draft
from ullage.studies.planning.problem.fitting import fit_network
from ullage.studies.planning.problem.flows import Charges, Flows
from ullage.studies.planning.problem.limits import Limits
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.problem.scaling import scaled
from ullage.studies.planning.problem.screening import screened
from ullage.studies.planning.problem.traits import Traits
from ullage.studies.planning.problem.yields import AssayYields, NetworkYields, TableYields, Yields


def build(inputs: Inputs[PlanningStudy], batches: Sequence[Charges | None] = (None,)) -> Network:
    """The first period has a stage for each of `batches`, in which None allows any feed."""
    drawing, periods = Drawing(inputs), range(inputs.study.periods)
    mixed = (crude for crudes in drawing.crudes.values() if len(crudes) > 1 for crude in crudes)
    traits = Traits(drawing, list(dict.fromkeys(mixed)))
    draft = Draft(traits, _yields(drawing, traits))
    stages = [Flows(drawing, draft, *each) for each in enumerate([0] * len(batches) + list(periods[1:]))]
    for number, (stage, following) in enumerate(zip(stages, [*stages[1:], None], strict=True)):
        stage.add_columns(batches[number] if number < len(batches) else None, following)
    for _, alike in groupby(stages, key=lambda stage: stage.period):
        Limits(drawing, draft, list(alike)).add()
    traders = [place for place in drawing.places.values() if isinstance(place, Supply | Outlet)]
    prices = {place.id: [drawing.deal(place, stage.period).price for stage in stages] for place in traders}
    network = draft.network({place.id: prices[place.id] for place in traders if isinstance(place, Supply)})
    return screened(scaled(network, [price for each in prices.values() for price in each]))


def _yields(drawing: Drawing, traits: Traits) -> Yields:
    plant, study = drawing.plant, drawing.study
    fed = list(
        dict.fromkeys((cdu.id, crude) for cdu in drawing.cdus for _, crude, _ in drawing.feeds(cdu.id))
    )
    crudes = list(dict.fromkeys(crude for _, crude in fed))
    if study.yields_from == "table" or not crudes:
        return TableYields(drawing, fed, traits)
    if study.yields_from == "assays":
        return AssayYields(plant, crudes, traits)
    return NetworkYields(plant, crudes, traits, fit_network(plant, study.hidden_nodes))
