"""Zones: their rules, prices and lists, and what is published for them."""

from .client import Client, File
from .transport import Json


class Zones(Client):
    def zones(self) -> list[Json]:
        return list(self._ask("GET /zones")["items"])

    def zone(self, name: str) -> Json:
        return self._ask("GET /zones/{name}", name)

    def add_zone(self, name: str, **keys: object) -> Json:
        return self._ask("POST /zones", body={"name": name, **keys})

    def change_zone(self, name: str, **keys: object) -> Json:
        """Changes keys of its policy, as in `prices={"renew": "14.00"}, at="in 30d"`."""
        return self._ask("PATCH /zones/{name}", name, body=keys)

    def replace_list(self, zone: str, which: str, file: File) -> int:
        """Replaces the `premium`, `reserved` or `claims` list with a file's contents. Gives its size."""
        return int(self._ask("POST /zones/{name}/{list}", zone, which, body=file)["labels"])

    def zone_file(self, name: str) -> str:
        return self._text("GET /zones/{name}/file", name)
