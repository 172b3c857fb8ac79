"""As `mos`, then each sequence is solved globally and cut off until the gap closes (Mouret 2010, §3.4)."""

import math
from contextlib import suppress

from ullage.slots import Representation
from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.studies.crude.data import SlotOptions
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.slots.decomposition import GAP, Decomposition
from ullage.studies.crude.slots.search import search, slot_note

_SHARE_FOR_ONE_SEQUENCE = 0.05


def solve(site: Site, options: SlotOptions, run: Run) -> None:
    incumbent = Incumbent(site, run)
    slots = search(incumbent, options, Representation.MOS) or options.slots
    if slots and not run.over:
        with suppress(OutOfTime):
            _close_gap(incumbent, slots)


def _close_gap(incumbent: Incumbent, slots: int) -> None:
    run, note = incumbent.run, slot_note(Representation.MOS, slots)
    run.say("Going through the other sequences")
    models = Decomposition(incumbent, Representation.MOS, slots, False, run)
    unsettled = -math.inf
    while not run.over:
        found = models.first_step(incumbent.worth if incumbent.best else None)
        rest = -math.inf if found.bound is None else found.bound
        incumbent.bound(max(incumbent.worth, unsettled, rest), note)
        if found.values is None or rest <= incumbent.worth + GAP * abs(incumbent.worth):
            return
        sequence = models.model.executions(found.values)
        bound = models.exact_bound(sequence, max(1.0, _SHARE_FOR_ONE_SEQUENCE * run.seconds_left))
        if bound is not None:
            unsettled = max(unsettled, min(bound, rest))
        models.cut_off(sequence)
