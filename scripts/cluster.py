#!/usr/bin/env python3
# /// script
# requires-python = ">=3.11"
# dependencies = ["dask[distributed]>=2025.1"]
# ///
"""Run realsat on a Dask cluster: a benchmark campaign, or one hard file.

The binary and the files travel with the tasks, so the workers need no shared file system.
Flags after -- go to `realsat bench`, or to each solver.
"""

import argparse
import csv
import fcntl
import io
import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from workers import roles

try:
    from distributed import Client, Event, Future, KilledWorker, LocalCluster, WorkerPlugin, get_worker, wait
except ImportError:
    sys.exit("error: Dask is missing: pip install 'dask[distributed]'")

# How long a lost scheduler or worker may hold up the end of a command.
CLEANUP_SECONDS = 2
# Workers count as all there once none has joined for so long.
SETTLE_SECONDS = 3


class Failure(Exception):
    """An error to show without a traceback."""


class Signalled(BaseException):
    """Leaves whichever call of Dask is waiting. SIGALRM stands for --timeout."""

    def __init__(self, number: int) -> None:
        self.number = number


def on_signal(number: int, _: object) -> None:
    raise Signalled(number)


class Binary(WorkerPlugin):
    """Puts the binary on each worker, also on those that join later."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content

    def setup(self, worker: Any) -> None:  # noqa: ANN401
        self.path = Path(worker.local_directory, self.name)
        self.path.write_bytes(self.content)
        self.path.chmod(0o755)

    def teardown(self, worker: Any) -> None:  # noqa: ANN401
        self.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Job:
    """What all the tasks of one command share. Its methods run on the workers."""

    name: str  # of the binary, and of the event that stops the tasks
    flags: list[str]

    def run(self, arguments: list[str], folder: str) -> tuple[int, str, str]:
        """Runs realsat until it ends or the job does. Dask itself cannot stop a running task."""
        command = [str(Path(get_worker().local_directory, self.name)), *arguments]
        stop, pipe = Event(self.name), subprocess.PIPE
        # This shell kills its group when its input closes, so also when the worker is killed.
        warden = subprocess.Popen(["/bin/sh", "-c", "read line; kill -s KILL 0"], stdin=pipe, process_group=0)
        with warden:
            child = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=pipe,
                stderr=pipe,
                process_group=warden.pid,
            )
            while True:
                try:
                    stdout, stderr = child.communicate(timeout=0.25)
                    return child.returncode, stdout.decode(errors="replace"), stderr.decode(errors="replace")
                except subprocess.TimeoutExpired:
                    if stop.is_set():
                        child.kill()

    def bench(self, name: str, text: bytes, known: bytes, answers: bytes) -> tuple[bytes, bool]:
        """The runs.csv of one file, and whether the answers name it.

        `realsat bench` resumes from the rows that are known.
        """
        with tempfile.TemporaryDirectory() as folder:
            path, table = Path(folder, "files", name), Path(folder, "runs.csv")
            path.parent.mkdir(parents=True)
            path.write_bytes(text)
            table.write_bytes(known)
            Path(folder, "answers").write_bytes(answers)
            _, _, stderr = self.run(["bench", "files", "--answers=answers", "--out=.", *self.flags], folder)
            if not Path(folder, "report.html").exists():
                raise Failure(stderr.removeprefix("error: ").strip() or f"realsat bench was killed on {name}")
            return table.read_bytes(), "it names none of the files" not in stderr

    def split(self, text: bytes, count: int) -> list[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "input").write_bytes(text)
            status, stdout, stderr = self.run(["split", "input", f"--parts={count}", "--out=."], folder)
            if status != 0 or not stdout:
                raise Failure(stderr.removeprefix("error: ").strip() or "realsat split was killed")
            return [Path(folder, name).read_bytes() for name in stdout.splitlines()]

    def solve(self, text: bytes, seconds: float | None, flags: list[str]) -> tuple[str, str]:
        """The output, and why it is unknown if it is."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "input").write_bytes(text)
            limit = [f"--timeout={seconds}"] if seconds else []
            status, stdout, stderr = self.run(["input", *limit, *flags, *self.flags, "--stats=json"], folder)
        if status == 2:
            raise Failure(stderr.removeprefix("error: ").strip())
        if status != 0:
            return "unknown\n", f"realsat ended with status {status}: {stdout}{stderr}".strip()
        # What the script prints ahead of its check is no part of the answer.
        answer = re.search(r"^(sat|unsat|unknown)$", stdout, re.MULTILINE)
        return stdout[answer.start() if answer else 0 :], json.loads(stderr.splitlines()[-1]).get(
            "check.reason-unknown", ""
        )


