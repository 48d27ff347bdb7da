"""Runs an FMU in a child process, so that its crash or hang cannot take the master along."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from cosim.child_process import GRACE, cause_of_death
from cosim.errors import InputError
from cosim.fmi.fmu_model import FmuModel
from cosim.fmi.host import STRETCH, Call, Guest, Host, HostEnded
from cosim.fmi.log import WARNING
from cosim.fmi.model import Array, Fault, ParameterValue, Transfer
from cosim.fmi.package import Blueprint
from cosim.fmi.sharing import with_own_library
from cosim.fmi.stretch import Link, Places, Stretch
from cosim.working_directory import WorkingDirectory

_GRACE = GRACE
_START_UP = 60.0  # s, at least, for Python to start and for the FMU to load


class Isolated(FmuModel):
    """An FMU in a child process. Each use has a new process and a new working directory.

    A step is handed over together with its inputs and the request for its outputs. Only reading
    those waits, so several children step at the same time. There is one reader at a time.

    Args:
        backend: What drives the FMU in the child: "fmpy" or "pyfmi".
        timeout: Seconds that the master waits for an answer.
        host: The process to share with other FMUs. By default it has its own.
    """

    def __init__(
        self, blueprint: Blueprint, backend: str, timeout: float, host: Host | None = None
    ) -> None:
        super().__init__(blueprint)
        self._backend, self._timeout, self.host = backend, timeout, host or Host()
        self._directory: WorkingDirectory | None = None
        self._reset()

    def _reset(self) -> None:
        self._guest: Guest | None = None
        self._queued: list[Call] = []
        self._writers = 0
        self._started = self._failed = False

    def launch(self) -> None:
        """Starts the child process, without waiting for it."""
        self._guest = self._guest or self.host.join(self)

    def _submit(self, call: Call, timeout: float) -> None:
        """Hands over the queued calls and this one."""
        assert self._guest, "the model is not open"
        calls, self._queued = self._queued, []
        calls.append(call)
        self._guest.timeout = timeout
        self.host.submit(self._guest, calls)

    def _receive(self) -> Any:
        """Returns the result of the last call."""
        assert self._guest, "the model is not open"
        try:
            kind, content = self.host.answer(self._guest)
        except HostEnded as ending:
            raise self._blame(ending) from None
        if kind == "done":
            return content
        if kind == "refusal":
            self._failed = True
            raise InputError(content)
        raise self._failure(content)

    def _blame(self, ending: HostEnded) -> Fault:
        """Returns the fault of the FMU that ended the process, which may be another."""
        culprit = cast(Isolated, ending.culprit.model)
        hurried = ending.culprit.timeout < culprit._timeout
        fault = culprit._failure(cause_of_death(ending.how, ending.culprit.timeout, hurried))
        fault.culprit = culprit
        return fault

    def _call(self, *call: Any) -> None:
        self._submit(call, self._timeout)
        self._receive()

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU in the child, sets the parameters and enters initialisation."""
        self.launch()
        assert self._guest
        self._guest.name, blueprint = name, self._blueprint
        if any(other._blueprint.library == blueprint.library for other in self._earlier()):
            blueprint = with_own_library(blueprint, self._guest.number)
        self._directory = self._directory or WorkingDirectory()
        make = ("make", blueprint, self._backend, str(self._directory.path))
        self._submit(make, max(self._timeout, _START_UP))
        self._receive()
        self._call("open", name, dict(parameters), stop_time, start_time)

    def _earlier(self) -> list["Isolated"]:
        """Returns the FMUs that were in the process before this one."""
        models = [cast(Isolated, guest.model) for guest in self.host.guests.values()]
        return models[: models.index(self)]

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that queues these inputs from `buffer` for the next request."""
        number = self._writers
        self._writers += 1
        self._queued.append(("add_writer", list(variables)))
        return lambda: self._queued.append(("write", number, buffer.tolist()))

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that waits for these variables, and puts them into `buffer`."""
        guest = self._guest
        assert guest, "the model is not open"
        self._queued.append(("set_reader", list(variables)))

        def read() -> None:
            if not guest.is_due:
                self._submit(("read",), self._timeout)
            buffer[:] = self._receive()

        return read

    def start(self) -> None:
        """Leaves initialisation."""
        self._call("start")
        self._started = True

    def step(self, time: float, length: float) -> None:
        """Hands a step over. Its outputs must be read before the next."""
        self._submit(("step", time, length), self._timeout)

    def hurry(self) -> None:
        """Gives the call under way a short grace. Later calls have their whole timeout again."""
        if self._guest and self._guest.is_due:
            self._guest.timeout = min(self._guest.timeout, _GRACE)

    def finish(self) -> None:
        """Terminates the FMU. The last of a process frees them all, as freeing often crashes."""
        if not self._guest:
            return
        try:
            self.end_run()
        finally:
            self._guest.has_finished = True
            guests = list(self.host.guests.values())
            for guest in guests if all(guest.has_finished for guest in guests) else ():
                cast(Isolated, guest.model)._free()

    def _terminate(self) -> None:
        if not (self._started and self._guest):
            return
        self._started = False
        try:
            if self._guest.is_due:  # a step whose outputs were never read
                self._receive()
            self._queued = []
            self._call("end_run")
        except Fault as fault:
            if fault.culprit in (None, self):
                raise

    def _free(self) -> None:
        """Lets the child terminate and free its FMU, each within the timeout, and leaves it."""
        guest, host = self._guest, self.host
        if not guest:
            return
        try:
            with suppress(Fault):  # `finish` reports these, and a failed model has said its cause
                if not self._failed:
                    self._terminate()
            if self._directory and not host.ending and not guest.is_due:
                self._queued = []
                self._call("close")
        except Fault as fault:
            self.log.add(f"as it was freed, {fault}", WARNING)
        finally:
            self._reset()
            host.leave(guest)
        if self._directory and host.ending and host.ending.culprit is not guest:
            self.log.add(
                f"its process was ended by {host.ending.culprit.name}, so the files that it writes "
                'may be incomplete. With isolate = "alone", an FMU has a process to itself',
                WARNING,
            )
        for name in self._directory.changed_links() if self._directory else ():
            self.log.add(
                f"{name} changed during the run, and is not among the files copied for the FMU. "
                "If the FMU writes it, remove it, or else parallel runs will share it",
                WARNING,
            )

    def written_files(self) -> dict[str, Path]:
        """Returns the files that are new or changed in the FMU's working directory."""
        return self._directory.written_files() if self._directory else {}

    def close(self) -> None:
        """Frees the FMU if that is still due, and removes its working directory."""
        try:
            self._free()
        finally:
            if self._directory:
                self._directory.close()
            self._directory = None


