"""The released version, installed from the repository's history, to measure against."""

import compileall
import subprocess
import sys
import sysconfig
import tarfile
import venv
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

COMMIT = "6c1227e"
ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Version:
    """A version of cosim: its source tree, and an interpreter in which it is `cosim`."""

    root: Path
    python: Path

    @property
    def cosim(self) -> list[str | Path]:
        """The command `cosim`. It ignores any source tree in the working directory."""
        return [self.python, "-P", "-m", "cosim"]


PRESENT = Version(ROOT, Path(sys.executable))


def released(folder: Path) -> Version:
    """Installs the released version in `folder`, on the same libraries as the present one."""
    root, environment = folder / COMMIT / "source", folder / COMMIT / "venv"
    if not root.exists():
        _check_out(root)
        _install(root, environment)
        # pip has compiled that version, so this one must not pay for compiling either.
        for sources in ("cosim", "controllers"):
            compileall.compile_dir(ROOT / sources, quiet=1)
    return Version(root, environment / "bin" / "python")


def _check_out(root: Path) -> None:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(
            f"This benchmark needs commit {COMMIT}, so a clone with its history. In a shallow "
            "one, run `git fetch --unshallow`."
        )
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(root, filter="data")


def _install(root: Path, environment: Path) -> None:
    venv.create(environment, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(environment)}))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    only_cosim = ["--no-index", "--no-deps", "--no-build-isolation", "--root-user-action=ignore"]
    subprocess.run([*pip, *only_cosim, "--target", packages, root], check=True)
    libraries = [path for path in sys.path if path.endswith(("site-packages", "dist-packages"))]
    (packages / "libraries.pth").write_text("\n".join(libraries))
