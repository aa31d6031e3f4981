"""A running server, and where it is reached. Its calls are in a file for each subject."""

import copy
import json
from pathlib import Path

from .extensions import Extensions
from .logs import Logs
from .objects import Objects
from .registrars import Registrars
from .runs import Runs
from .state import State
from .transport import Json, SandboxError
from .watching import Watching
from .zones import Zones

__all__ = ["Json", "Sandbox", "SandboxError"]


class Sandbox(Objects, Registrars, Zones, State, Watching, Extensions, Runs, Logs):
    """Your client connects to `host` and `port` over TLS, and trusts `ca_file`.

    With several registries, those are the first one's. A call that names a domain goes to the registry
    of its zone, and the clock, `reset` and `diff` are for them all. For any other, use `registry`.
    """

    def __init__(self, data_dir: Path, program: str = "epp-sandbox") -> None:
        ready = json.loads((data_dir / "ready.json").read_text(encoding="utf-8"))
        self.data_dir, self.program = data_dir, program
        self.ca_file: str = ready["ca_file"]
        self._token = ready["admin_token"]
        self._registries: dict[str, Json] = ready.get("registries", {})
        self._point_at(ready)

    def _point_at(self, addresses: Json) -> None:
        host, _, port = addresses["epp"].rpartition(":")
        self.host: str = "localhost" if host in ("127.0.0.1", "[::1]") else host.strip("[]")
        self.port = int(port)
        self.admin_url = addresses["admin"]
        self.rdap_url: str | None = addresses.get("rdap")

    @property
    def registries(self) -> list[str]:
        """Their names. A registry is named after its preset."""
        return list(self._registries)

    def registry(self, name: str) -> "Sandbox":
        """One of its registries, with its own `port`."""
        if name not in self._registries:
            raise SandboxError(f"there is no registry {name}; there is {', '.join(self._registries)}")
        one = copy.copy(self)
        one._registries = {name: self._registries[name]}
        one._point_at(self._registries[name])
        return one
