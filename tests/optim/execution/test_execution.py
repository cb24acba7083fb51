"""Real clusters and real processes, all on this machine's loopback address."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

from tideworth import studies
from tideworth.optim.search.objectives import ModelMeasure
from tideworth.studies import InputError, Runner

SMALL = {
    "uncertainty.samples": 8192,
    "sensitivity.samples": 1024,
    "robust.samples": 32,
    "robust.check_samples": 512,
}


@pytest.fixture
def distributed():
    return pytest.importorskip("distributed")


@pytest.fixture
def own_cluster(distributed):
    from tideworth.optim.execution.cluster import _local

    with _local(2) as cluster:
        yield cluster


@pytest.mark.slow
def test_the_same_numbers_on_one_and_two_workers(warness, distributed):
    case = warness.changed(SMALL)
    alone = studies.run(case).to_dict()
    for workers in (1, 2):
        assert studies.run(case, runner=Runner(workers=workers)).to_dict() == alone


@pytest.mark.slow
def test_sweeps_and_batches_of_sites_on_the_users_own_scheduler(cli, own_cluster):
    layout = ["layout", "headland", "--set", "layout.effort=0.3"]
    for command in (
        ["sweep", "fromveur"],
        ["compare", "fromveur", "cozumel"],
        ["site", "estuary"],
        layout,
    ):
        before = own_cluster.scheduler.transition_counter
        assert (
            cli(*command, "--json", "--scheduler", own_cluster.scheduler_address).json
            == cli(*command, "--json").json
        )
        assert own_cluster.scheduler.transition_counter > before


def test_a_local_cluster_listens_on_loopback_alone(own_cluster):
    import psutil

    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    listening = {c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}


@pytest.mark.slow
def test_a_worker_killed_in_mid_run_loses_nothing(warness, own_cluster):
    case, killed = warness.changed({"uncertainty.samples": 400_000}), []

    def kill_one(name, done, total):
        if done == 3:
            killed.append(own_cluster.workers[0].pid)
            os.kill(killed[0], signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)

    found = studies.uncertainty(
        case, runner=Runner(progress=kill_one, scheduler=own_cluster.scheduler_address)
    )
    assert killed
    assert found.to_dict() == studies.uncertainty(case).to_dict()


@pytest.mark.parametrize(
    ("command", "setting", "kept"),
    [
        ("uncertainty", "uncertainty.samples=600000", "*.npz"),
        ("optimise", "search.method=optuna", "*.journal"),
    ],
)
@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_result(cli, tmp_path, command, setting, kept):
    words = [
        command,
        "fall-of-warness",
        "--set",
        setting,
        "--set",
        "design.foundation=gravity",
        "--json",
    ]
    process = subprocess.Popen(
        [sys.executable, "-m", "tideworth.studies", *words, "--resume", "kept"],
        stdout=subprocess.PIPE,
    )
    while (
        process.poll() is None
        and sum(path.stat().st_size for path in tmp_path.glob(f"kept/{kept}")) < 60_000
    ):
        time.sleep(0.005)
    process.kill()
    assert process.communicate()[0] == b""  # it had not finished
    assert cli(*words, "--resume", "kept").json == cli(*words).json
    refused = cli(*words, "--resume", "kept", "--set", "site.depth_m=50")
    assert (
        refused.status,
        "has changed since this study was saved (site.depth_m)" in refused.err,
    ) == (2, True)


def test_finished_chunks_are_not_done_again_and_damaged_ones_are(warness, tmp_path):
    first, started = studies.uncertainty(warness, runner=Runner(resume=tmp_path)), []
    next(tmp_path.glob("*-3.npz")).write_bytes(b"cut short")
    again = studies.uncertainty(
        warness, runner=Runner(resume=tmp_path, progress=lambda *report: started.append(report))
    )
    assert started == [("Monte Carlo", 15, 16), ("Monte Carlo", 16, 16)]
    assert again.to_dict() == first.to_dict()
    assert json.loads((tmp_path / "study.json").read_text())["format"] == 1


def test_a_changed_file_is_a_changed_case(tmp_path, case_of, tide):
    def study(days):
        tide(days=days).rename("speed_m_s").rename_axis("time").to_csv(tmp_path / "flow.csv")
        studies.uncertainty(case_of(tmp_path / "flow.csv"), runner=Runner(resume=tmp_path / "kept"))

    study(20)
    with pytest.raises(InputError, match=r"has changed .*resource\.file"):
        study(21)


def test_trials_in_a_database_spare_the_model(warness, tmp_path, monkeypatch):
    case = warness.changed(
        {"search.method": "optuna", "search.trials": 50, "design.foundation": "floating"}
    )
    runner, calls, real = (
        Runner(storage=f"sqlite:///{tmp_path}/trials.db"),
        [],
        ModelMeasure.__call__,
    )
    monkeypatch.setattr(
        ModelMeasure,
        "__call__",
        lambda self, inputs: calls.append(len(inputs["design.turbines"])) or real(self, inputs),
    )
    first, first_calls = studies.optimise(case, runner=runner).to_dict(), sum(calls)
    assert studies.optimise(case, runner=runner).to_dict() == first
    assert sum(calls) == 2 * first_calls - 50 + 10  # a generation is recalled, and ten checked
    with pytest.raises(InputError, match="has since changed"):
        studies.optimise(case.changed({"site.depth_m": 50}), runner=runner)


@pytest.mark.slow
def test_a_closed_port_is_a_clear_error(cli, distributed):
    with socket.socket() as held:  # bound and never listening, so it is closed and no one else's
        held.bind(("127.0.0.1", 0))
        outcome = cli(
            "uncertainty", "fromveur", "--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}"
        )
    assert (outcome.status, "no Dask scheduler answers" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("command", "setting"),
    [
        ("uncertainty", "uncertainty.samples=100000001"),
        ("sensitivity", "sensitivity.samples=1048576"),
    ],
)
def test_too_many_samples_are_refused_before_any_is_drawn(cli, monkeypatch, command, setting):
    monkeypatch.setattr(Runner, "map_arrays", lambda *_: pytest.fail("sampling began"))
    outcome = cli(command, "fromveur", "--set", setting)
    assert (outcome.status, "100,000,000" in outcome.err) == (2, True)


def test_evaluate_loads_no_slow_library_and_starts_nothing():
    script = (
        "import sys; from tideworth.studies.cli import main; main(['evaluate', 'fromveur']);"
        "slow = {'scipy', 'matplotlib', 'chaospy', 'SALib', 'optuna', 'pyomo', 'xarray', 'dask'};"
        "sys.exit(', '.join(slow & set(sys.modules)) or 0)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""
    )


@pytest.mark.slow
def test_the_benchmark_reports_every_figure(cli):
    found = cli("benchmark", "--quick", "--json").json
    assert {"LCoE", "LCoH"} <= {row["evaluation"] for row in found["evaluations"]}
    assert len(found["studies"]) == 8
    assert {"Search, zoom", "Screen, 2 sites"} <= {row["study"] for row in found["studies"]}
    assert {"format", "version", "command", "machine", "peak_memory_mb", "warnings"} <= set(found)
    assert {"per_cpu_second", "times_sam", "in_lcoe_evaluations"} <= set(found["evaluations"][0])
    assert {"study", "seconds"} <= set(found["studies"][0])