@contextmanager
def connected(args: argparse.Namespace, flags: list[str]) -> Iterator[tuple[Client, Job]]:
    """However the command ends, its solvers are stopped and its binary is taken off the workers."""
    job, stack = Job(f"realsat-{uuid.uuid4().hex}", flags), ExitStack()

    def clean_up() -> None:
        with suppress(Exception):
            stack.close()

    try:
        cluster = args.scheduler or stack.enter_context(
            LocalCluster(
                host="127.0.0.1",
                n_workers=args.workers,
                threads_per_worker=1,
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
            )
        )
        client = Client(cluster)
        stack.callback(client.close)
        stack.callback(client.unregister_worker_plugin, job.name)
        stack.callback(Event(job.name, client).set)
        client.register_plugin(Binary(job.name, Path(args.realsat).read_bytes()))
        try:
            yield client, job
        except Exception:
            if client.status != "running":
                raise Failure("the scheduler was lost") from None
            raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        cleanup = threading.Thread(target=clean_up, name="cleanup", daemon=True)
        cleanup.start()
        cleanup.join(CLEANUP_SECONDS)


def finished(tasks: dict[Future, Any]) -> set[Future]:
    """Waits for some of the tasks."""
    return wait(list(tasks), return_when="FIRST_COMPLETED").done


def threads(client: Client) -> int:
    return max(1, sum(client.nthreads().values()))


def awaited_threads(client: Client, args: argparse.Namespace) -> int:
    """A queueing system starts workers late and one by one, so the first count would be too low."""
    present, wanted = len(client.nthreads()), args.workers or 1
    if present < wanted:
        print(f"waiting for workers: {present} of {wanted} are there", file=sys.stderr, flush=True)
        client.wait_for_workers(wanted)
        while not args.workers and present < (present := len(client.nthreads())):
            time.sleep(SETTLE_SECONDS)
    return threads(client)


def progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def named_files(paths: list[Path]) -> dict[str, Path]:
    """The files under the names that `realsat bench` gives them."""
    found: dict[str, Path] = {}
    for given in paths:
        root = given.resolve(strict=True) if given.is_dir() else given.absolute()
        walked = (Path(top, name) for top, _, names in os.walk(root, followlinks=True) for name in names)
        for path in sorted(p for p in walked if p.suffix == ".smt2") if root.is_dir() else [root]:
            name = "/".join(path.parts[-max(2, len(path.relative_to(root).parts)) :])
            name = unicodedata.normalize("NFC", name.strip())
            if found.setdefault(name, path) != path:
                raise Failure(f"{found[name]} and {path} would both be called {name}")
    if not found:
        raise Failure(f"there is no .smt2 file in {paths[0]}")
    return found


def rows_by_file(table: bytes) -> tuple[bytes, dict[str, bytes], int]:
    """The header, each file's rows, and the length of the table without a row that was cut short."""
    whole, row = [], b""
    for line in io.BytesIO(table):
        row += line
        if row.endswith(b"\n") and row.count(b'"') % 2 == 0:
            whole.append(row)
            row = b""
    if row.count(b'"') % 2 == 0 and row.endswith((b",{}", b'}"')):
        whole.append(row + b"\n")
        row = b""
    if b"\n1," in row or whole and not whole[0].startswith(b"version,file,"):
        raise Failure("runs.csv is not a table of realsat bench; choose another --out")
    rows: dict[str, bytes] = {}
    for text in whole[1:]:
        name = next(csv.reader(io.StringIO(text.decode(), newline="")))[1]
        is_guarded = name.startswith("'") and name.lstrip("'").startswith(tuple("=+-@\t\r"))
        rows[name[is_guarded:]] = rows.get(name[is_guarded:], b"") + text
    return b"".join(whole[:1]), rows, len(table) - len(row)


