"""The tasks that the pins fix."""

from ullage.studies.production.data import Batch, ProductionPin, ProductionStudy


def pinned_batches(study: ProductionStudy) -> list[tuple[ProductionPin, Batch]]:
    """One task may meet several pins: the same pin twice, or the start of a run that is also pinned whole."""
    found: list[tuple[ProductionPin, Batch]] = []
    alike: dict[tuple[str, str], list[Batch]] = {}
    for pin in sorted(study.pins, key=lambda pin: (-pin.end, pin.runs_on)):
        if pin.resource and pin.subject and pin.amount is not None:
            others = alike.setdefault((pin.resource, pin.subject), [])
            if not any(other.start < pin.end + 1e-5 and pin.is_met_by(other.placement) for other in others):
                batch = Batch(
                    unit=pin.resource, task=pin.subject, start=pin.start, end=pin.end, amount=pin.amount
                )
                others.append(batch)
                found.append((pin, batch))
    return found[::-1]
