"""The fixture `epp_sandbox`.

pytest loads this in every project of the environment, so it uses nothing newer than pytest 6.2 has.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import pytest

from .process import Presets, listed, serve
from .sandbox import Sandbox, SandboxError
from .shared import private

if TYPE_CHECKING:
    from pluggy import Result

_in_use: WeakKeyDictionary[pytest.Item, Sandbox] = WeakKeyDictionary()


def pytest_addoption(parser: pytest.Parser) -> None:
    for name, about in [
        ("preset", "the registries that epp_sandbox imitates, such as verisign or verisign,eurid"),
        ("admin", "a running server to make each test's registry on; its token is EPP_SANDBOX_ADMIN_TOKEN"),
    ]:
        parser.addoption(f"--epp-{name}", help=about)
        parser.addini(f"epp_{name}", about)


def _option(config: pytest.Config, name: str) -> str:
    return str(config.getoption(name) or config.getini(name))


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "epp_sandbox(preset=None, config=None, demo=True): its settings; preset may be a list"
    )


@pytest.fixture(scope="session")
def _epp_servers() -> Iterator[Callable[..., Sandbox]]:
    """Each worker starts a server when a test first asks for its settings."""
    with ExitStack() as running:
        yield cache(lambda *settings: running.enter_context(serve(*settings)))


@pytest.fixture(scope="session")
def _epp_running(pytestconfig: pytest.Config) -> tuple[str, str] | None:
    """The address and the token of a running server, if one is given."""
    asked, token = _option(pytestconfig, "epp_admin"), os.environ.get("EPP_SANDBOX_ADMIN_TOKEN")
    if asked and not token:
        raise pytest.UsageError(f"the server at {asked} needs its token in EPP_SANDBOX_ADMIN_TOKEN")
    url = asked or os.environ.get("EPP_SANDBOX_ADMIN")
    return (url, token) if url and token else None


@pytest.fixture
def epp_sandbox(
    request: pytest.FixtureRequest,
    monkeypatch: pytest.MonkeyPatch,
    _epp_servers: Callable[..., Sandbox],
    _epp_running: tuple[str, str] | None,
) -> Iterator[Sandbox]:
    """A registry with its demo data, as new for this test."""

    def start(preset: Presets = None, config: str | None = None, demo: bool = True) -> Sandbox:
        usual = _option(request.config, "epp_preset")
        presets = listed(preset) or listed(usual if os.path.exists(usual) else usual.split(","))
        if _epp_running:
            # Otherwise a command that the test runs with --data-dir would reach the whole shared server.
            monkeypatch.delenv("EPP_SANDBOX_ADMIN", raising=False)
            return stack.enter_context(private(*_epp_running, presets, config, demo))
        sandbox = _epp_servers(tuple(presets), config, demo)
        sandbox.reset()
        return sandbox

    marker = request.node.get_closest_marker("epp_sandbox")
    with ExitStack() as stack:
        _in_use[request.node] = start(*marker.args, **marker.kwargs) if marker else start()
        yield _in_use[request.node]


def _refusals(sandbox: Sandbox) -> Iterator[str]:
    several = {f" by {name}": sandbox.registry(name) for name in sandbox.registries}
    for where, registry in (several if len(several) > 1 else {"": sandbox}).items():
        for entry in registry.transcript(refused=True)[-40:]:
            if entry["from"] == "client":
                yield entry["xml"]
            else:
                yield f"{entry['command']} was refused{where} with {entry['code']}: {entry['reason']}\n"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Result[pytest.TestReport], None]:
    outcome = yield
    if outcome.excinfo:
        return
    report = outcome.get_result()
    if report.failed and report.when != "teardown" and (sandbox := _in_use.get(item)):
        try:
            text = "\n".join(_refusals(sandbox))
        except (SandboxError, OSError) as error:
            text = f"The transcript could not be read: {error}"
        if text:
            report.sections.append(("epp-sandbox refusals", text))
