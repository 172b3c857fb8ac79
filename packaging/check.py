"""Check an installed Ullage on Linux, as a new user with no Python on the path.

It needs Xvfb, xdotool and xclip, for --pictures ImageMagick, and for --root debootstrap and the rights of root.
"""

import argparse
import json
import shutil
import sys
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from workstation import CheckError, Workstation, expect, make_root, screen, wait_for

# Some smaller ones would be proven optimal before any compiled search is used.
EXAMPLES = {
    "production": "production-week",
    "crude": "crude-1",
    "planning": "planning-blending",
    "refinery": "refinery-small",
    "modes": "modes-small",
    "cascade": "lube-01",
    "batch": "batch-paint",
    "allocation": "allocation-large",
    "heat": "heat-20sp1",
}
_FIRST = EXAMPLES["modes"]
"""It has several kernels, so F5 is likely to come while it is still preparing."""
_SOLVED = ("optimal", "feasible")
_TIME_LIMIT = "10"
_PREPARING = "first use"


def _kernels(station: Workstation) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in station.home.rglob("*.nbc")}


def _workers(parent: int) -> list[Path]:
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            is_child = f"\nPPid:\t{parent}\n" in (process / "status").read_text()
            found += (
                [process]
                if is_child and b"multiprocessing-fork" in (process / "cmdline").read_bytes()
                else []
            )
        except OSError:
            continue
    return found


def check_window(station: Workstation, pictures: Path | None) -> str:
    """First use: open a project, see it start to prepare, press F5, save, and read the manual."""
    file = station.home / "Première semaine.ullage"
    station.run("new", file, "--example", _FIRST)
    project = json.loads(file.read_bytes())
    project["studies"][0]["run"]["time_limit"] = float(_TIME_LIMIT)
    file.write_text(json.dumps(project), "utf-8")
    xdotool = partial(station.tool, "xdotool")

    def shown(title: str, what: str) -> str:
        return wait_for(lambda: xdotool("search", "--onlyvisible", "--name", title), what, ullage).split()[0]

    def press(window: str, *keys: str) -> None:
        xdotool("windowraise", window, "windowfocus", "--sync", window, "sleep", "0.5", "key", *keys)

    def photograph(name: str, after: float = 1) -> None:
        if pictures:
            time.sleep(after)
            station.tool("import", "-window", "root", pictures / f"{name}.png")

    def has_compiled() -> bool:
        if _kernels(station):
            return True
        photograph("first-use", after=0)
        return False

    def read_manual() -> str:
        # On the page's heading, where there is no link.
        xdotool("mousemove", "--window", manual, "500", "80", "click", "1")
        press(manual, "ctrl+a", "ctrl+c")
        text = station.tool("xclip", "-out", "-selection", "clipboard")
        return text if len(text) > 1000 else ""

    with station.start(file) as ullage:
        try:
            window = shown("semaine", "the window opened")
            wait_for(has_compiled, "it compiled in the background", ullage)
            workers = _workers(ullage.pid)
            expect(workers, "The window has no process for its solver.")
            press(window, "F5")
            photograph("first-run")
            shown(r"semaine.*\*", "the run ended")
            press(window, "ctrl+s")
            results = wait_for(lambda: json.loads(file.read_bytes()).get("results"), "it saved", ullage)
            expect(results[0].get("plan"), f"The window's run found no plan: {results[0].get('log')}")
            expect(all(worker.exists() for worker in workers), "The solver's process crashed.")
            photograph("result")
            press(window, "F1")
            manual = shown("Ullage manual", "F1 opened the manual")
            page = wait_for(read_manual, "the manual showed a page", ullage)
            photograph("manual")
            press(window, "ctrl+q")
            complaints = ullage.communicate(timeout=60)[1]
            expect(ullage.returncode == 0, f"Quitting gave {ullage.returncode}:\n{complaints}")
        finally:
            ullage.kill()
    return f'ran {_FIRST} in its solver\'s process and saved it; F1 shows "{page.splitlines()[0]}"'


def check_study(station: Workstation, kind: str) -> str:
    output, progress = station.run(
        "solve", f"example:{EXAMPLES[kind]}", "--time-limit", _TIME_LIMIT, "--json"
    )
    result = json.loads(output)
    expect(result["study"] == kind and result["status"] in _SOLVED, f"It ended {result['status']}.")
    expect(result["ending"] != "failed", f"The run failed:\n{progress}")
    return f"{result['status']}, {result['objective']:.6g}{', after compiling' * (_PREPARING in progress)}"


