"""Calling a route, which is named as the OpenAPI description has it."""

import json
import re
from urllib.parse import quote, urlencode

from .transport import Json, request

File = str | bytes


def _spelt(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def locate(route: str, *ids: str, **query: object) -> tuple[str, str]:
    """The method and the path. `ids` fill the braces of a route such as `GET /zones/{name}`."""
    (method, template), left = route.split(" "), iter(ids)
    path = re.sub(r"\{\w+\}", lambda _: quote(str(next(left)), safe=""), template)
    given = urlencode({name: _spelt(it) for name, it in query.items() if it is not None}, doseq=True)
    return method, f"{path}?{given}" if given else path


class Client:
    admin_url: str
    _token: str

    def call(self, method: str, path: str, body: Json | bytes | None = None) -> Json:
        """Any route, by its path below `/api/v1`."""
        return dict(json.loads(request(method, f"{self.admin_url}/api/v1{path}", self._token, body)))

    def _ask(
        self, route: str, /, *ids: str, body: Json | File | None = None, query: Json | None = None
    ) -> Json:
        sent = body.encode() if isinstance(body, str) else body
        return self.call(*locate(route, *ids, **(query or {})), sent)

    def _messages(self, route: str, /, *ids: str, body: Json) -> list[Json]:
        return list(self._ask(route, *ids, body=body)["messages"])

    def _text(self, route: str, /, *ids: str) -> str:
        method, path = locate(route, *ids)
        return request(method, f"{self.admin_url}/api/v1{path}", self._token).decode()

    def _all(self, route: str, /, *ids: str, **query: object) -> list[Json]:
        items: list[Json] = []
        while True:
            page = self._ask(route, *ids, query={**query, "limit": 1000})
            items += page["items"]
            if page["next"] is None:
                return items
            query["cursor"] = page["next"]
