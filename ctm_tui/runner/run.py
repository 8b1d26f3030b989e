"""One session being run by this process: it owns the folder and keeps it up to date."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from ctm_tui.analysis.discovery import Catalog
from ctm_tui.analysis.slices import carried_on, work_in_slices
from ctm_tui.core.tasks import Task
from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure
from ctm_tui.runner import budget, slurm
from ctm_tui.runner.cluster import Cluster
from ctm_tui.runner.jobs import Jobs
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.placement import ClusterError
from ctm_tui.runner.pool import Pool
from ctm_tui.runner.reporter import Reporter
from ctm_tui.runner.rounds import Round, next_round
from ctm_tui.runner.workload import check_memory
from ctm_tui.store.description import editions_of
from ctm_tui.store.files import remove, writing
from ctm_tui.store.lock import BusyError, Lock
from ctm_tui.store.outcome import Outcome, report_files
from ctm_tui.store.session import CHECKPOINTS, DESCRIPTIONS, UNREADABLE, Session, State, Status

CHECKPOINT_SECONDS = 3.0
_SLICE_SECONDS = 0.1
_POLL_SECONDS = 0.2
_STOP_SECONDS = 0.6


class Run:
    """Starts at once, on the threads of `pool` or else on the cluster at `scheduler`."""

    def __init__(
        self, session: Session, catalog: Catalog, pool: Pool, scheduler: str | None = None
    ) -> None:
        self.session, self.scheduler = session, scheduler
        self.ledger = Ledger(session, catalog)
        if not self.ledger.plugin:
            raise CtmError(self.ledger.obstacle)
        self._plugin = self.ledger.plugin
        results = check_memory(self.ledger.loads, remote=bool(scheduler))
        self._slurm = slurm.share(scheduler)
        address = self._slurm.address if self._slurm else scheduler
        self._cluster = Cluster(address, self._plugin) if address else None
        self.repairs: list[str] = []
        try:
            self._take_over()
        except BaseException:
            self._leave_slurm()
            raise
        self._reporter = Reporter(self.ledger)
        self._began, self._earlier_seconds = time.monotonic(), self.ledger.status.seconds
        self._done_before = self.ledger.progress * self.ledger.seconds
        self._pace_from: tuple[float, float] | None = None
        self._ending: tuple[State, str] | None = None
        self._final: Status | None = None
        self._wake, self._ended = threading.Event(), threading.Event()
        self._saved_revisions = list(self.ledger.revisions)
        self._round: Round | None = None
        self._expected = 0.0
        self._jobs = self._cluster or Jobs(
            pool, self.ledger, self._slices, self._conclude, self._fail
        )
        if self._cluster:
            self._cluster.take_on(self.ledger, self._prepared, self._conclude, self._fail)
        budget.PROCESS.enter(self._jobs, results)
        threading.Thread(target=self._keep, name="keeper", daemon=True).start()

    def pause(self) -> None:
        """Begin to stop. `wait` returns once the work is saved."""
        self._end("paused", "")

    def wait(self, seconds: float | None = None) -> bool:
        return self._ended.wait(seconds)

    def status(self) -> Status:
        if self._final:
            return self._final
        now, done = time.monotonic(), self.ledger.progress * self.ledger.seconds
        whole = max(self.ledger.seconds, self._expected)
        # The pace is taken from the first result on, which leaves out compiling and connecting.
        if not self._pace_from and done > self._done_before:
            self._pace_from = now, done
        left = None
        if self._pace_from and done > self._pace_from[1] and now > self._pace_from[0] + 0.5:
            left = (whole - done) * (now - self._pace_from[0]) / (done - self._pace_from[1])
        progress, message = done / whole, self._cluster.remark if self._cluster else ""
        if self.ledger.description.request.until and not self._expected:
            left, message = None, message or "first round towards the goal"
        return Status("running", progress, message, self._earlier_seconds + now - self._began, left)

    def outcome(self) -> Outcome:
        return self._reporter.outcome(self.status(), self.repairs)

    def _take_over(self) -> None:
        session, ledger = self.session, self.ledger
        with writing(session.folder):
            self._lock = Lock(session.folder)
            try:
                session.clear_pause_request()
                if session.read_description({}) != ledger.description:
                    raise BusyError("Another process has just changed this session. Try again.")
                ledger.read()
                ledger.saved_reports = None
                for name, fault in ledger.faults.items():
                    if fault.startswith(UNREADABLE):
                        raise CtmError(f"{name} is {fault}. Nothing was changed; try again.")
                for name, fault in ledger.faults.items():
                    if fault == "damaged":
                        session.set_aside(name)
                    kept = " and has been kept in damaged/" if fault == "damaged" else ""
                    self.repairs.append(f"{name} was {fault}{kept}. Only what it held is redone.")
                if self._note_edition() or ledger.faults.keys() & DESCRIPTIONS:
                    session.write_description(ledger.description)
                self._write_status(replace(ledger.status, state="running", message=""))
            except BaseException:
                self._lock.release()
                raise

    def _note_edition(self) -> bool:
        """True if other code than before is about to work on the session."""
        ledger, before = self.ledger, self.ledger.description
        if ledger.complete:
            return False

        def with_edition(known: list[str], edition: str) -> list[str]:
            # Format 1 knew only the part before the +: the plugin's own file.
            if {edition, edition.partition("+")[0]} & set(known):
                return known
            return [*known, edition] if any(ledger.revisions) else [edition]

        ledger.description = replace(
            before,
            plugin_editions=with_edition(before.plugin_editions, self._plugin.edition),
            part_editions=editions_of(
                ledger.parts, lambda part: with_edition(before.editions_by(part), part.edition)
            ),
        )
        return ledger.description != before

    def _prepared(self, point: int, tasks: list[Task]) -> list[Task]:
        """A new task carries on from where a shorter run left it, if it can."""
        analysis, params, first = self._plugin.analysis, self.ledger.loads[point].params, tasks[0]
        for before, earlier in () if first.state else self.ledger.shorter_runs(point):
            if first.index in earlier and (
                on := carried_on(analysis, before, params, earlier[first.index])
            ):
                return [on]
        return tasks

    def _slices(
        self, point: int, tasks: list[Task], stopping: Callable[[], bool]
    ) -> Iterator[list[Task]]:
        analysis, params = self._plugin.analysis, self.ledger.loads[point].params
        tasks = self._prepared(point, tasks)
        yield from work_in_slices(analysis, params, tasks, _SLICE_SECONDS, stopping)

    def _conclude(self) -> None:
        ledger, final = self.ledger, self._reporter.final(self._plugin)
        if ledger.description.request.until:
            following = next_round(ledger, self._plugin, final.reports, remote=bool(self._cluster))
            self._round = following
            if not following.last:
                self._wake.set()
                return
        ledger.saved_reports = final
        self._end("done", "")

    def _take_round(self) -> None:
        """The description is saved before any of the work that it asks for."""
        if following := self._round:
            self._round = None
            self.session.write_description(following.description)
            self.ledger.enlarge(following.description, following.loads)
            self._expected = following.expected
            if not following.last:
                self._jobs.begin()

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, ClusterError):
            self._end("paused", str(error))
        elif isinstance(error, CtmError):
            self._end("failed", str(error))
        else:
            self._end(
                "failed",
                f"A task of {self._plugin.name} failed:"
                f" {describe_failure(error, self._plugin.path)}",
            )

    def _end(self, state: State, message: str) -> None:
        self._ending = self._ending or (state, message)
        self._wake.set()

    def _keep(self) -> None:
        """The only thread that writes. It calls no plugin and no terminal, which could stall it."""
        final = Status("failed")
        try:
            self._jobs.begin()
            with writing(self.session.folder):
                due = time.monotonic() + CHECKPOINT_SECONDS
                while not self._ending:
                    self._wake.wait(_POLL_SECONDS)
                    self._wake.clear()
                    self._take_round()
                    status = self.status()
                    if self.session.pause_requested():
                        self.pause()
                    elif self._slurm and self._slurm.trouble:
                        self._end("paused", self._slurm.trouble)
                    elif time.monotonic() >= due:
                        due = time.monotonic() + CHECKPOINT_SECONDS
                        self._save(status)
                self._jobs.stop(_STOP_SECONDS)
                self._take_round()
                state, message = self._ending
                final = replace(self.status(), state=state, message=message, seconds_left=None)
                final = replace(final, progress=1.0) if state == "done" else final
                self._save(final)
        except Exception as error:
            self._jobs.stop(0)
            cause = (
                error
                if isinstance(error, CtmError)
                else f"Saving failed: {describe_failure(error)}."
            )
            final = replace(
                self.session.read_status({}),
                state="paused",
                message=f"{cause} The last checkpoint stands.",
                seconds_left=None,
            )
            with suppress(OSError, BusyError):
                self.session.write_status(final)
        finally:
            budget.PROCESS.leave(self._jobs)
            self._lock.release()
            self._leave_slurm()
            self._final = final
            self._ended.set()
            if self._cluster and not self._slurm:
                self._cluster.close()

    def _leave_slurm(self) -> None:
        """Before the run counts as ended, so that no job outlives the command."""
        if self._slurm and self._cluster:
            self._cluster.close()
            self._slurm.leave()

    def _save(self, status: Status) -> None:
        if self.session.scratch:
            return
        revisions = list(self.ledger.revisions)
        if revisions != self._saved_revisions:
            self.ledger.checkpoints.write(*self.ledger.take_changes())
            self._saved_revisions = revisions
        saved = self.ledger.saved_reports if status.state == "done" else None
        report = saved.write(self.session) if saved else None
        if saved:
            self.ledger.forget_shorter_runs()
        self._write_status(status, [report.name] if report else [])
        self.ledger.checkpoints.prune()
        for path in report_files(self.session) if report else ():
            if path != report:
                remove(path)

    def _write_status(self, status: Status, reports: list[str] | None = None) -> None:
        files = [f"{CHECKPOINTS}/{name}" for name in self.ledger.checkpoints.names]
        self.session.write_status(replace(status, files=files + (reports or [])))
