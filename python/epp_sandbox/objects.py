"""Domains, hosts and contacts. A `kind` is one of those three words, in the singular."""

from collections.abc import Iterable

from .client import Client
from .transport import Json


class Objects(Client):
    def objects(self, kind: str, **filters: object) -> list[Json]:
        """The filters are `registrar` and `q`."""
        return self._all("GET /{kind}s", kind, **filters)

    def read(self, kind: str, name: str) -> Json:
        """One object, with its authInfo."""
        return self._ask("GET /{kind}s/{name}", kind, name, query={"auth_info": True})

    def history(self, kind: str, name: str) -> list[Json]:
        return self._all("GET /{kind}s/{name}/history", kind, name)

    def create(self, kind: str, /, **fields: object) -> list[Json]:
        return self._messages("POST /{kind}s", kind, body=fields)

    def create_domain(self, name: str, registrar: str = "ClientX", **fields: object) -> list[Json]:
        return self.create("domain", name=name, registrar=registrar, **fields)

    def create_host(self, name: str, registrar: str = "ClientX", **fields: object) -> list[Json]:
        return self.create("host", name=name, registrar=registrar, **fields)

    def create_contact(self, contact_id: str, registrar: str = "ClientX", **fields: object) -> list[Json]:
        return self.create("contact", id=contact_id, registrar=registrar, **fields)

    def offer(self, name: str, registrar: str = "ClientY") -> str:
        """Makes a domain that can be transferred in at once, and gives its authInfo."""
        return str(self._ask("POST /domains/{name}/offer", name, body={"registrar": registrar})["auth_info"])

    def actions(self) -> list[Json]:
        return list(self._ask("GET /actions")["items"])

    def _act(self, kind: str, name: str, action: str, fields: Json) -> list[Json]:
        body = {"as" if field == "as_registrar" else field: value for field, value in fields.items()}
        return self._messages("POST /{kind}s/{name}/{action}", kind, name, action, body=body)

    def domain(self, name: str, action: str, **fields: object) -> list[Json]:
        """Runs an action such as `urs-lock`, and gives the messages that it queued.

        A transfer's field `as` is written `as_registrar`.
        """
        return self._act("domain", name, action, fields)

    def host_action(self, name: str, action: str, **fields: object) -> list[Json]:
        return self._act("host", name, action, fields)

    def contact(self, contact_id: str, action: str, **fields: object) -> list[Json]:
        return self._act("contact", contact_id, action, fields)

    def bulk(self, names: Iterable[str], action: str, **fields: object) -> Json:
        """Runs an action on each of these domains. The outcome of each is under `results`."""
        return self._ask("POST /bulk/domains/{action}", action, body={"names": list(names), **fields})
