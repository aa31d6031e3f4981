"""Drives the console in headless Chromium. With SCREENSHOTS set, saves every page there."""

import functools
import http.server
import json
import os
import re
import subprocess
import threading
import urllib.request
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ADMIN, TOKEN = os.environ["ADMIN"], os.environ["ADMIN_TOKEN"]
MARKUP = "<img src=x onerror=alert(1)>"
PAGES = "domains hosts contacts queues transcript clock change-requests registrars load runs".split()
PAGES += ["accounts", "events"]


def api(path, body=None):
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(f"{ADMIN}/api/v1{path}", data, {"Authorization": f"Bearer {TOKEN}"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return json.load(response)


def send(*commands):
    for command in commands:
        frame = f'<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>{command}</command></epp>'
        subprocess.run(
            [os.environ["EPP_SANDBOX_BIN"], "send", "-"],
            input=frame.encode(),
            capture_output=True,
            check=False,
        )


def visit(page, path):
    page.goto(f"{ADMIN}/#/{path}")
    page.reload()
    page.wait_for_selector("main:not([aria-busy]) h1")


def survey(page, paths, label):
    """Each page is drawn without an error, and fits a narrow screen."""
    for path in paths:
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            visit(page, path)
            expect(page.locator("h1")).not_to_have_text("This page cannot be shown")
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, width)
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{label}-{path.replace('/', '-')}-{width}.png", full_page=True)
    page.set_viewport_size({"width": 1280, "height": 800})


def signs_in(browser, page):
    page.goto(os.environ["CONSOLE_LINK"])
    expect(page.locator("h1")).to_have_text("Domains")
    assert "code=" not in page.url

    second = browser.new_context().new_page()
    second.goto(os.environ["CONSOLE_LINK"])
    expect(second.locator("h1")).to_have_text("Sign in")
    second.get_by_label("Admin token").fill("wrong")
    second.keyboard.press("Enter")
    expect(second.get_by_role("alert")).to_contain_text("not this server's token")
    second.get_by_label("Admin token").fill(TOKEN)
    second.keyboard.press("Enter")
    expect(second.locator("h1")).to_have_text("Domains")


def tab_to(page, text):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").startswith(text):
            return
    raise AssertionError(f"{text} cannot be reached by keyboard")


def locks_by_keyboard(page):
    visit(page, "domains")
    tab_to(page, "domain.example")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("domain.example")
    expect(page.locator("[aria-current=step]")).to_have_text("Registered")
    expect(page.locator("summary", has_text="urs-rollback")).to_have_count(0)
    tab_to(page, "urs-lock")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("It's urgent")
    expect(page.locator("details[open] form pre")).to_contain_text("""-d '{"reason":"It'\\''s urgent"}'""")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("Done: 2 messages queued.")
    expect(page.locator("summary", has_text="urs-rollback")).to_have_count(1)
    expect(page.locator("details[open] ins").first).to_contain_text("serverUpdateProhibited")

    visit(page, "queues/ClientX")
    expect(page.locator(".pair h3")).to_have_text(["before · message 1", "after · message 2"])
    page.get_by_text("XML of message 2").click()
    expect(page.locator("details[open] pre")).to_contain_text('state="after"')


def shows_refusals_and_markup_as_text(page):
    visit(page, "domains/signed.example")
    page.locator("summary", has_text="udrp-lock").click()
    page.locator("details[open] [name=reason]").fill("x" * 33)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("1 to 32 characters")

    postal = [{"name": MARKUP, "addr": {"city": "Example City", "cc": "US"}}]
    api("/contacts", {"id": "a/<b>?#", "registrar": "ClientX", "postal_info": postal, "reason": MARKUP})
    visit(page, "contacts")
    page.get_by_role("link", name="a/<b>?#").click()
    expect(page.locator("h1")).to_have_text("a/<b>?#")
    for _ in range(2):
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)
        visit(page, "queues/ClientX")


