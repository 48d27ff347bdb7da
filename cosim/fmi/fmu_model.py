"""What every model that drives an FMU has in common, in this process or in a child."""

from abc import abstractmethod

from cosim.fmi.log import WARNING
from cosim.fmi.model import Fault, Model
from cosim.fmi.package import Blueprint


class FmuModel(Model):
    """A model that is made from an FMU's blueprint."""

    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(*blueprint.ports())
        self._blueprint = blueprint
        self._failed = False

    def _failure(self, cause: str) -> Fault:
        """Marks the instance as failed, and returns the fault to raise."""
        self._failed = True
        return Fault(cause)

    @abstractmethod
    def _terminate(self) -> None:
        """Terminates the instance if its state allows that. Raises Fault if it goes wrong."""

    def finish(self) -> None:
        """Terminates the FMU as `end_run` does, and frees it."""
        try:
            self.end_run()
        finally:
            self._free()

    def _free(self) -> None:
        """Frees the instance, but keeps the files that it wrote."""
        self.close()

    def end_run(self) -> None:
        """Terminates the FMU, unless it has failed.

        Trouble at this point is a warning if the FMU is another tool's, since every step is done.

        Raises:
            Fault: An FMU that cosim exported failed to terminate, or logged an error meanwhile.
        """
        if self._failed:
            return
        errors_before = self.log.error_count
        try:
            self._terminate()
        except Fault as fault:
            if self._blueprint.exported_by_cosim:
                raise
            self.log.add(f"after its last step, {fault}", WARNING)
        if self._blueprint.exported_by_cosim and self.log.error_count > errors_before:
            raise self._failure("it reported an error at the end of the run")
