"""The admin API of a running server."""

import json
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

Json = dict[str, Any]


class SandboxError(Exception):
    """The server refused a call, or a wait ran out. The text says why."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


def _part(text: str) -> str:
    return quote(text, safe="")


def _query(values: dict[str, object]) -> str:
    return urlencode({key: str(it).lower() if isinstance(it, bool) else it for key, it in values.items()})


class Sandbox:
    """Your client connects to `host` and `port` over TLS, and trusts `ca_file`."""

    def __init__(self, data_dir: Path, program: str = "epp-sandbox") -> None:
        ready = json.loads((data_dir / "ready.json").read_text(encoding="utf-8"))
        self.data_dir, self.program = data_dir, program
        self.host, self.port = "localhost", int(ready["epp"].rpartition(":")[2])
        self.ca_file: str = ready["ca_file"]
        self.admin_url: str = ready["admin"]
        self._token: str = ready["admin_token"]
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, method: str, path: str, body: Json | bytes | None = None) -> Json:
        """Any route, by its path below `/api/v1`."""
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Bearer {self._token}"}
        request = urllib.request.Request(f"{self.admin_url}/api/v1{path}", data, headers, method=method)
        try:
            with self._opener.open(request) as response:
                return dict(json.load(response))
        except urllib.error.HTTPError as refusal:
            raise SandboxError(json.load(refusal)["detail"], refusal.code) from None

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

    def host_action(self, name: str, action: str, **fields: object) -> list[Json]:
        return self._messages(f"/hosts/{_part(name)}/{_part(action)}", fields)

    def contact(self, contact_id: str, action: str, **fields: object) -> list[Json]:
        return self._messages(f"/contacts/{_part(contact_id)}/{_part(action)}", fields)

    def replay(self, xml: str, registrar: str = "ClientX") -> Json:
        """Queues a captured poll response."""
        return self._messages(f"/registrars/{_part(registrar)}/messages", {"xml": xml})[0]

    def fault(self, kind: str, **fields: object) -> Json:
        return self.call("POST", "/faults", {"type": kind, **fields})

    def now(self) -> str:
        return str(self.call("GET", "/clock")["now"])

    def advance(self, by: str) -> str:
        """Moves the clock on by a length such as `45d`, and runs all that falls due."""
        return str(self.call("POST", "/clock/advance", {"by": by})["now"])

    def reset(self) -> None:
        self.call("POST", "/reset", {})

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

    def diff(self, csv: str, registrar: str = "ClientX") -> list[Json]:
        """Compares the registrar's own export with the registry."""
        return list(self.call("POST", f"/diff?registrar={_part(registrar)}", csv.encode())["differences"])