def follows_the_transcript_and_decides_requests(page):
    visit(page, "transcript")
    change = 'xmlns="http://www.verisign-grs.com/epp/change-1.0"'
    domain = 'xmlns="urn:ietf:params:xml:ns:domain-1.0"'
    request = "<requestID>tk421</requestID>"
    link = f'<link xmlns="https://epp-sandbox.example/xmlns/changeLink-1.0">{request}</link>'
    auth_info = "<authInfo><pw>hidden-Secret9</pw></authInfo>"
    about = "<category>example</category><desc>A launch</desc>"
    new = f"<create {domain}><name>new.example</name>{auth_info}</create>"
    send(
        f"<create><create {change}>{request}{about}</create></create>",
        f"<create>{new}</create><extension>{link}</extension>",
        f"<update><update {change}>{request}<submit/></update></update>",
        f"<delete><delete {domain}><name>domain.example</name></delete></delete>",
    )
    expect(page.locator("summary .error")).to_contain_text("serverDeleteProhibited, which prohibits delete")
    page.locator("summary", has_text="domain:create").click()
    expect(page.locator("details[open]")).to_contain_text("<pw>********</pw>")
    survey(page, ["change-requests"], "waiting")
    page.locator("summary", has_text="Approve").click()
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_role("status")).to_have_text("Change request tk421 is completed.")


def changes_the_clock_profiles_faults_and_runs(page):
    visit(page, "clock")
    page.get_by_role("button", name="+ 45 days").click()
    expect(page.locator(".time")).to_have_text("2030-02-15 00:00:00 UTC")

    visit(page, "registrars")
    page.locator("summary", has_text="ClientY").click()
    page.locator("details[open]").get_by_label("cdata").check()
    page.locator("details[open] [name=states]").select_option("after")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("summary", has_text="ClientY")).to_contain_text("cdata")
    assert api("/registrars/ClientY")["profile"]["states"] == "after"
    page.get_by_text("Inject a fault").click()
    page.get_by_role("button", name="Inject").click()
    expect(page.locator("td").first).to_have_text("drop-after-commit")

    visit(page, "runs")
    page.locator("[name=registrar]").fill("ClientY")
    page.locator("[name=cases]").fill("urs")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Run 1").click()
    expect(page.locator("summary").first).to_contain_text("change-poll/urs-lock")


def searches_and_pages(page):
    api("/fixtures", {"domains": [{"name": f"bulk{n:02}.test", "registrar": "ClientY"} for n in range(60)]})
    visit(page, "domains")
    page.get_by_role("searchbox").fill("BULK")
    page.keyboard.press("Enter")
    page.wait_for_url("**q=BULK**")
    page.wait_for_selector("main:not([aria-busy])")
    # The page from before the search has such a link too.
    expect(page.get_by_role("link", name="Next page")).to_have_attribute("href", re.compile("q=BULK"))
    page.get_by_role("link", name="Next page").click()
    expect(page.locator("tbody tr")).to_have_count(10)


def another_site_cannot_drive_the_api(page):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=Path(__file__).parent)
    site = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=site.serve_forever, daemon=True).start()
    before = api("/clock")["now"]
    page.goto(f"http://127.0.0.1:{site.server_port}/")
    script = """async ([url, token]) => {
        const body = '{"by": "1y"}';
        await fetch(url, {method: "POST", body, mode: "no-cors", credentials: "include"});
        const headers = {Authorization: `Bearer ${token}`};
        return fetch(url, {method: "POST", body, headers}).then(() => "sent", () => "blocked");
    }"""
    assert page.evaluate(script, [f"{ADMIN}/api/v1/clock/advance", TOKEN]) == "blocked"
    assert api("/clock")["now"] == before


def previews_and_loads_a_portfolio(page):
    visit(page, "load")
    csv = f"Domain,Until,{MARKUP}\nloaded.net,2031-03-04,x\n".encode()
    page.get_by_label("file", exact=True).set_input_files(
        {"name": "mine.csv", "mimeType": "text/csv", "buffer": csv}
    )
    expect(page.get_by_role("alert")).to_contain_text(["the column Until holds dates", "zones are net"])
    page.get_by_label("Read Until as").select_option("expires_at")
    page.get_by_label("add zones").check()
    expect(page.locator("main")).to_contain_text("A load would add domains: 1")
    expect(page.locator("main")).to_contain_text(f"Ignored columns: {MARKUP}")
    assert not api("/domains?q=loaded")["items"]
    page.get_by_role("button", name="Load").click()
    expect(page.locator("#toast")).to_contain_text("Loaded domains: 1")
    assert api("/domains/loaded.net")["expires_at"].startswith("2031-03-04")