def check_cache(station: Workstation) -> str:
    before = _kernels(station)
    _, progress = station.run("solve", f"example:{_FIRST}", "--time-limit", "5")
    expect(before and _kernels(station) == before and _PREPARING not in progress, "It compiled again.")
    return f"{len(before)} kernels kept, and none compiled by a second solve"


def check_exports(station: Workstation) -> str:
    file = station.home / "exported.ullage"
    station.run("new", file, "--example", EXAMPLES["crude"])
    station.run("solve", file, "--time-limit", _TIME_LIMIT, "--save")
    beginnings = {".xlsx": b"PK", ".pdf": b"%PDF", ".html": b"<", ".png": b"\x89PNG", ".svg": b"<"}
    for suffix, beginning in beginnings.items():
        station.run("export", file, file.with_suffix(suffix))
        expect(file.with_suffix(suffix).read_bytes().startswith(beginning), f"The {suffix} file is not one.")
    expect(zipfile.ZipFile(file.with_suffix(".xlsx")).testzip() is None, "The workbook is damaged.")
    station.run("import", file, file.with_suffix(".xlsx"))
    # This needs pint's own data files.
    file.with_suffix(".csv").write_text("Name,Min level (gal)\nStorage 1,840\n")
    output, _ = station.run("import", file, file.with_suffix(".csv"), "--update")
    expect("from US gal to kbbl" in output, f"It did not convert a unit:\n{output}")
    return f"wrote {', '.join(beginnings)}, read the workbook back, and converted a unit"


def check_sweep(station: Workstation) -> str:
    vary = ("--vary", "Vessel 2.arrival", "--values", "4,4.5", "--time-limit", _TIME_LIMIT)
    output, _ = station.run("sweep", f"example:{EXAMPLES['crude']}", *vary)
    solved = [row for row in output.lower().splitlines() if any(f",{word}," in row for word in _SOLVED)]
    expect(len(solved) == 2, f"Not every run found a plan:\n{output}")
    return "two runs in processes of their own"


def check_log(station: Workstation) -> str:
    """A run goes on when one of its searches fails, so a missing library might show only here."""
    logged = "".join(path.read_text("utf-8") for path in station.home.rglob("ullage.log"))
    expect("Traceback" not in logged, f"It logged a failure:\n{logged[-3000:]}")
    return f"no failure{logged and ', but:'}\n{logged}".strip()


def check(station: Workstation, pictures: Path | None) -> bool:
    steps: dict[str, Callable[[Workstation], str]] = {
        "window": partial(check_window, pictures=pictures),
        **{kind: partial(check_study, kind=kind) for kind in EXAMPLES},
        "cache": check_cache,
        "export": check_exports,
        "sweep": check_sweep,
        "log": check_log,
    }
    failed = 0
    for name, step in steps.items():
        began = time.monotonic()
        try:
            outcome = step(station)
        except CheckError as error:
            outcome, failed = f"FAILED. {error}", failed + 1
        print(f"{name:<11}{time.monotonic() - began:4.0f} s  {outcome}", flush=True)
    print(f"{len(steps) - failed} passed, {failed} failed")
    return not failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ullage", type=Path, help="the application's archive or folder, or an ullage command")
    parser.add_argument(
        "--root", type=Path, help="run inside this bare Debian, which is made if it is missing"
    )
    parser.add_argument("--pictures", type=Path, help="put screenshots in this folder")
    parser.add_argument("--display", type=int, help="the number for its X server; by default a free one")
    wishes = parser.parse_args()
    if not wishes.ullage.exists():
        parser.error(f"{wishes.ullage} does not exist")
    tools = ["Xvfb", "xdotool", "xclip", *["import"] * bool(wishes.pictures)]
    tools += ["debootstrap"] if wishes.root and not wishes.root.exists() else []
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        parser.error(f"install {', '.join(missing)} first")
    if wishes.pictures:
        wishes.pictures.mkdir(parents=True, exist_ok=True)
    try:
        if wishes.root:
            make_root(wishes.root)
        with screen(wishes.display) as display:
            station = Workstation(wishes.ullage.absolute(), wishes.root and wishes.root.resolve(), display)
            if not check(station, wishes.pictures):
                print(f"Its files are left in {station.folder}.")
                return 1
    except CheckError as error:
        parser.error(str(error))
    shutil.rmtree(station.folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
