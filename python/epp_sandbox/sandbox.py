"""The admin API of a running server."""

import copy
import json
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote, urlencode

from .transport import Json, SandboxError, request

__all__ = ["Json", "Sandbox", "SandboxError"]


def _part(text: str) -> str:
    return quote(text, safe="")


def _query(values: dict[str, object]) -> str:
    return urlencode({key: str(it).lower() if isinstance(it, bool) else it for key, it in values.items()})


class Sandbox:
    """Your client connects to `host` and `port` over TLS, and trusts `ca_file`.

    With several registries, those are the first one's. A call that names a domain goes to the registry
    of its zone, and the clock, `reset` and `diff` are for them all. For any other, use `registry`.
    """

    def __init__(self, data_dir: Path, program: str = "epp-sandbox") -> None:
        ready = json.loads((data_dir / "ready.json").read_text(encoding="utf-8"))
        self.data_dir, self.program = data_dir, program
        self.ca_file: str = ready["ca_file"]
        self._token: str = ready["admin_token"]
        self._registries: dict[str, Json] = ready.get("registries", {})
        self._point_at(ready)

    def _point_at(self, addresses: Json) -> None:
        host, _, port = addresses["epp"].rpartition(":")
        self.host: str = "localhost" if host in ("127.0.0.1", "[::1]") else host.strip("[]")
        self.port = int(port)
        self.admin_url: str = addresses["admin"]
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

    def call(self, method: str, path: str, body: Json | bytes | None = None) -> Json:
        """Any route, by its path below `/api/v1`."""
        return dict(json.loads(request(method, f"{self.admin_url}/api/v1{path}", self._token, body)))

    def _all(self, path: str, **query: object) -> list[Json]:
        items: list[Json] = []
        while True:
            page = self.call("GET", f"{path}?{_query({**query, 'limit': 1000})}")
            items += page["items"]
            if page["next"] is None:
                return items
            query["cursor"] = page["next"]

    def _messages(self, path: str, fields: Json) -> list[Json]:
        return list(self.call("POST", path, fields)["messages"])

    def create_domain(self, name: str, registrar: str = "ClientX", **fields: object) -> list[Json]:
        return self._messages("/domains", {"name": name, "registrar": registrar, **fields})

    def domain(self, name: str, action: str, **fields: object) -> list[Json]:
        """Runs an action such as `urs-lock`, and gives the messages that it queued."""
        return self._messages(f"/domains/{_part(name)}/{_part(action)}", fields)

    def offer(self, name: str, registrar: str = "ClientY") -> str:
        """Makes a domain that can be transferred in at once, and gives its authInfo."""
        return str(self.call("POST", f"/domains/{_part(name)}/offer", {"registrar": registrar})["auth_info"])

    def host_action(self, name: str, action: str, **fields: object) -> list[Json]:
        return self._messages(f"/hosts/{_part(name)}/{_part(action)}", fields)

    def contact(self, contact_id: str, action: str, **fields: object) -> list[Json]:
        return self._messages(f"/contacts/{_part(contact_id)}/{_part(action)}", fields)

    def replay(self, xml: str, registrar: str = "ClientX", apply: bool = False) -> Json:
        """Queues a captured poll response. With `apply`, its object becomes what it shows."""
        return self._messages(f"/registrars/{_part(registrar)}/messages", {"xml": xml, "apply": apply})[0]

    def drop_message(self, message_id: str) -> None:
        """Takes a message out of its queue, without an ack."""
        self.call("DELETE", f"/messages/{_part(message_id)}")

    def fault(self, kind: str, **fields: object) -> Json:
        return self.call("POST", "/faults", {"type": kind, **fields})

    def now(self) -> str:
        return str(self.call("GET", "/clock")["now"])

    def advance(self, by: str) -> str:
        """Moves the clock on by a length such as `45d`, and runs all that falls due."""
        return str(self.call("POST", "/clock/advance", {"by": by})["now"])

    def reset(self) -> None:
        self.call("POST", "/reset", {})

    def delete_registrar(self, registrar: str) -> None:
        """It must sponsor nothing."""
        self.call("DELETE", f"/registrars/{_part(registrar)}")

    def queue(self, registrar: str = "ClientX") -> list[Json]:
        return self._all(f"/registrars/{_part(registrar)}/messages")

    def delivery(self, message_id: str) -> str:
        """`queued`, `delivered` or `acked`."""
        return str(self.call("GET", f"/messages/{_part(message_id)}")["delivery"])

    def transcript(self, **filters: object) -> list[Json]:
        """The filters are `registrar`, `command`, `code`, `object` and `refused`."""
        return self._all("/transcript", **filters)

    def _wait(self, timeout: float, **condition: object) -> Json:
        return self.call("POST", "/wait", {**condition, "timeout": f"{round(timeout * 1000)}ms"})

    def wait_drained(self, registrar: str = "ClientX", timeout: float = 10) -> None:
        self._wait(timeout, drained=registrar)

    def wait_acked(self, message_id: str, timeout: float = 10) -> None:
        self._wait(timeout, acked=message_id)

    def wait_sent(self, timeout: float = 10, **filters: object) -> Json:
        """Gives the response to a command that the transcript's filters match."""
        return dict(self._wait(timeout, sent=filters)["entry"])

    def traffic(self, count: int, seed: int, registrar: str = "ClientX", per_minute: int = 60_000) -> None:
        """Makes registry events, and returns when they are made."""
        plan = {"registrar": registrar, "count": count, "seed": seed, "per_minute": per_minute}
        self.call("POST", "/traffic", plan)
        self._wait(3600, traffic=registrar)
        for it in self._all("/traffic"):
            if it["registrar"] == registrar and it["failure"]:
                raise SandboxError(it["failure"])

    def diff(self, csv: str, registrar: str = "ClientX", zones: Iterable[str] = ()) -> list[Json]:
        """Compares the registrar's own export with the registry, in all zones or in these."""
        query = urlencode({"registrar": registrar, "zone": list(zones)}, doseq=True)
        return list(self.call("POST", f"/diff?{query}", csv.encode())["differences"])
