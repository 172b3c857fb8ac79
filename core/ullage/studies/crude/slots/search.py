"""Runs a time representation over the numbers of slots that the options ask for."""

from collections import Counter
from collections.abc import Iterable

from ullage.errors import UllageError
from ullage.plant.problems import Problem
from ullage.slots import Attempt, Representation, additive, direct, multiplicative, search_slots, within_slots
from ullage.solving.phrases import counted
from ullage.studies.crude.data import SlotOptions
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.problem.superstructure import operations
from ullage.studies.crude.relaxation import bound_any_schedule
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.slots.decomposition import TOO_LARGE, Decomposition, refuse_if_too_large
from ullage.studies.crude.slots.model import exclusion_graph
from ullage.studies.crude.slots.sequencing import longest_word, sequencing_rule

_FIRST_GRID = 4
_SOS_PATIENCE = 4
"""One more slot adds only one operation to `sos`, which seldom gains anything by itself."""


def fewest_slots(site: Site, representation: Representation) -> int:
    """No schedule fits in fewer."""
    if representation is Representation.SOS:
        return len(site.cdus) + len(site.parcels)
    return max(Counter(parcel.berth for parcel in site.parcels).values(), default=1)


def beyond_slots(site: Site) -> str:
    """What the site has that no slot model can keep, or nothing."""
    if site.has_appointments:
        return "keep pins or outages"
    if site.lines:
        return f"share the line {site.lines[0].name} between tasks"
    return "choose between ways that differ" if site.ways else ""


def refuse_if_beyond_slots(site: Site, method: str) -> None:
    if lack := beyond_slots(site):
        raise UllageError(f"The method {method} cannot {lack}. Use auto.")


def slot_note(representation: Representation, slots: int) -> str:
    if representation is Representation.MOS_FST:
        return f"with starts on a grid of {slots} steps"
    kind = {Representation.MOS_SST: " that start together", Representation.SOS: " of one operation"}
    return within_slots(slots) + kind.get(representation, "")


def search(incumbent: Incumbent, options: SlotOptions, representation: Representation) -> int | None:
    """Returns the fewest slots that gave the best sequence, if there was one."""
    site, run = incumbent.site, incumbent.run
    refuse_if_beyond_slots(site, run.inputs.study.run.method)
    fewest = fewest_slots(site, representation)
    refuse_if_too_large(site, options.slots or fewest, representation)
    if not bound_any_schedule(incumbent):
        return None
    how, counts = _counts(site, options, representation)
    # Only a search that has been through every smaller count may insist that all slots are used.
    covered = fewest - 1

    def attempt(slots: int, cutoff: float | None) -> Attempt:
        nonlocal covered
        run.say(f"Solving with {counted(slots, 'priority slot')}")
        refuse_if_too_large(site, slots, representation)
        every_slot = representation is not Representation.MOS_FST and slots == covered + 1
        covered = slots
        return Decomposition(incumbent, representation, slots, every_slot, run).attempt(cutoff, options.cuts)

    patience = _SOS_PATIENCE if representation is Representation.SOS and how == "additive" else 1
    best_slots, value, slots = None, None, 0
    try:
        for progress in search_slots(attempt, counts, maximise=True, budget=run, patience=patience):
            slots = progress.slots
            if progress.value != value:
                best_slots, value = slots, progress.value
            if progress.bound is not None:
                incumbent.bound(progress.bound, slot_note(representation, slots))
    except UllageError:
        if incumbent.best is None:
            raise
    if incumbent.best is None and how == "direct" and run.seconds_left > 0.5:
        run.explain([Problem(f"No schedule was found {slot_note(representation, slots)}. Allow more slots.")])
    return best_slots


def _counts(site: Site, options: SlotOptions, representation: Representation) -> tuple[str, Iterable[int]]:
    how, slots = options.search, options.slots
    on_grid = representation is Representation.MOS_FST
    if representation is Representation.SOS and slots is None and how in ("automatic", "direct"):
        listed = operations(site)
        rule = sequencing_rule(site, listed, exclusion_graph(site, listed))
        if rule is None:
            raise UllageError(TOO_LARGE.format(method="the sequencing rule of sos"))
        slots = longest_word(site, listed, rule)
    if how == "automatic":
        how = "direct" if slots else "multiplicative" if on_grid else "additive"
    if how == "direct":
        if slots is None:
            raise UllageError(
                "The direct search needs a number of slots. Give one, or choose another search."
            )
        return how, direct(slots)
    first = slots or (_FIRST_GRID if on_grid else fewest_slots(site, representation))
    return how, (additive if how == "additive" else multiplicative)(first)
