"""Registrars, their profiles and their money."""

from decimal import Decimal

from .client import Client
from .transport import Json


class Registrars(Client):
    def registrars(self) -> list[Json]:
        return self._all("GET /registrars")

    def registrar(self, registrar: str) -> Json:
        return self._ask("GET /registrars/{id}", registrar)

    def create_registrar(self, registrar: str, password: str, **fields: object) -> Json:
        return self._ask("POST /registrars", body={"id": registrar, "password": password, **fields})

    def change_registrar(self, registrar: str, **fields: object) -> Json:
        """Changes only what is given, as in `profile={"on_transfer": "approve"}`."""
        return self._ask("PATCH /registrars/{id}", registrar, body=fields)

    def delete_registrar(self, registrar: str) -> None:
        """It must sponsor nothing."""
        self._ask("DELETE /registrars/{id}", registrar)

    def set_balance(self, registrar: str, balance: str | Decimal) -> None:
        """From then on, a command that the funds do not cover is refused."""
        self.change_registrar(registrar, account={"balance": str(balance)})

    def ledger(
        self, registrar: str = "ClientX", since: str | None = None, until: str | None = None
    ) -> list[Json]:
        """Its charges and refunds, oldest first. An entry at `until` is left out."""
        return self._all("GET /registrars/{id}/ledger", registrar, **{"from": since, "until": until})
