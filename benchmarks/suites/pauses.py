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
from ullage_gui.shell.application import settle_in
from ullage_gui.shell.window import MainWindow
from windowing import open_window, scratch_folder, wait

_EXAMPLES = (
    *("crude-2", "crude-month", "planning-blending", "planning-fitted", "refinery-small", "refinery-large"),
    *("modes-small", "modes-year", "lube-changeovers", "batch-single-29"),
    *("allocation-small", "allocation-large", "heat-20sp1"),
)


def first_run(source: str, every_tab: bool) -> Measurement:
    """As a user would: start, open, look for two seconds, press Run, and Stop a few seconds later."""
    with open_window() as window:
        settle_in(window)
        window.files.open(source)
        wait(2.0)
        runs = {}
        for title in window.workspace.titles if every_tab else ["Flowsheet"]:
            window.workspace.show_page(title)
            wait(0.5)
            runs[title] = _run_and_stop(window, 3 if every_tab else 5)
        result = window.document.result
        has_plan = result is not None and result.plan is not None
    worst = max(runs, key=runs.__getitem__)
    pause, stopping = runs[worst][0], max(seconds for _, seconds in runs.values())
    found = (
        f"longest pause {1000 * pause:.0f} ms" + f", from {worst}" * every_tab + ", no plan" * (not has_plan)
    )
    return Measurement(found, f"{stopping:.2f}", has_plan and pause <= 0.1 and stopping <= 1)


def _run_and_stop(window: MainWindow, seconds: float) -> tuple[float, float]:
    """The longest gap in a 5 ms timer from Run until the result is painted, and the time that Stop takes."""
    ticks = [time.perf_counter()]

    def tick() -> bool:
        ticks.append(time.perf_counter())
        return not window.runs.running

    window.runs.start()
    wait(seconds, tick)
    window.runs.stop()
    stopping = timed(lambda: wait(20, tick))
    wait(0.1, lambda: not tick())
    return max(after - before for before, after in pairwise(ticks)), stopping


def _in_a_new_process(make: Callable[[], ullage.Project], every_tab: bool = False) -> Measurement:
    """So that whatever the window loads for its first result counts too."""
    project, path = make(), scratch_folder() / "case.ullage"
    ullage.solve(project, time_limit=0.5)  # compiles the search, if need be
    ullage.save(project, path)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(first_run, str(path), every_tab).result()


def targets() -> Iterator[Custom]:
    cases: dict[str, Callable[[], ullage.Project]] = {
        name: partial(ullage.load, f"example:{name}") for name in _EXAMPLES
    }
    cases["500 synthetic orders"] = partial(synthetic_orders, 500, "earliness")
    for path in (PUBLIC / "pooling" / "randstd51.json", PUBLIC / "matches" / "large_scale0.csv"):
        if path.exists():
            cases[path.stem] = partial(convert, path)
    wanted = "pauses under 100 ms, Stop in 1 s"
    for name, make in cases.items():
        yield Custom(name, wanted, partial(_in_a_new_process, make))
    for name in ("crude-month", "modes-year", "500 synthetic orders"):
        yield Custom(f"{name}, a run from each tab", wanted, partial(_in_a_new_process, cases[name], True))
