"""Runs a session's tasks on Dask workers, from one thread however many they are."""

import asyncio
import importlib.util
import logging
import re
import ssl
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol, Self, runtime_checkable

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner.crashes import CrashError
from ctm_tui.runner.demand import Demand
from ctm_tui.runner.dispatch import DaskError, Dispatcher, Preparer
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.placement import ClusterError

_CONNECT_SECONDS, _ANSWER_SECONDS, _CLOSE_SECONDS = 5, 30, 2
_SURVEY_SECONDS = 0.5
_TICK_SECONDS = 0.05
_LAST_FETCH_SECONDS = 0.4


@runtime_checkable
class DaskCluster(Protocol):
    """Such as a `SLURMCluster` that a script has made."""

    security: Any

    @property
    def scheduler_address(self) -> str: ...


class Address(str):
    """A scheduler's address, with the certificates for it that Dask's configuration lacks."""

    security: Any

    def __new__(cls, address: str, security: Any) -> Self:
        made = super().__new__(cls, address)
        made.security = security
        return made


def check_address(address: str) -> str:
    address = address.strip()
    if not re.fullmatch(r"(\w+://)?[\w.\[\]:-]+:[0-9]{1,5}", address):
        raise InputError(
            f"{text.quoted(address)} is not a scheduler's address; write it like tls://HOST:8786."
        )
    if not importlib.util.find_spec("distributed"):
        raise InputError("A cluster needs Dask. Install ctm-tui with its 'cluster' extra.")
    return address


class Cluster:
    """Connects in a thread of its own, so that a silent address holds nothing up.

    Once it has been given its work by `take_on`, it has the `begin` and `stop` of `Jobs`.
    """

    def __init__(self, address: str, plugin: Plugin) -> None:
        self._address, self._plugin = check_address(address), plugin
        self._security = address.security if isinstance(address, Address) else None
        self._client: Any = None
        self._thread = threading.Thread(target=self._live, name="cluster", daemon=True)
        self._more_to_do, self._stopping = threading.Event(), threading.Event()
        self._stopped = threading.Event()
        self.remark = "connecting to the scheduler"

    def take_on(
        self,
        ledger: Ledger,
        prepare: Preparer,
        conclude: Callable[[], None],
        fail: Callable[[BaseException], None],
    ) -> None:
        """`conclude` runs once all tasks are done, and `fail` gets whatever is raised."""
        self._dispatcher = Dispatcher(self._plugin, ledger, prepare)
        self._conclude, self._fail = conclude, fail

    def begin(self) -> None:
        """Take up what the ledger has left to do."""
        self._more_to_do.set()
        if not self._thread.ident:
            self._thread.start()

    def stop(self, seconds: float) -> None:
        """Wait briefly for the latest states."""
        self._stopping.set()
        self._stopped.wait(seconds)

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSE_SECONDS)

    def _live(self) -> None:
        try:
            with _own_log_muted():
                asyncio.run(self._serve())
        except BaseException as error:
            self._fail(error)

    async def _serve(self) -> None:
        # A closing client leaves timers behind, which asyncio would print as errors.
        asyncio.get_running_loop().set_exception_handler(lambda *_: None)
        duties = [asyncio.create_task(duty) for duty in (self._survey(), self._dispatch())]
        while not self._stopping.is_set():
            if broken := next((duty.exception() for duty in duties if duty.done()), None):
                if isinstance(broken, CrashError):
                    broken = await broken.with_cause(self._client)
                self._fail(self._explained(broken))
                break
            await asyncio.sleep(_TICK_SECONDS)
        for duty in duties:
            duty.cancel()
        with suppress(Exception):
            await self._dispatcher.finish(self._client, _LAST_FETCH_SECONDS)
        self._stopped.set()
        await asyncio.wait(duties, timeout=_CLOSE_SECONDS)
        if self._client:
            await _close(self._client)

    async def _connect(self) -> Any:
        from distributed import Client

        client = Client(
            self._address,
            security=self._security,
            timeout=_CONNECT_SECONDS,
            set_as_default=False,
            asynchronous=True,
        )
        try:
            return await client
        except BaseException:  # also when the run stops meanwhile
            await _close(client)
            raise

    async def _survey(self) -> None:
        """Connect, follow the workers as they come and go, and ask for more while work waits."""
        dispatcher = self._dispatcher
        try:
            self._client = await self._connect()
            demand = Demand(self._client)
            while True:
                answer = await asyncio.wait_for(self._client.scheduler.identity(), _ANSWER_SECONDS)
                dispatcher.follow(answer["workers"])
                self.remark = dispatcher.remark
                await asyncio.sleep(2 * _TICK_SECONDS)  # for new workers to be given their share
                await demand.show(*dispatcher.wanted())
                await asyncio.sleep(_SURVEY_SECONDS)
        except CtmError:
            raise
        except Exception as error:
            raise DaskError(error) from None

    async def _dispatch(self) -> None:
        concluded = False
        while True:
            if self._more_to_do.is_set():
                self._more_to_do.clear()
                self._dispatcher.take_up_remaining()
                concluded = False
            if self._client:
                if self._client.status != "running":
                    raise DaskError(ConnectionError())
                self._dispatcher.step(self._client)
            if self._dispatcher.idle and not concluded:
                concluded = True
                threading.Thread(target=self._conclude_or_fail, name="report", daemon=True).start()
            await asyncio.sleep(_TICK_SECONDS)

    def _conclude_or_fail(self) -> None:
        try:
            self._conclude()
        except BaseException as error:
            self._fail(error)

    def _explained(self, error: BaseException) -> BaseException:
        if not isinstance(error, DaskError):
            return error
        cause, remedy = error.args[0], "Resume when it is back, or without --scheduler."
        if not self._client:
            return ClusterError(f"The scheduler at {self._address} {_why_unreached(cause, remedy)}")
        if isinstance(cause, OSError) or self._client.status != "running":
            return ClusterError(f"The scheduler at {self._address} was lost. {remedy}")
        words = text.printable(f"{type(cause).__name__}: {cause}")[:200]
        return ClusterError(
            f"The cluster could not run a task ({words}). Check that the scheduler and its workers"
            " have this version of ctm-tui and enough memory, then resume."
        )


def _why_unreached(error: BaseException, remedy: str) -> str:
    settings = "Check distributed.comm.tls in Dask's configuration, then resume."
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, FileNotFoundError | PermissionError):
            return f"needs a certificate, whose files cannot be read. {settings}"
        if isinstance(cause, ssl.SSLError):
            return f"and this machine do not accept each other's certificates. {settings}"
        if "ssl_context" in str(cause):
            return f"needs a certificate, and none is set. {settings}"
        if "encryption required" in str(cause):
            return "has no TLS, which Dask's configuration requires. Give a tls:// address."
        cause = cause.__cause__ or cause.__context__
    return f"cannot be reached. {remedy}"


@contextmanager
def _own_log_muted() -> Iterator[None]:
    """Drops what Dask logs from this thread alone. The run tells of its troubles in its status."""
    own = threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != own

    importlib.import_module("distributed")  # which sets up the handlers
    handlers = list(logging.getLogger("distributed").handlers)
    for handler in handlers:
        handler.addFilter(from_elsewhere)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(from_elsewhere)


async def _close(client: Any) -> None:
    """A client that is collected in any other state prints a warning."""
    try:
        with suppress(Exception):
            await client.close(timeout=_CLOSE_SECONDS)
    finally:
        client.status = "closed"
