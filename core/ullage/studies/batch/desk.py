"""A batch plan as tasks that can be edited by hand, pinned and rolled forward."""

from collections.abc import Sequence

from ullage.plant.plant import Plant
from ullage.solving.schedules.desk import Placement
from ullage.solving.schedules.rolling_forward import after
from ullage.solving.study import Inputs
from ullage.studies.batch.data import Batch, BatchPin, BatchPlan, BatchStudy, Order
from ullage.studies.batch.drawing import drawing_of
from ullage.studies.batch.replay import Visit, replay


def placements(inputs: Inputs[BatchStudy], plan: BatchPlan) -> list[Placement]:
    return [suggest(inputs, batch.unit, batch.order, batch.start) for batch in plan.batches]


def plan_from(inputs: Inputs[BatchStudy], placements: Sequence[Placement]) -> BatchPlan:
    return BatchPlan(
        batches=tuple(Batch(order=t.subject, unit=t.resource, start=t.start) for t in placements)
    )


def choices(inputs: Inputs[BatchStudy]) -> list[tuple[str, str]]:
    units = [unit for stage in drawing_of(inputs).stages for unit in stage]
    return [(unit, order.id) for unit in units for order in inputs.study.orders if unit in order.times]


def suggest(inputs: Inputs[BatchStudy], resource: str, subject: str, start: float) -> Placement:
    order = inputs.study.rows.get(subject)
    time = order.times.get(resource, 0.0) if isinstance(order, Order) else 0.0
    return Placement(resource, subject, start, start + time)


def roll_forward(inputs: Inputs[BatchStudy], plan: BatchPlan, time: float) -> tuple[Plant, BatchStudy]:
    """What has begun is pinned before time 0. An order is dropped once no set-up after it can still matter."""
    study, verdict = inputs.study, replay(inputs, plan)
    longest = max(
        [0.0, *(u.setup for u in inputs.plant.batch_units), *(row.time for row in study.changeovers)]
    )
    begun = {id: [visit for visit in visits if visit.start < time] for id, visits in verdict.journeys.items()}
    followed = {
        (setup.before.order.id, setup.before.unit) for setup in verdict.setups if setup.after.start < time
    }
    stages = len(drawing_of(inputs).stages)

    def matters(visit: Visit) -> bool:
        return visit.end > time or (
            (visit.order.id, visit.unit) not in followed and visit.end + longest > time
        )

    kept = {id for id, visits in begun.items() if len(visits) < stages or any(map(matters, visits))}
    # Without the order between them, two others might need a longer changeover than they had.
    if study.changeovers:
        history = [visit for id in kept for visit in begun[id]]
        whole = {(setup.before.order.id, setup.after.order.id, setup.after.unit) for setup in verdict.setups}
        shorter = replay(
            inputs, plan_from(inputs, [Placement(v.unit, v.order.id, v.start, v.end) for v in history])
        )
        if any(
            setup.after.start - setup.before.end < setup.time
            and (setup.before.order.id, setup.after.order.id, setup.after.unit) not in whole
            for setup in shorter.setups
        ):
            kept = set(begun)

    pins = [
        BatchPin(resource=visit.unit, subject=id, start=visit.start - time, end=visit.end - time)
        for id, visits in begun.items()
        if id in kept
        for visit in visits
    ]
    pins += [
        pin.but(start=pin.start - time, end=pin.end - time)
        for pin in study.pins
        if pin.start >= time and pin.subject in kept
    ]
    orders = [
        order.but(release=max(0.0, order.release - time), due=None if order.due is None else order.due - time)
        for order in study.orders
        if order.id in kept
    ]
    return inputs.plant, after(study, time).but(orders=orders, pins=pins)
