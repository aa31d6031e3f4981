"""One request to the admin listener."""

import json
import urllib.error
import urllib.request
from typing import Any

Json = dict[str, Any]

# A proxy from the environment would be handed the token.
_opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class SandboxError(Exception):
    """The server refused a call, or a wait ran out. The text says why."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


def request(method: str, url: str, token: str, body: Json | bytes | None = None) -> bytes:
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    headers = {"Authorization": f"Bearer {token}"}
    try:
        with _opener.open(urllib.request.Request(url, data, headers, method=method)) as response:
            return bytes(response.read())
    except urllib.error.HTTPError as refusal:
        try:
            detail = json.load(refusal)["detail"]
        except (ValueError, KeyError):
            detail = f"{url} answered {refusal.code}, which did not come from the admin API"
        raise SandboxError(detail, refusal.code) from None
