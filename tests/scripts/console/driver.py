"""What the console's tests share: a headless Chromium, the admin API and an EPP client."""

import json
import os
import subprocess
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

ADMIN, TOKEN = os.environ["ADMIN"], os.environ["ADMIN_TOKEN"]
# Where the browser finds the console, which may be through a proxy.
CONSOLE = os.environ.get("PROXY", ADMIN)
DOMAIN = 'xmlns="urn:ietf:params:xml:ns:domain-1.0"'
PAGES = """overview domains hosts contacts zones clock transfers outages traffic change-requests launch
    queues transcript runs logs diff accounts registrars load snapshots""".split()


def api(path, body=None, method=None):
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    headers = {"Authorization": f"Bearer {TOKEN}"}
    request = urllib.request.Request(f"{ADMIN}/api/v1{path}", data, headers, method=method)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return json.load(response)


def cli(*words, text=""):
    command = [os.environ["EPP_SANDBOX_BIN"], *words]
    return subprocess.run(command, input=text, text=True, capture_output=True, check=False).stdout


def frame(command):
    return f'<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>{command}</command></epp>'


def send(*commands):
    return [cli("send", "-", text=frame(command)) for command in commands]


def submit_change_request(request_id):
    change, request = (
        'xmlns="http://www.verisign-grs.com/epp/change-1.0"',
        f"<requestID>{request_id}</requestID>",
    )
    link = f'<link xmlns="https://epp-sandbox.example/xmlns/changeLink-1.0">{request}</link>'
    new = f"<name>{request_id}.example</name><authInfo><pw>hidden-Secret9</pw></authInfo>"
    about = "<category>example</category><desc>A launch</desc>"
    send(
        f"<create><create {change}>{request}{about}</create></create>",
        f"<create><create {DOMAIN}>{new}</create></create><extension>{link}</extension>",
        f"<update><update {change}>{request}<submit/></update></update>",
    )


@contextmanager
def console(url=CONSOLE, token=TOKEN):
    """A page that is signed in. A script error fails the test."""
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=os.environ["EPP_TEST_CHROMIUM"], args=flags)
        page = browser.new_context(ignore_https_errors=True).new_page()
        page.set_default_timeout(30_000)
        expect.set_options(timeout=30_000)
        errors = []
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.goto(f"{url}/")
        page.get_by_label("Admin token").fill(token)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("Overview")
        try:
            yield page
        finally:
            assert not errors, errors


def visit(page, path):
    page.evaluate("path => new Promise(done => { location.hash = `#/${path}`; setTimeout(done, 20) })", path)
    page.wait_for_selector("main:not([aria-busy]) h1")


def open_item(page, text):
    """Gives the item."""
    summary = page.locator("summary", has_text=text).first
    summary.click()
    return summary.locator("..")


def press(page, name, agreeing=None):
    """With `agreeing`, the button must ask first, and gets that answer."""
    asked = []
    if agreeing is not None:
        page.once("dialog", lambda it: (asked.append(it.message), it.accept() if agreeing else it.dismiss()))
    page.get_by_role("button", name=name, exact=True).click()
    assert len(asked) == (agreeing is not None), name


def told(page, text):
    expect(page.get_by_role("status")).to_contain_text(text)


def choose_file(page, label, name, text):
    page.get_by_label(label, exact=True).set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )


def tab_to(page, text):
    for _ in range(120):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").startswith(text):
            return
    raise AssertionError(f"{text} cannot be reached by keyboard")


UNUSABLE = """() => [...document.querySelectorAll("main *")].filter((it) =>
    it.onclick && it.tabIndex < 0
    || it.matches("input, select, textarea") && !it.labels.length && !it.ariaLabel
).map((it) => it.outerHTML)"""
OPEN_ITEMS = """() => [...document.querySelectorAll("details:not([open]) > summary")]
    .slice(0, 30).forEach((it) => it.click())"""


def survey(page, paths, label):
    """Each page fits a narrow screen with all its items open, and its controls take the focus and have names.

    With SCREENSHOTS set, a picture of each is saved there.
    """
    for path in paths:
        visit(page, path)
        expect(page.locator("h1")).not_to_have_text("This page cannot be shown")
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{label}-{path.replace('/', '-')}-{width}.png", full_page=True)
        for _ in range(2):
            page.evaluate(OPEN_ITEMS)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
        assert page.evaluate(UNUSABLE) == [], path
    page.set_viewport_size({"width": 1280, "height": 800})
    visit(page, "overview")
