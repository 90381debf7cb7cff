"""Both modes of cluster.py, on a cluster on loopback that loses a worker midway."""

import csv
import os
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from workers import roles

SCRIPT = Path(__file__).parents[1] / "cluster.py"


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def start(*words):
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, SCRIPT, *map(str, words)], stdout=pipe, stderr=pipe, text=True)


def finish(process, status=0):
    try:
        stdout, stderr = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == status, stderr
    return stdout, stderr


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True, text=True).stdout
    return bool(state) and "Z" not in state


class Trap:
    """A stand-in for the binary, whose first run that is not a split does something else.

    Unless it is told otherwise, it times out on the whole of a file of pigeons, so that parts decide.
    """

    def __init__(self, folder, realsat, action="exec sleep 600", solves_whole=False):
        self.path, self.ids = folder / "trap", folder / "sprung/ids"
        refusal = (
            f'if [ "$1" = input ] && cmp -s input "{folder}/pigeons.smt2"; then\n'
            """echo unknown; echo '{"check.reason-unknown": "timeout"}' >&2; exit\nfi\n"""
        )
        self.path.write_text(
            f'#!/bin/sh\necho "$@" >> "{folder}/calls"\n{"" if solves_whole else refusal}'
            f'if [ "$1" != split ] && mkdir "{folder}/sprung" 2>/dev/null; then\n'
            f'echo $PPID $$ > "{self.ids}"; {action}\nfi\nexec "{realsat}" "$@"\n'
        )
        self.path.chmod(0o755)

    def worker_and_child(self):
        wait_until(lambda: self.ids.exists() and self.ids.read_text().endswith("\n"))
        return [int(word) for word in self.ids.read_text().split()]

    def kill_worker(self, client):
        worker, child = self.worker_and_child()
        assert worker in client.run(os.getpid).values()
        os.kill(worker, signal.SIGKILL)
        wait_until(lambda: not is_running(child))


def pigeons(folder, count, holes):
    text = "".join(f"(declare-const p{p}-{h} Bool)" for p in range(count) for h in range(holes))
    for p in range(count):
        text += f"(assert (or {' '.join(f'p{p}-{h}' for h in range(holes))}))"
    for a, b in combinations(range(count), 2):
        text += "".join(f"(assert (not (and p{a}-{h} p{b}-{h})))" for h in range(holes))
    path = folder / "pigeons.smt2"
    path.write_text(text + "(check-sat)")
    return path


def on(client, binary):
    client.wait_for_workers(2, timeout=60)
    return ["--scheduler", client.scheduler.address, "--realsat", binary]


def test_a_campaign_survives_a_lost_worker_and_resumes(client, realsat, tmp_path):
    (tmp_path / "=f").mkdir()
    for n in range(6):
        (tmp_path / f"=f/{n}.smt2").write_text(
            f"(declare-const x Real)(assert (< (* x x) {n - 2}))(check-sat)"
        )
    trap, table = Trap(tmp_path, realsat), tmp_path / "out/runs.csv"
    words = [tmp_path / "=f", "--out", table.parent]
    process = start("bench", *words, *on(client, trap.path), "--", "--vary", "seed=1,2")
    trap.kill_worker(client)
    assert "virtual best" in finish(process)[0]

    def runs():
        return sorted((r["file"], r["setting"], r["answer"]) for r in csv.DictReader(table.open()))

    expected = [(f"'=f/{n}.smt2", f"seed={s}", "sat" if n > 2 else "unsat") for n in range(6) for s in (1, 2)]
    assert runs() == expected
    whole = table.read_bytes()
    table.write_bytes(whole[:-20])
    finish(start("bench", *words, *on(client, realsat), "--", "--vary", "seed=1,2"))
    assert runs() == expected and table.read_bytes().startswith(whole[: whole.rindex(b"\n", 0, -1)])
    subprocess.run([realsat, "bench", *words, "--vary", "seed=1,2"], check=True)
    assert runs() == expected
    assert "colour" in finish(start("bench", *words, *on(client, realsat), "--", "--colour"), status=2)[1]


def test_a_lost_part_runs_again_and_slow_parts_are_split(client, realsat, tmp_path):
    trap = Trap(tmp_path, realsat)
    process = start("solve", pigeons(tmp_path, 9, 8), "--parts", 2, "--slice", 0.01, *on(client, trap.path))
    trap.kill_worker(client)
    stdout, stderr = finish(process)
    assert stdout == "unsat\n" and " 0 split again" not in stderr and " 0 cancelled" in stderr