def follows_changes_and_keeps_a_form(page):
    api("/registrars", {"id": "ClientZ", "password": "baz-QUX3", "account": {"balance": "12.50"}})
    visit(page, "queues/ClientZ")
    page.get_by_text("Replay a captured poll response").click()
    start = '<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response><msgQ><msg>From '
    page.get_by_label("xml").fill(start)
    api("/domains", {"name": "live.example", "registrar": "ClientZ"})
    expect(page.get_by_role("link", name="live.example")).to_be_visible()
    expect(page.get_by_label("xml")).to_have_value(start)
    page.keyboard.type("a ticket</msg></msgQ></response></epp>")
    page.get_by_role("button", name="Replay it").click()
    expect(page.locator("h2", has_text="From a ticket")).to_contain_text("replayed")
    page.get_by_text("XML of message").last.click()
    page.get_by_role("button", name="Drop message").last.click()
    expect(page.locator("h2", has_text="From a ticket")).to_have_count(0)

    visit(page, "accounts/ClientZ")
    expect(page.locator("tbody tr")).to_contain_text("12.50")
    visit(page, "events")
    api("/traffic", {"registrar": "ClientZ", "count": 3, "per_minute": 60000, "seed": 41})
    expect(page.locator("tbody td")).to_have_text(["ClientZ", "41", "3", "ended"])


def links_a_refusal_to_its_frames_and_its_switch(page):
    visit(page, "transcript?refused=true&object=odd.example")
    info = '<info><info xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>odd.example</name></info></info>'
    send(*[f'{info}<extension><x xmlns="urn:example:x"/></extension>'] * 2)
    expect(page.locator("summary")).to_contain_text("×2")
    page.get_by_role("link", name="Frames").click()
    expect(page.locator("details[open]")).to_contain_text("urn:example:x")
    page.get_by_role("link", name="Change ClientX's profile").click()
    expect(page.locator("details[open] [name=unknown_services]")).to_be_visible()


def works_behind_a_proxy(browser):
    page = browser.new_context(ignore_https_errors=True).new_page()
    page.goto(os.environ["PROXY"])
    page.get_by_label("Admin token").fill(TOKEN)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_text("Create a domain").click()
    expect(page.locator("form pre")).to_contain_text(f"{os.environ['PROXY']}/api/v1/domains")
    page.get_by_role("link", name="domain.example").click()
    expect(page.locator("h1")).to_contain_text("domain.example")


def shows_declared_fields(page):
    api("/domains", {"name": "noted.example", "registrar": "ClientX", "fields": {"acme": {"note": "<b>old"}}})
    visit(page, "domains/noted.example")
    expect(page.locator("dl").first).to_contain_text("acme.note: <b>old")


with sync_playwright() as playwright:
    flags = ["--disable-background-networking", "--no-proxy-server"]
    browser = playwright.chromium.launch(executable_path=os.environ["EPP_TEST_CHROMIUM"], args=flags)
    page = browser.new_page()
    page.set_default_timeout(20_000)
    expect.set_options(timeout=20_000)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("dialog", lambda dialog: errors.append(dialog.message))

    signs_in(browser, page)
    survey(page, PAGES, "empty")
    subprocess.run([os.environ["EPP_SANDBOX_BIN"], "load", os.environ["DEMO"]], check=True)
    locks_by_keyboard(page)
    survey(page, ["domains/domain.example", "queues/ClientX"], "locked")
    shows_refusals_and_markup_as_text(page)
    follows_the_transcript_and_decides_requests(page)
    changes_the_clock_profiles_faults_and_runs(page)
    api("/domains/expiring.example/delete", {"purge": True})
    survey(page, [*PAGES, "domains/expiring.example", "hosts/ns1.signed.example", "runs/1"], "full")
    previews_and_loads_a_portfolio(page)
    follows_changes_and_keeps_a_form(page)
    links_a_refusal_to_its_frames_and_its_switch(page)
    works_behind_a_proxy(browser)
    searches_and_pages(page)
    shows_declared_fields(page)
    another_site_cannot_drive_the_api(page)
    assert not errors, errors
