"""The longest pause of the window during a run, and how soon it answers Stop, on small and large cases."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise

import ullage
from convert import convert
from known import PUBLIC
from synthetic.batch import synthetic_orders
from target import Custom, Measurement, timed
from ullage_gui.application import settle_in
from windowing import open_window, scratch_folder, wait

_EXAMPLES = (
    *("crude-2", "crude-month", "planning-blending", "planning-fitted", "refinery-small", "refinery-large"),
    *("modes-small", "modes-year", "lube-changeovers", "batch-single-29"),
    *("allocation-small", "allocation-large", "heat-20sp1"),
)
_RUN_SECONDS = 5


def first_run(source: str) -> Measurement:
    """As a user would: start, open, look for two seconds, press Run, and Stop five seconds later."""
    with open_window() as window:
        settle_in(window)
        window.files.open(source)
        wait(2.0)
        ticks = [time.perf_counter()]

        def tick() -> bool:
            ticks.append(time.perf_counter())
            return not window.runs.running

        window.runs.start()
        wait(_RUN_SECONDS, tick)
        window.runs.stop()
        stopping = timed(lambda: wait(20, tick))
        wait(0.1, lambda: not tick())
        pause = max(after - before for before, after in pairwise(ticks))
        result = window.document.result
        has_plan = result is not None and result.plan is not None
    found = f"longest pause {1000 * pause:.0f} ms{'' if has_plan else ', no plan'}"
    return Measurement(found, f"{stopping:.2f}", has_plan and pause <= 0.1 and stopping <= 1)


def _in_a_new_process(make: Callable[[], ullage.Project]) -> Measurement:
    """So that whatever the window loads for its first result counts too."""
    project, path = make(), scratch_folder() / "case.ullage"
    ullage.solve(project, time_limit=0.5)  # compiles the search, if need be
    ullage.save(project, path)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(first_run, str(path)).result()


def targets() -> Iterator[Custom]:
    cases: dict[str, Callable[[], ullage.Project]] = {
        name: partial(ullage.load, f"example:{name}") for name in _EXAMPLES
    }
    cases["500 synthetic orders"] = partial(synthetic_orders, 500, "earliness")
    for path in (PUBLIC / "pooling" / "randstd51.json", PUBLIC / "matches" / "large_scale0.csv"):
        if path.exists():
            cases[path.stem] = partial(convert, path)
    for name, make in cases.items():
        yield Custom(
            f"run and stop {name}", "pauses under 100 ms, Stop in 1 s", partial(_in_a_new_process, make)
        )