def bench(args: argparse.Namespace, flags: list[str]) -> int:
    left = list(named_files(args.paths).items())[:: args.every][::-1]
    answers = args.answers.read_bytes() if args.answers else b""
    args.out.mkdir(parents=True, exist_ok=True)
    with (args.out / "runs.csv").open("a+b", buffering=0) as table:
        try:
            fcntl.flock(table, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Failure(f"another campaign is writing {table.name}") from None
        except OSError:
            pass  # Some network file systems have no locks.
        table.seek(0)
        header, rows, length = rows_by_file(table.read())
        table.truncate(length)
        if length and os.pread(table.fileno(), 1, length - 1) != b"\n":
            table.write(b"\n")
        tasks: dict[Future, bytes] = {}
        has_answer = False
        with connected(args, flags) as (client, job):
            while left or tasks:
                progress(f"{len(left) + len(tasks)} files left")
                # A short queue keeps a large library out of the scheduler's memory.
                for _ in range(min(len(left), 4 * threads(client) - len(tasks))):
                    name, path = left.pop()
                    known = header + rows.get(name, b"")
                    tasks[client.submit(job.bench, name, path.read_bytes(), known, answers, pure=False)] = (
                        known
                    )
                for task in finished(tasks):
                    result, is_named = task.result()
                    has_answer |= is_named
                    first_line = result[: result.index(b"\n") + 1]
                    table.write(
                        (b"" if header else first_line) + result[len(tasks.pop(task) or first_line) :]
                    )
                    header = first_line
    progress("")
    if args.answers and not has_answer:
        print(f"warning: {args.answers}: it names none of the files", file=sys.stderr)
    return subprocess.run([args.realsat, "bench", "--report", table.name, "--out", args.out]).returncode


@dataclass(frozen=True)
class Task:
    kind: Literal["whole", "split", "part"]
    # The time for a part, or for each of those that a split makes. A run on the whole may have no end.
    seconds: float | None
    text: bytes = b""


def first_check(script: bytes) -> bytes:
    """The script up to the end of its first check."""
    depth = 0
    for token in re.finditer(rb'\|[^|]*\||"[^"]*"|;[^\r\n]*|(\(\s*check-sat)|(\()|(\))', script):
        depth += bool(token[1] or (depth and token[2]))
        if depth and token[3] and not (depth := depth - 1):
            return script[: token.end()]
    return script


class Conquest:
    """Runs on the whole file start at once. When the first of them ends undecided, splitting begins.

    From then on, the open splits and parts cover all that is not refuted.
    """

    def __init__(self, client: Client, job: Job, args: argparse.Namespace) -> None:
        self.client, self.job, self.args = client, job, args
        self.whole = first_check(args.file.read_bytes())
        self.tasks: dict[Future, Task] = {}
        self.refuted = self.resplit = 0
        self.has_split = self.has_gap = False

    def solve(self, task: Task, flags: list[str]) -> None:
        self.tasks[self.client.submit(self.job.solve, task.text, task.seconds, flags, pure=False)] = task

    def split(self, text: bytes, count: int, seconds: float) -> None:
        self.tasks[self.client.submit(self.job.split, text, count, pure=False)] = Task("split", seconds)

    def split_once(self) -> None:
        if not self.has_split:
            self.has_split = True
            self.split(self.whole, self.args.parts or 2 * threads(self.client), self.args.slice)

    def open_parts(self) -> int:
        return sum(task.kind != "whole" for task in self.tasks.values())

    def undecided(self, task: Task, reason: str) -> None:
        if task.kind != "whole" or task.seconds is None:
            print(
                f"{'the whole' if task.kind == 'whole' else 'a part'} is undecided: {reason}", file=sys.stderr
            )
        self.has_gap |= task.kind != "whole"

    def note(self, task: Task, output: str, reason: str) -> str | None:
        """The output for the whole file, if this run gives it."""
        if output.startswith("sat\n") or (task.kind == "whole" and output.startswith("unsat\n")):
            return output
        seconds, limit = task.seconds or 0, 256 * self.args.slice
        if output == "unsat\n":
            self.refuted += 1
        elif task.kind == "part" and (reason == "timeout" or (reason == "memout" and seconds < limit)):
            self.resplit += 1
            self.split(task.text, 4 if len(self.tasks) < threads(self.client) else 2, 2 * seconds)
        else:
            self.undecided(task, reason)
        self.split_once()
        return None

    def run(self) -> str:
        self.solve(Task("whole", None, self.whole), [])
        workers = awaited_threads(self.client, self.args)
        others = roles(workers, self.job.flags)[1:]
        for role in others:
            self.solve(Task("whole", None if role.stays else self.args.slice, self.whole), role.flags)
        if self.args.parts or len(others) + 1 < workers:
            self.split_once()
        while self.tasks:
            progress(f"{len(self.tasks)} tasks open, {self.refuted} parts unsat")
            for future in finished(self.tasks):
                task = self.tasks.pop(future)
                try:
                    result = future.result()
                except KilledWorker:
                    self.undecided(task, "every worker that took it was lost")
                    continue
                if task.kind == "split":
                    for part in result:
                        self.solve(Task("part", task.seconds, part), [])
                elif answer := self.note(task, *result):
                    return answer
            if self.has_split and not self.has_gap and not self.open_parts():
                return "unsat\n"
        return "unknown\n"


def conquer(client: Client, job: Job, args: argparse.Namespace) -> str:
    """The output for the whole file."""
    conquest = Conquest(client, job, args)
    try:
        return conquest.run()
    finally:
        progress("")
        counts = (
            f"{conquest.refuted} unsat, {conquest.resplit} split again, {conquest.open_parts()} cancelled"
        )
        print(f"parts: {counts}", file=sys.stderr)


def solve(args: argparse.Namespace, flags: list[str]) -> int:
    signal.setitimer(signal.ITIMER_REAL, args.timeout or 0)
    try:
        with connected(args, flags) as (client, job):
            answer = conquer(client, job, args)
    except Signalled as signalled:
        if signalled.number != signal.SIGALRM:
            raise
        answer = "unknown\n"
    print(answer, end="", flush=True)
    return 0


def positive(text: str) -> float:
    if not 0 < float(text) < 1e9:
        raise argparse.ArgumentTypeError("expected a positive number")
    return float(text)


def count(text: str) -> int:
    return int(positive(str(int(text))))


def parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--realsat", default="realsat", help="the binary to send (default: from PATH)")
    shared.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")
    text = "the size of a local cluster (default: one a core), or the workers of a scheduler to wait for"
    shared.add_argument("--workers", type=count, help=text)
    top = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    modes = top.add_subparsers(required=True)
    mode = modes.add_parser("bench", parents=[shared], help="many files, into runs.csv and a report")
    mode.add_argument("paths", nargs="+", type=Path, help="files, or folders to search for *.smt2")
    mode.add_argument("--every", type=count, default=1, metavar="N", help="take every Nth file only")
    mode.add_argument("--answers", type=Path, help="as for realsat bench")
    mode.add_argument("--out", type=Path, default=Path("results"), help="the folder (default: results)")
    mode.set_defaults(run=bench)
    mode = modes.add_parser("solve", parents=[shared], help="one hard file")
    mode.add_argument("file", type=Path)
    mode.add_argument("--parts", type=count, help="parts to make at once (default: two a worker, later)")
    mode.add_argument("--slice", type=positive, default=10, help="seconds until a problem is split (10)")
    mode.add_argument("--timeout", type=positive, help="seconds until the answer is unknown")
    mode.set_defaults(run=solve)
    return top


def main() -> int:
    words = sys.argv[1:]
    cut = words.index("--") if "--" in words else len(words)
    args = parser().parse_args(words[:cut])
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
        signal.signal(number, on_signal)
    try:
        if not (binary := shutil.which(args.realsat)):
            raise Failure(f"cannot find '{args.realsat}'; give the binary's path with --realsat")
        args.realsat = binary
        return int(args.run(args, words[cut + 1 :]))
    except (Failure, OSError, KilledWorker) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except Signalled as signalled:
        return 128 + signalled.number


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    if any(thread.name == "cleanup" for thread in threading.enumerate()):
        os._exit(status)  # Dask's exit handlers would wait for what is lost, too.
    sys.exit(status)
