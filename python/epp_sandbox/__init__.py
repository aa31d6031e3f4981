"""A registry-side EPP server for tests. With pytest, use the fixture `epp_sandbox`."""

from .process import serve
from .sandbox import Sandbox, SandboxError
from .shared import private

__all__ = ["Sandbox", "SandboxError", "private", "serve"]
