"""Conformance runs, for a client that connects in its own time."""

from .client import Client
from .transport import Json


class Runs(Client):
    def runs(self) -> list[Json]:
        return list(self._ask("GET /runs")["items"])

    def start_run(self, registrar: str = "ClientX", suite: str = "change-poll", **fields: object) -> Json:
        """Fills the registrar's empty queue. The answer has the run's `id`."""
        return self._ask("POST /runs", body={"registrar": registrar, "suite": suite, **fields})

    def answer_run(self, run_id: str, answers: list[Json]) -> Json:
        """Says what the client understood of each message, and gives the report."""
        return self._ask("POST /runs/{id}/answers", run_id, body={"answers": answers})

    def run_report(self, run_id: str) -> Json:
        return self._ask("GET /runs/{id}", run_id)

    def run_file(self, run_id: str, file: str) -> str:
        """The report as `junit.xml` or as `index.html`."""
        return self._text("GET /runs/{id}/{file}", run_id, file)

    def end_run(self, run_id: str) -> Json:
        """Takes back its messages, faults, objects and charges, and gives its report."""
        return dict(self._ask("DELETE /runs/{id}", run_id)["report"])
