import csv
import json
import multiprocessing
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest

import ullage
from allocation_cases import plant, task, unit
from ullage.sweeps import cluster
from ullage.sweeps.findings import sweep_findings
from ullage.sweeps.points import Job, solve_job
from ullage.sweeps.processes import PROCESS_NAME
from ullage.sweeps.quantities import find_quantity
from ullage.sweeps.sweep import Sweep, spaced

# One reactor: a batch of 50 kg for each m³, every two hours.
WORKS = plant([unit("R-1.a", volume=4)], [task("React", volume=2, minutes=100, temperature=80)])


def sweep(number, values, change="value", project=WORKS):
    """`descent` needs no solver engine, so workers start quickly."""
    study = project.studies[0]
    if study.kind == "allocation":
        study = study.but(run=study.run.but(method="descent", options={"restarts": 0}))
    return Sweep(project, study, find_quantity(project, study, number), change, values)


def objectives(points):
    return {point.value: point.objective for point in points}


def sweep_processes():
    return [each for each in multiprocessing.active_children() if each.name == PROCESS_NAME]


def test_values_are_spaced_without_noise():
    assert spaced(-0.1, 0.3, 5) == [-0.1, 0, 0.1, 0.2, 0.3]
    assert sweep("max_series", spaced(1, 3, 7)).values == [1, 2, 3]


def test_a_row_a_column_and_one_entry_can_be_changed():
    crude = ullage.load("example:crude-1")

    def cargoes(*arguments):
        made = sweep(*arguments, project=crude)
        return made.project_at(made.values[0]).studies[0].cargoes

    assert [cargo.arrival for cargo in cargoes("cargoes.arrival", [1], "add")] == [1, 5]
    assert [cargo.arrival for cargo in cargoes("vessel 2.Arrival", [6])] == [0, 6]
    assert [cargo.amount for cargo in cargoes("cargoes.content", [-10], "percent")] == [900, 900]
    assert [cargo.amount for cargo in cargoes("cargoes.content.B", [50], "add")] == [1000, 1050]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("R-1.a.size", [1]), "Choose from: R-1.a.volume"),
        (("R-1.a.volume", [0, 1]), "cannot reach 0. R-1.a: Volume"),
        (("React.pressure", [1], "add"), "is empty"),
        (("max_series", [float("nan")]), "finite"),
    ],
)
def test_a_sweep_that_cannot_be_done_is_refused_at_once(arguments, words):
    with pytest.raises(ullage.UllageError, match=words):
        sweep(*arguments)


def test_a_value_with_no_plan_is_a_result_like_any_other():
    made = sweep("React.temperature", [50, 250, 150])
    points = list(made.run(threading.Event(), workers=2))
    assert objectives(points) == {50: 100, 150: 100, 250: None}
    findings = sweep_findings(made, points)
    last = findings.tables[0].rows[-1]
    assert last["status"] == "infeasible"
    assert "250 °C" in last["note"]
    assert [mark.x for mark in findings.chart.marks] == [250]
    assert not sweep_processes()


def test_a_run_that_fails_is_reported():
    assert solve_job(Job(1, b"{}")).status == "failed"


def test_a_killed_process_loses_nothing():
    points = []
    for point in sweep("R-1.a.volume", [2, 4, 6]).run(threading.Event(), workers=1):
        points.append(point)
        if len(points) == 1:
            (process,) = sweep_processes()
            process.kill()
            process.join()
    assert objectives(points) == {2: 50, 4: 100, 6: 150}


def test_stop_keeps_what_has_ended_and_leaves_no_process():
    stop, points = threading.Event(), []
    for point in sweep("R-1.a.volume", [2, 4, 6]).run(stop, workers=1):
        points.append(point)
        stop.set()
    assert objectives(points) == {2: 50}
    assert not sweep_processes()


@pytest.fixture
def distributed(tmp_path, monkeypatch):
    """On Windows dask waits until the clock reads the same five times, which Wine's finer clock never does."""
    dask = pytest.importorskip("distributed")
    if sys.platform == "win32" and sys.version_info < (3, 13):
        monkeypatch.setattr(dask.metrics.time.__self__, "base_timer", lambda: int(64 * time.time()) / 64)
        ticking = "import time\ntime.time = lambda fine=time.time: int(64 * fine()) / 64\n"
        (tmp_path / "sitecustomize.py").write_text(ticking)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=";")
    return dask


@pytest.fixture
def local_cluster(distributed):
    # By default it gives up on a worker that takes more than 15 s to start again.
    patient = pytest.importorskip("dask.config").set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patient, distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=60,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:  # fmt: skip
        yield started


def slow_sweep(values):
    """Each run uses its whole second, so that there is always one under way."""
    made = sweep("R-1.a.volume", values)
    return replace(made, study=made.study.but(run=made.study.run.but(time_limit=1, options={})))


def test_a_cluster_that_loses_its_worker_finishes_the_sweep(local_cluster):
    points = []
    for point in slow_sweep([2, 4, 6]).run(threading.Event(), cluster=local_cluster.scheduler_address):
        points.append(point)
        if len(points) == 1:
            pid = local_cluster.workers[0].pid
            next(each for each in multiprocessing.active_children() if each.pid == pid).kill()
    assert objectives(points) == {2: 50, 4: 100, 6: 150}


def test_a_cluster_that_closes_leaves_the_finished_runs(local_cluster, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    points, failure = [], ""
    try:
        for point in slow_sweep(range(1, 200)).run(
            threading.Event(), cluster=local_cluster.scheduler_address
        ):
            points.append(point)
            if len(points) == 1:
                local_cluster.close()
    except ullage.UllageError as error:
        failure = str(error)
    assert points[0].objective == 25 * points[0].value
    assert "cluster" in (failure or points[-1].note)


def test_an_address_with_no_cluster_is_named(distributed, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(ullage.UllageError, match=f"No dask cluster answers at {address}"):
            list(sweep("max_series", [1]).run(threading.Event(), cluster=address))


def test_the_command_writes_a_table(tmp_path):
    source, out = tmp_path / "works.ullage", tmp_path / "runs.csv"
    ullage.save(replace(WORKS, studies=(sweep("max_series", [1]).study,)), source)

    def command(*arguments):
        line = [sys.executable, "-m", "ullage_gui", "sweep", str(source), *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    ran = command(
        "--vary",
        "batch_units.volume",
        "--as",
        "percent",
        "--from",
        -50,
        "--to",
        50,
        "--steps",
        3,
        "--out",
        out,
    )
    assert ran.returncode == 0, ran.stderr
    with out.open(encoding="utf-8-sig") as file:
        rows = [
            (row["Batch units: Volume, change (%)"], row["Throughput (kg/h)"]) for row in csv.DictReader(file)
        ]
    assert rows == [("-50", "50"), ("0", "100"), ("50", "150")]

    ran = command(
        "--risk", "React.temperature", "--from", 210, "--to", 220, "--chance", 100, "--samples", 4, "--json"
    )
    assert [(row["where"], row["share"]) for row in json.loads(ran.stdout)["tables"]["places"]] == [
        ("R-1.a", 100)
    ]

    ran = command("--vary", "max_series")
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "--from and --to" in ran.stderr