def test_the_first_model_cancels_the_rest(client, realsat, tmp_path):
    trap, path = Trap(tmp_path, realsat), tmp_path / "disc.smt2"
    path.write_text("(declare-const x Real)(assert (= (* x x) 4))(check-sat)")
    stdout, _ = finish(start("solve", path, "--parts", 2, *on(client, trap.path), "--", "--model"))
    assert stdout.startswith("sat\n") and "2.0" in stdout
    child = trap.worker_and_child()[1]
    wait_until(lambda: not is_running(child))


def test_one_crashed_part_forbids_unsat(client, realsat, tmp_path):
    trap = Trap(tmp_path, realsat, "exit 101")
    stdout, stderr = finish(start("solve", pigeons(tmp_path, 9, 8), *on(client, trap.path)))
    assert stdout == "unknown\n" and "status 101" in stderr


def test_a_run_on_the_whole_answers_while_another_hangs(client, realsat, tmp_path):
    trap, path = Trap(tmp_path, realsat, solves_whole=True), pigeons(tmp_path, 4, 3)
    path.write_text(f'(echo "(check-sat)"){path.read_text()}(get-model)(reset)(check-sat)')
    assert finish(start("solve", path, *on(client, trap.path)))[0] == "unsat\n"
    assert "split" not in (tmp_path / "calls").read_text()


def test_workers_differ_and_keep_to_the_given_flags():
    all_flags = [tuple(role.flags) for role in roles(128, [])]
    assert all_flags[0] == () and len(set(all_flags)) == 128
    assert [role.flags for role in roles(3, ["--engine", "mcsat"])] == [[], ["--seed=1"], ["--seed=2"]]
    assert len(roles(8, ["--engine=mcsat", "--seed=3"])) == 1


def test_the_timeout_ends_a_part_that_hangs(client, realsat, tmp_path):
    trap = Trap(tmp_path, realsat)
    process = start("solve", pigeons(tmp_path, 3, 2), "--timeout", 2, *on(client, trap.path))
    assert finish(process)[0] == "unknown\n"


def test_the_default_is_a_local_cluster(realsat, tmp_path):
    assert finish(start("solve", pigeons(tmp_path, 4, 4), "--workers", 1, "--realsat", realsat))[0] == "sat\n"


def test_sigterm_stops_the_solvers_and_takes_the_binary_away(client, realsat, tmp_path):
    def plugins():
        return client.run_on_scheduler(lambda dask_scheduler: set(dask_scheduler.worker_plugins))

    trap, before = Trap(tmp_path, realsat), plugins()
    process = start("solve", pigeons(tmp_path, 9, 8), *on(client, trap.path))
    child = trap.worker_and_child()[1]
    assert plugins() > before
    process.terminate()
    finish(process, status=128 + signal.SIGTERM)
    wait_until(lambda: not is_running(child) and plugins() == before)


def test_the_timeout_holds_when_a_worker_hangs(client, realsat, tmp_path):
    trap = Trap(tmp_path, realsat)
    process = start("solve", pigeons(tmp_path, 9, 8), "--timeout", 6, *on(client, trap.path))
    worker = trap.worker_and_child()[0]
    assert worker in client.run(os.getpid).values()
    os.kill(worker, signal.SIGSTOP)
    try:
        assert finish(process)[0] == "unknown\n"
    finally:
        os.kill(worker, signal.SIGCONT)


@pytest.mark.parametrize("loss", [signal.SIGSTOP, signal.SIGKILL])
def test_the_timeout_holds_when_the_scheduler_is_lost(realsat, tmp_path, loss):
    code = (
        "from distributed import LocalCluster\n"
        "c = LocalCluster(host='127.0.0.1', n_workers=0, dashboard_address=None)\n"
        "print(c.scheduler_address, flush=True); input()"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", code], stdin=pipe, stdout=pipe, text=True) as scheduler:
        try:
            where = ["--scheduler", scheduler.stdout.readline().strip(), "--realsat", realsat]
            process = start("solve", pigeons(tmp_path, 3, 2), "--timeout", 4, *where)
            assert "waiting for workers" in process.stderr.readline()
            scheduler.send_signal(loss)
            stdout, stderr = process.communicate(timeout=25)
        finally:
            scheduler.kill()
    assert stdout == "unknown\n" or loss == signal.SIGKILL and "scheduler was lost" in stderr


def test_late_workers_count_for_the_number_of_parts(realsat, tmp_path):
    spy = Trap(tmp_path, realsat, ":").path
    with LocalCluster(host="127.0.0.1", n_workers=0, threads_per_worker=1, dashboard_address=None) as cluster:
        where = ["--scheduler", cluster.scheduler_address, "--realsat", spy]
        process = start("solve", pigeons(tmp_path, 3, 2), *where)
        assert "waiting for workers" in process.stderr.readline()
        cluster.scale(2)
        assert finish(process)[0] == "unsat\n"
    assert "split input --parts=4 " in (tmp_path / "calls").read_text()