class Team:
    """Started FMUs of one host, which can take a stretch of ticks in one request.

    Args:
        links: The FMUs in the master's order.
        given: The places of the values that the master gives for each tick.
        step: Seconds a tick.
        width: How many values the master has.
        capacity: The most ticks in a stretch.
    """

    def __init__(
        self, links: Mapping[Isolated, Link], given: Places, step: float, width: int, capacity: int
    ) -> None:
        self._models = list(links)
        self._guests = [cast(Guest, model._guest) for model in links]
        first = self._models[0]
        self.stretch = Stretch(first.host.folder / STRETCH, width, capacity)
        numbered = dict(zip((guest.number for guest in self._guests), links.values(), strict=True))
        self._unsent: list[Call] = [("form_team", numbered, given, step, width)]

    def run(self, ticks: range) -> tuple[int, Fault | None] | None:
        """Takes the ticks, or fewer, and returns as `Exchange.run`. Each FMU has stepped before."""
        for model, guest in zip(self._models, self._guests, strict=True):
            guest.timeout, guest.is_due = model._timeout, True
        self._models[0]._queued += self._unsent
        self._unsent = []
        try:
            self._models[0]._submit(("run_stretch", ticks), self._models[0]._timeout)
            failure = self._models[0]._receive()
        except Fault as fault:  # it names its culprit
            return 0, fault
        finally:
            for guest in self._guests:
                guest.is_due = False
        if failure is None:
            return None
        position, cause = failure
        return position, None if cause is None else self._models[position]._failure(cause)
