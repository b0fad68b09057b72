"""Threads, signals, forks and executors."""

import _thread
import multiprocessing
import pickle
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

import cedent

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


def test_a_question_is_asked_by_its_name():
    problem = cedent.example("cheung")
    asked = cedent.ask("frontier", problem, points=2)
    assert asked.to_dict() == cedent.frontier(problem, points=2).to_dict()
    with pytest.raises(cedent.InvalidInput, match="`points`"):
        cedent.ask("frontier", problem, pionts=2)
    dearer = {"premium.loading": 0.9}
    asked = cedent.ask("solve", problem, set=dearer)
    assert asked.to_dict() == cedent.solve(problem, set=dearer).to_dict()


def test_a_fit_is_asked_by_its_name_and_is_no_law():
    problem = cedent.Problem(claims=[1.5**i for i in range(30)])
    fits = cedent.ask("fit", problem, family="lognormal")
    assert fits.to_dict() == cedent.fit(problem, family="lognormal").to_dict()
    with pytest.raises(cedent.InvalidInput, match="`best`"):
        cedent.Problem(claims=fits)


@cedent.distortion
def hazard(survival, power=0.6):
    return survival**power


def spread(problem, executor):
    vary = {"premium.power": [0.5, 0.7, 0.9], "criterion.level": [0.9, 2.0]}
    return (
        cedent.sweep(problem, vary, executor=executor).to_dict(),
        cedent.solve(problem, bootstrap=12, seed=5, executor=executor).to_dict(),
    )


@pytest.fixture
def problem(tables, losses):
    return cedent.Problem(tables, claims=losses, premium=hazard)


def test_threads_and_processes_give_what_one_process_gives(problem):
    expected = spread(problem, None)
    with ThreadPoolExecutor(3) as threads:
        assert spread(problem, threads) == expected
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as processes:
        assert spread(problem, processes) == expected


def listening():
    """The addresses on which this process and its children accept connections."""
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in family for socket in process.net_connections()]
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def test_a_dask_cluster_gives_what_one_process_gives(problem, tmp_path):
    # Defined here, it cannot be imported by a worker, as with a function in a notebook.
    @cedent.distortion
    def local(survival, power=0.6):
        return survival**power

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster) as client:
        assert listening() == {"127.0.0.1"}
        posed = problem.set(premium=local)
        assert spread(posed, client.get_executor()) == spread(posed, None)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 18


def test_another_thread_runs_while_solving():
    """The simulation would take minutes, and only a Python thread can end it."""
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        cedent.simulate(cedent.example("hipp-vogt"), paths=20_000_000)


def test_ctrl_c_leaves_the_points_so_far(tables):
    def interrupt(task, done, total):
        raise KeyboardInterrupt

    with pytest.raises(cedent.Stopped) as raised:
        cedent.sweep(tables, {"premium.loading": [0.5] * 20_000}, progress=interrupt)
    result = raised.value.result
    assert result.stopped and "stopped" in result.warnings[0]
    assert {point.status for point in result.points} == {"optimal", "not-reached"}


def test_progress_ends_at_the_total(tables):
    heard = []
    cedent.sweep(tables, {"claims.mu": range(7)}, progress=lambda *at: heard.append(at))
    assert heard[-1] == ("sweeping", 7, 7)


# Left alone, each takes many times the half second after which it is stopped.
LONG_RUNS = {
    "one solve": "solve(**fine)",
    "one solve on the caller's thread": "solve(example(), set=many)",
    "a sweep": "sweep(example('per-claim'), {'premium.loading': [0.5] * 100_000})",
    "a simulation": "simulate(example('per-claim'), paths=20_000_000)",
    "a plug-in": "solve(example(), premium=lambda z: time.sleep(0.05) or 2 * z.mean())",
}


@posix_only
@pytest.mark.parametrize("name", LONG_RUNS)
def test_ctrl_c_stops_the_work_itself(name):
    program = f"""
        import signal, time
        from cedent import example, simulate, solve, sweep
        fine = dict(
            claims={{"kind": "gamma", "shape": 0.1, "scale": 0.3}},
            frequency={{"kind": "poisson", "mean": 0.5}},
            premium={{"kind": "gini", "weight": 0.3}},
            criterion={{"kind": "value-at-risk", "level": 0.95}},
        )
        models = [{{"kind": "gamma", "shape": 1 + i / 9, "scale": 1e6}} for i in range(40)]
        many = {{"ambiguity.models": models, "criterion": {{"kind": "expectile", "level": 0.9}}}}
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            print(flush=True)
            {LONG_RUNS[name]}
            print("finished before the signal")
        except KeyboardInterrupt:
            before = time.process_time()
            time.sleep(0.5)
            print("working" if time.process_time() - before > 0.1 else "stopped")
            print(solve(example()).status)
    """
    words = [sys.executable, "-c", textwrap.dedent(program)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0].split() == ["stopped", "optimal"]
        finally:
            child.kill()


def threads_after(call):
    """How many threads a fresh interpreter gains by the call."""
    program = f"""
        import psutil, cedent
        before = psutil.Process().num_threads()
        cedent.{call}.to_dict()
        print(psutil.Process().num_threads() - before)
    """
    return int(subprocess.check_output([sys.executable, "-c", textwrap.dedent(program)]))


def test_a_small_solve_starts_no_thread():
    assert threads_after("solve(cedent.example())") == 0
    assert threads_after("solve(cedent.example(), claims=[1.0, 2.0, 7.0])") > 0


def sweep_in(problem):
    return cedent.sweep(problem, {"premium.power": [0.5, 0.7]}).to_dict()


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own(problem):
    expected = sweep_in(problem)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(sweep_in, (problem,)).get(timeout=60) == expected


def test_a_pickled_result_reports_no_other_figures(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text("Loss\n11\n23\n47\n95\n130\n")
    criterion = cedent.criteria.TailValueAtRisk(0.7)
    best = cedent.solve(claims=path, premium=cedent.premiums.ExpectedValue(4), criterion=criterion)
    stored = pickle.dumps(best)
    assert pickle.loads(stored).report(tmp_path / "same.html").exists()
    path.write_text("Loss\n11\n23\n47\n95\n930\n")
    with pytest.raises(cedent.InvalidInput, match="has changed"):
        pickle.loads(stored).report(tmp_path / "other.html")
