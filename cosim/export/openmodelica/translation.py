"""Has omc turn a model into C sources, and remembers what came of it."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from cosim import files
from cosim.cache import cache_folder, digest
from cosim.errors import InputError, RunError
from cosim.export.cache import exporter_digest
from cosim.export.libraries import STANDARD_LIBRARY, Library
from cosim.export.modelica.frontend import ModelSource
from cosim.export.openmodelica import script
from cosim.export.openmodelica.description import corrected
from cosim.export.openmodelica.messages import causes, read_messages
from cosim.export.openmodelica.program import Omc, cores
from cosim.export.openmodelica.progress import Progress
from cosim.export.openmodelica.repairs import repair_sources
from cosim.export.openmodelica.resources import carried_files, named_files

# omc hands the paths of resources to a shell, and those of C code to CMake.
_SPECIAL_CHARACTER = re.compile(r"""["'`$\\;%#\[\]\n]""")
_OWN_FOLDER = "<folder>"
"""Stands for the folder of the model's files, so that a record holds wherever they lie."""


@dataclass(frozen=True)
class Translation:
    """What omc made of a model with one set of modifiers."""

    description: str
    """The text of modelDescription.xml. It is empty if omc rejected the model."""
    report: str
    """omc's messages."""
    carried: list[str]
    """The files that omc copied into the FMU."""
    named: list[str]
    """The texts in the model that seem to name a file."""
    files_digest: str
    """Of the content of both kinds of file."""


class Translator(ExitStack):
    """Translates one model. The sources last until its `with` block ends."""

    def __init__(
        self, omc: Omc, model: ModelSource, libraries: Sequence[Library], progress: Progress
    ) -> None:
        super().__init__()
        self._omc, self._model, self._progress = omc, model, progress
        own = [Library(root) for root in model.roots]
        self._packages = [*own, *libraries]
        self._own_folder = f"{model.roots[0].parent.as_posix().rstrip('/')}/"
        self._key = [
            *(exporter_digest(), omc.version, model.name, progress.name),
            *(library.digest(library.files()) for library in own),
            *(f"{each.root} {each.digest(each.code_files())}" for each in libraries),
        ]
        self._fresh: dict[str, tuple[Translation, Path]] = {}

    def key(self, modifiers: str) -> str:
        """Returns a digest of all that goes into a translation, but the files that it reads."""
        return digest([*self._key, modifiers])[:32]

    def translation(self, modifiers: str) -> Translation:
        """Returns the translation, from the cache if no file that it read has changed."""
        with suppress(OSError, ValueError, TypeError):
            text = self._record(modifiers).read_text()
            known = Translation(**json.loads(text.replace(_OWN_FOLDER, self._in_json())))
            if known.files_digest == _digest_of([*known.carried, *known.named]):
                return known
        return self._translated(modifiers)[0]

    def sources(self, modifiers: str) -> tuple[Translation, Path]:
        """Returns a new translation and the folder of its FMU, which has no binary yet.

        Raises:
            InputError: omc rejects the model.
        """
        translation, folder = self._translated(modifiers)
        if not translation.description:
            raise self._rejection(translation)
        return translation, folder

    def _record(self, modifiers: str) -> Path:
        return cache_folder() / f"translation-{self.key(modifiers)}.json"

    def _in_json(self) -> str:
        return json.dumps(self._own_folder)[1:-1]

    def _translated(self, modifiers: str) -> tuple[Translation, Path]:
        if modifiers not in self._fresh:
            self._progress.show("translating")
            folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="cosim-")))
            try:
                self._fresh[modifiers] = self._translate(modifiers, folder.resolve())
            except OSError as error:
                raise RunError(f"{self._model.name} cannot be translated: {error}.") from None
            text = json.dumps(asdict(self._fresh[modifiers][0]))
            if self._own_folder != "/":
                text = text.replace(self._in_json(), _OWN_FOLDER)
            with suppress(RunError):
                files.write_text(self._record(modifiers), text)
        return self._fresh[modifiers]

    def _translate(self, modifiers: str, folder: Path) -> tuple[Translation, Path]:
        if _SPECIAL_CHARACTER.search(folder.as_posix()):
            raise RunError(
                f"OpenModelica cannot work in {folder.parent}. Set TMPDIR to a plainer path."
            )
        loaded = list(self._with_plain_paths(folder))

        def as_given(text: str) -> str:
            for copy, library in zip(loaded, self._packages, strict=True):
                text = text.replace(copy.root.parent.as_posix(), library.root.parent.as_posix())
            return text

        work = folder / "work"
        text = script.translation_script(
            [library.top_file for library in loaded],
            self._model.name,
            modifiers,
            self._progress.name,
        )
        files.write_text(work / "export.mos", text)
        command = [str(self._omc.program), f"--numProcs={cores()}", "export.mos"]
        status, output = self._omc.run(command, work)
        if not (work / script.OUTCOME).is_file():
            last_lines = "\n".join(output.strip().splitlines()[-10:])
            raise RunError(f"omc ended with status {status} on {self._model.name}.\n{last_lines}")
        report = as_given((work / script.REPORT).read_text("utf-8", "replace"))
        made = next(work.glob("*.fmutmp"), work)
        failed = any(message.level == "Error" for message in read_messages(report))
        if failed or (work / script.OUTCOME).read_text() != "true":
            return Translation("", report, [], [], _digest_of([])), made
        flat_model = (work / script.FLAT_MODEL).read_text("utf-8", "replace")
        carried = [as_given(file) for file in carried_files(made)]
        named = [as_given(text) for text in named_files(flat_model)]
        repair_sources(made)
        description = corrected(made / "modelDescription.xml", self._model.name, flat_model)
        content = _digest_of([*carried, *named])
        return Translation(description, report, carried, named, content), made

    def _with_plain_paths(self, folder: Path) -> Iterator[Library]:
        """Yields each package, or a copy of it if its path has a character that is not safe."""
        for number, library in enumerate(self._packages):
            if not _SPECIAL_CHARACTER.search(os.path.realpath(library.root).replace(os.sep, "/")):
                yield library
                continue
            place = folder / f"package-{number:03}"
            for file in {*library.files(), *library.data_files()}:
                copy = place / file.relative_to(library.root.parent)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
            yield Library(place / library.root.name)

    def _rejection(self, translation: Translation) -> InputError:
        found = causes(read_messages(translation.report)) or ["omc gives no reason."]
        text = re.sub(rf"{script.ENTRY}:\d+", "parameters", "\n".join(found))
        text = text.replace(script.ENTRY, self._model.name)
        missing = re.search(r"(?:[Cc]lass|Function|Variable|Import of) (\w+)\.\S+ not found", text)
        if missing and missing[1] not in (library.name for library in self._packages):
            name = "the Modelica Standard Library" if missing[1] == STANDARD_LIBRARY else missing[1]
            text += (
                f"\nTo use {name}, list its folder under `libraries` (--library on `cosim build`), "
                "or in MODELICAPATH."
            )
        return InputError(f"OpenModelica rejects {self._model.name}:\n{text}")


def _digest_of(paths: Sequence[str]) -> str:
    """Returns a digest of the files that these texts name. A relative path names none."""
    return digest(
        files.sha256(Path(path)) if Path(path).is_absolute() and os.path.isfile(path) else ""  # noqa: PTH113
        for path in paths
    )
