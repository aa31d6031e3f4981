"""A server that goes away, and comes back with another preset and another token."""

import os
import socket
import subprocess
from contextlib import contextmanager

from driver import console, open_item, press, visit
from playwright.sync_api import expect

with socket.create_server(("127.0.0.1", 0)) as free:
    ADDRESS = f"127.0.0.1:{free.getsockname()[1]}"


@contextmanager
def server(token, *flags):
    command = [os.environ["EPP_SANDBOX_BIN"], "serve", "--demo", "--database=memory", "--data-dir=restarted"]
    command += ["--epp-listen=127.0.0.1:0", f"--admin-listen={ADDRESS}", f"--admin-token={token}", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        try:
            yield process
        finally:
            process.terminate()


with server("first") as plain, console(f"http://{ADDRESS}", "first") as page:
    visit(page, "domains/domain.example")
    plain.terminate()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    plain.wait()

    with server("first", "--preset=switch"):
        visit(page, "domains/example.ch")
        open_item(page, "cds-initialize")
        press(page, "Run cds-initialize")
        visit(page, "queues/ClientX")
        expect(page.locator("#trouble")).to_have_count(0)
        expect(page.locator("dl")).to_contain_text("example.ch")
        frame = open_item(page, "XML of message").locator("pre").inner_text()
        for line in "\n".join(page.locator("dd").all_inner_texts()).splitlines():
            assert line.split(" (")[0] in frame or line.startswith("("), line

    with server("second"):
        expect(page.locator("h1")).to_have_text("Sign in")
        expect(page.get_by_role("alert")).to_contain_text("token")
