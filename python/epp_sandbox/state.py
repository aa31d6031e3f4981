"""The clock, and the whole state: loading, reset, snapshots, exports and scenarios."""

from .client import Client, File
from .transport import Json


class State(Client):
    def now(self) -> str:
        return str(self._ask("GET /clock")["now"])

    def advance(self, by: str) -> str:
        """Moves the clock on by a length such as `45d`, and runs all that falls due."""
        return str(self._ask("POST /clock/advance", body={"by": by})["now"])

    def load(self, csv: File, registrar: str = "ClientX", **options: object) -> Json:
        """Loads the contents of a registrar's export, and serves the zones that it needs.

        For a file of another kind, give its `name`.
        """
        query = {"name": "portfolio.csv", "add_zones": True, "registrar": registrar, **options}
        return self._ask("POST /fixtures", body=csv, query=query)

    def reset(self) -> None:
        self._ask("POST /reset", body={})

    def snapshots(self) -> list[str]:
        return [it["name"] for it in self._all("GET /snapshots")]

    def save_snapshot(self, name: str) -> None:
        self._ask("POST /snapshots", body={"name": name})

    def restore_snapshot(self, name: str) -> None:
        self._ask("POST /snapshots/{name}/restore", name, body={})

    def delete_snapshot(self, name: str) -> None:
        self._ask("DELETE /snapshots/{name}", name)

    def export_state(self) -> str:
        """It holds password hashes and authInfo."""
        return self._text("GET /export")

    def import_state(self, export: File) -> None:
        self._ask("POST /import", body=export)

    def scenarios(self) -> list[Json]:
        return list(self._ask("GET /scenarios")["items"])

    def run_scenario(self, name: str, /, **variables: str) -> Json:
        return self._ask("POST /scenarios/{name}/run", name, body={"vars": variables})

    def run_own_scenario(self, scenario: Json) -> Json:
        return self._ask("POST /scenarios", body=scenario)
