"""Starting and stopping a server."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

from .sandbox import Sandbox, SandboxError


def program() -> str:
    """`EPP_SANDBOX_BIN`, or the binary that came in the wheel, or the one on the path."""
    if named := os.environ.get("EPP_SANDBOX_BIN"):
        return named
    for distribution in metadata.distributions(name="epp-sandbox"):
        for file in distribution.files or []:
            if file.name in ("epp-sandbox", "epp-sandbox.exe"):
                return str(Path(str(file.locate())).resolve())
    if found := shutil.which("epp-sandbox"):
        return found
    raise SandboxError("the epp-sandbox program was not found; set EPP_SANDBOX_BIN")


Presets = str | Sequence[str] | None


def listed(preset: Presets) -> list[str]:
    names = [preset] if isinstance(preset, str | os.PathLike) else preset or []
    return [os.fspath(name) for name in names if name]


@contextmanager
def serve(preset: Presets = None, config: str | None = None, demo: bool = True) -> Iterator[Sandbox]:
    """A server in memory and on free ports, with a registry for each preset. `config` is a file's path."""
    # A shell's settings for another sandbox, such as its database, must not reach this one.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("EPP_SANDBOX_")}
    with tempfile.TemporaryDirectory(prefix="epp-sandbox-") as folder, tempfile.TemporaryFile() as log:
        command = [program(), "serve", "--database", "memory", "--data-dir", folder]
        command += ["--epp-listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0"]
        # With a JSON log there would be no banner to wait for.
        command += ["--log-format", "text"]
        command += [word for name in listed(preset) for word in ("--preset", name)]
        command += ["--config", config] if config else []
        command += ["--demo"] if demo else []
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment) as process:
            try:
                # The banner comes once both listeners accept.
                if not (process.stdout and process.stdout.readline()):
                    log.seek(0)
                    raise SandboxError(f"the server did not start: {log.read().decode(errors='replace')}")
                yield Sandbox(Path(folder), command[0])
            finally:
                process.terminate()
