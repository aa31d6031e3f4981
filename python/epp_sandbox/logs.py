"""A registrar's own logs. Each call takes a log's contents, as text or gzip."""

from .client import Client, File
from .transport import Json


class Logs(Client):
    def replay_log(self, log: File, registrar: str = "ClientX", apply: bool = False) -> int:
        """Queues its poll messages, and gives their number."""
        query = {"registrar": registrar, "apply": apply}
        return int(self._ask("POST /logs/replay", body=log, query=query)["queued"])

    def compare_log(self, log: File) -> Json:
        """Plays it under this registry's settings, and gives the report. It changes nothing here."""
        return self._ask("POST /logs/compare", body=log)

    def learn_preset(self, log: File) -> str:
        """The text of a preset that answers as the log's registry does."""
        return str(self._ask("POST /logs/learn", body=log)["preset"])
