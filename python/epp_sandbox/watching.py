"""Queues, faults, the transcript, waits and traffic."""

from collections.abc import Iterable

from .client import Client, File
from .transport import Json, SandboxError


class Watching(Client):
    def queue(self, registrar: str = "ClientX") -> list[Json]:
        return self._all("GET /registrars/{id}/messages", registrar)

    def replay(self, xml: str, registrar: str = "ClientX", apply: bool = False) -> Json:
        """Queues a captured poll response. With `apply`, its object becomes what it shows."""
        return self._messages("POST /registrars/{id}/messages", registrar, body={"xml": xml, "apply": apply})[
            0
        ]

    def drop_message(self, message_id: str) -> None:
        """Takes a message out of its queue, without an ack."""
        self._ask("DELETE /messages/{id}", message_id)

    def delivery(self, message_id: str) -> str:
        """`queued`, `delivered` or `acked`."""
        return str(self._ask("GET /messages/{id}", message_id)["delivery"])

    def fault(self, kind: str, **fields: object) -> Json:
        return self._ask("POST /faults", body={"type": kind, **fields})

    def faults(self) -> list[Json]:
        return list(self._ask("GET /faults")["items"])

    def remove_fault(self, fault_id: int) -> None:
        self._ask("DELETE /faults/{id}", str(fault_id))

    def clear_faults(self) -> None:
        self._ask("DELETE /faults")

    def transcript(self, **filters: object) -> list[Json]:
        """The filters are `registrar`, `command`, `code`, `object` and `refused`."""
        return self._all("GET /transcript", **filters)

    def _wait(self, timeout: float, **condition: object) -> Json:
        return self._ask("POST /wait", body={**condition, "timeout": f"{round(timeout * 1000)}ms"})

    def wait_drained(self, registrar: str = "ClientX", timeout: float = 10) -> None:
        self._wait(timeout, drained=registrar)

    def wait_acked(self, message_id: str, timeout: float = 10) -> None:
        self._wait(timeout, acked=message_id)

    def wait_sent(self, timeout: float = 10, **filters: object) -> Json:
        """Gives the response to a command that the transcript's filters match."""
        return dict(self._wait(timeout, sent=filters)["entry"])

    def start_traffic(self, registrar: str = "ClientX", **plan: object) -> Json:
        """Starts registry events that go on in the background."""
        return self._ask("POST /traffic", body={"registrar": registrar, **plan})

    def traffic_progress(self) -> list[Json]:
        return list(self._ask("GET /traffic")["items"])

    def stop_traffic(self, registrar: str = "ClientX") -> None:
        self._ask("DELETE /traffic", query={"registrar": registrar})

    def traffic(self, count: int, seed: int, registrar: str = "ClientX", per_minute: int = 60_000) -> None:
        """Makes registry events, and returns when they are made."""
        self.start_traffic(registrar, count=count, seed=seed, per_minute=per_minute)
        self._wait(3600, traffic=registrar)
        for it in self.traffic_progress():
            if it["registrar"] == registrar and it["failure"]:
                raise SandboxError(it["failure"])

    def diff(self, csv: File, registrar: str = "ClientX", zones: Iterable[str] = ()) -> list[Json]:
        """Compares the registrar's own export with the registry, in all zones or in these."""
        query = {"registrar": registrar, "zone": list(zones)}
        return list(self._ask("POST /diff", body=csv, query=query)["differences"])
