"""A rolling horizon: the work grows in step with the length of the schedule."""

from itertools import count, islice
from random import Random

from ullage.errors import UllageError
from ullage.solving.running.run import Run
from ullage.studies.crude.data import RollingOptions
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.relaxation import bound_any_schedule
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.search.windows import FEEDS_IN_A_WINDOW, mend, roll

_MOST_WINDOWS = 2000


def solve(site: Site, options: RollingOptions, run: Run) -> None:
    """Roll through the horizon, and again with other choices if that ends in a corner."""
    if site.pins or site.frozen:
        raise UllageError("The method rolling cannot keep pins or a frozen time. Use auto.")
    incumbent, draw = Incumbent(site, run), Random(run.seed)
    if not bound_any_schedule(incumbent):
        return
    window = options.window / site.scale.time if options.window else FEEDS_IN_A_WINDOW * site.feed_length
    for attempt in islice(count(1), options.iterations):
        if run.over or incumbent.best:
            return
        run.say(f"Rolling through the horizon (pass {attempt})")
        if schedule := roll(site, max(window, site.horizon / _MOST_WINDOWS), draw, run):
            incumbent.offer_tidied(mend(site, schedule, draw, run), run)
