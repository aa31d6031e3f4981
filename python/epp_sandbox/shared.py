"""Private registries on a server that is running already."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from .client import locate
from .process import Presets, listed, program
from .sandbox import Sandbox
from .transport import Json, SandboxError, request

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def _read(path: Path) -> str:
    data = (path / "preset.toml" if path.is_dir() else path).read_bytes()
    return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")


def _settings(presets: list[str], config: str | None) -> Json:
    """The server reads no file for a private registry, so a file's text is sent."""
    if len(presets) == 1 and not config and re.search(r"[./\\]", presets[0]):
        return {"config": _read(Path(presets[0]))}
    return {"preset": presets, "config": _read(Path(config)) if config else None}


def _as_reached(root: str, addresses: Json) -> Json:
    """Behind a proxy or in a container, the server may know only its loopback."""
    host, _, port = addresses["epp"].rpartition(":")
    own = urlsplit(root).hostname or host
    if host.strip("[]") in _LOOPBACK and own not in _LOOPBACK:
        host = f"[{own}]" if ":" in own else own
    admin = f"{root}/registries/{addresses['admin'].rpartition('/')[2]}"
    return {"epp": f"{host}:{port}", "admin": admin, "rdap": addresses.get("rdap") and f"{admin}/rdap/"}


@contextmanager
def private(
    admin_url: str,
    token: str,
    preset: Presets = None,
    config: str | None = None,
    demo: bool = True,
    ttl: str | None = None,
) -> Iterator[Sandbox]:
    """A registry for each preset, with a clock of their own. They are deleted at the end of the block."""
    root = re.sub(r"(/registries/[^/]+)?(/api/v1)?/*$", "", admin_url, count=1)
    root = root if "://" in root else f"http://{root}"
    wanted = {**_settings(listed(preset), config), "demo": demo or None, "ttl": ttl}

    def ask(route: str, *ids: str, body: Json | None = None) -> bytes:
        method, path = locate(route, *ids)
        return request(method, f"{root}/api/v1{path}", token, body)

    made = json.loads(ask("POST /registries", body=wanted))
    try:
        # The folder is what a server of one's own leaves, so the command line takes it as --data-dir.
        with tempfile.TemporaryDirectory(prefix="epp-sandbox-") as name:
            folder = Path(name)
            (folder / "ca.pem").write_bytes(request("GET", f"{root}/ca.pem", token))
            ready = {
                **_as_reached(root, made),
                "ca_file": str(folder / "ca.pem"),
                "admin_token": token,
                "registries": {name: _as_reached(root, it) for name, it in made["registries"].items()},
            }
            (folder / "ready.json").write_text(json.dumps(ready), encoding="utf-8")
            yield Sandbox(folder, _program_if_any())
    finally:
        # If this fails, its ttl removes it.
        with suppress(SandboxError, OSError):
            ask("DELETE /registries/{name}", made["name"])


def _program_if_any() -> str:
    try:
        return program()
    except SandboxError:
        return "epp-sandbox"
