"""The operator's side of change requests, tokens, launch applications and maintenance."""

from .client import Client
from .transport import Json


class Extensions(Client):
    def change_requests(self, **filters: object) -> list[Json]:
        """The filters are `registrar` and `status`."""
        return self._all("GET /change-requests", **filters)

    def approve_change_request(self, request_id: str, **fields: object) -> Json:
        return self._ask("POST /change-requests/{id}/approve", request_id, body=fields)

    def reject_change_request(self, request_id: str, **fields: object) -> Json:
        return self._ask("POST /change-requests/{id}/reject", request_id, body=fields)

    def tokens(self) -> list[Json]:
        return self._all("GET /tokens")

    def add_token(self, name: str, token: str) -> None:
        self._ask("POST /tokens", body={"name": name, "token": token})

    def remove_token(self, name: str) -> None:
        self._ask("DELETE /tokens/{name}", name)

    def applications(self) -> list[Json]:
        return self._all("GET /applications")

    def set_application_status(self, application_id: str, status: str, **fields: object) -> list[Json]:
        return self._messages(
            "POST /applications/{id}/status", application_id, body={"status": status, **fields}
        )

    def maintenance(self) -> list[Json]:
        return self._all("GET /maintenance")

    def add_maintenance(self, start: str, end: str, **fields: object) -> str:
        """Announces an event, and gives its id. With `outage=True`, EPP is down meanwhile."""
        return str(self._ask("POST /maintenance", body={"start": start, "end": end, **fields})["id"])

    def change_maintenance(self, event_id: str, **fields: object) -> Json:
        return self._ask("PATCH /maintenance/{id}", event_id, body=fields)

    def remove_maintenance(self, event_id: str) -> None:
        self._ask("DELETE /maintenance/{id}", event_id)
