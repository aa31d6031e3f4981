"""The console's jobs, each from start to end, with the clock frozen at 2030-01-01."""

import functools
import http.server
import os
import threading
from pathlib import Path

from driver import (
    ADMIN,
    DOMAIN,
    PAGES,
    TOKEN,
    api,
    choose_file,
    cli,
    console,
    frame,
    open_item,
    press,
    send,
    submit_change_request,
    survey,
    tab_to,
    told,
    visit,
)
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"


def signs_in_by_the_banners_link_once(page):
    for heading in ("Overview", "Sign in"):
        other = page.context.browser.new_context().new_page()
        other.goto(os.environ["CONSOLE_LINK"])
        expect(other.locator("h1")).to_have_text(heading)
        assert "code=" not in other.url
    other.get_by_label("Admin token").fill("wrong")
    other.keyboard.press("Enter")
    expect(other.get_by_role("alert")).to_contain_text("not this server's token")


def locks_by_keyboard(page):
    visit(page, "domains")
    tab_to(page, "domain.example")
    page.keyboard.press("Enter")
    expect(page.locator("[aria-current=step]")).to_have_text("Registered")
    expect(page.locator("summary", has_text="urs-rollback")).to_have_count(0)
    tab_to(page, "urs-lock")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("It's urgent")
    expect(page.locator("details[open] form pre")).to_contain_text("""-d '{"reason":"It'\\''s urgent"}'""")
    page.keyboard.press("Enter")
    told(page, "Done: 2 messages queued.")
    expect(page.locator("summary", has_text="urs-rollback")).to_have_count(1)
    expect(page.locator("details[open] ins").first).to_contain_text("serverUpdateProhibited")

    visit(page, "queues/ClientX")
    expect(page.locator(".pair h3")).to_have_text(["before · message 1", "after · message 2"])
    expect(open_item(page, "XML of message 2").locator("pre")).to_contain_text('state="after"')


def shows_markup_as_text(page):
    postal = [{"name": MARKUP, "addr": {"city": "Example City", "cc": "US"}}]
    api("/contacts", {"id": "a/<b>?#", "registrar": "ClientX", "postal_info": postal, "reason": MARKUP})
    visit(page, "contacts")
    page.get_by_role("link", name="a/<b>?#").click()
    expect(page.locator("h1")).to_have_text("a/<b>?#")
    for _ in range(2):
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)
        visit(page, "queues/ClientX")


def sets_and_shows_a_disclose_flag_of_false(page):
    visit(page, "contacts/demo-owner")
    form = open_item(page, "update")
    form.locator("[name=flag]").select_option("no")
    form.get_by_role("checkbox", name="voice").check()
    press(page, "Run update")
    expect(page.locator("dl").first).to_contain_text("do not disclose: voice")


def enters_lists_and_fields_row_by_row(page):
    visit(page, "domains")
    form = open_item(page, "Create a domain")
    form.locator("[name=name]").fill("bücher.example")
    open_item(page, "More fields")
    press(page, "Add to ns")
    form.locator(".entry [name=name]").fill("ns1.demo-dns.net")
    press(page, "Add to fields")
    form.locator("[name=key]").fill("acme")
    press(page, "Add to value")
    form.locator("[name=key]").last.fill("note")
    form.locator("[name=value]").fill("<b>old")
    press(page, "Create")
    told(page, "Done")
    page.get_by_role("searchbox").fill("Bücher.example.")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name="xn--bcher-kva.example").click()
    expect(page.locator("dl").first).to_contain_text("acme.note: <b>old")
    expect(page.locator("dl").first).to_contain_text("ns1.demo-dns.net")


def follows_a_host_to_its_new_name(page):
    api("/hosts", {"name": "old.far.net", "registrar": "ClientX"})
    visit(page, "hosts/old.far.net")
    open_item(page, "update").locator("[name=name]").first.fill("new.far.net")
    press(page, "Run update")
    expect(page.locator("h1")).to_have_text("new.far.net")


def finds_a_refusal_from_the_overview(page):
    visit(page, "overview")
    info = f"<info><info {DOMAIN}><name>odd.example</name></info></info>"
    send(*[f'{info}<extension><x xmlns="urn:example:x"/></extension>'] * 2)
    page.get_by_role("link", name="domain:info odd.example").first.click()
    expect(page.locator("details[open]")).to_contain_text("urn:example:x")
    page.get_by_role("link", name="Change ClientX's profile").click()
    expect(page.locator("details[open] [name=unknown_services]")).to_be_visible()

    visit(page, "transcript?refused=true&object=odd.example")
    expect(page.locator("summary")).to_contain_text("×2")
    page.get_by_label("command").fill("pol")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("must name a command")
    expect(page.get_by_label("command")).to_have_value("pol")


def saves_only_what_was_changed_and_removes_what_was_emptied(page):
    api("/registrars/ClientY", {"client_cert_sha256": "ab" * 32, "account": {"balance": "5.00"}}, "PATCH")
    visit(page, "registrars/ClientY")
    page.get_by_label("cdata").check()
    open_item(page, "More fields").locator("[name=client_cert_sha256]").fill("")
    api("/registrars/ClientY", {"profile": {"states": "after"}}, "PATCH")
    press(page, "Save ClientY")
    told(page, "Saved")

    visit(page, "accounts/ClientY")
    form = open_item(page, "Set the funds")
    form.locator("[name=balance]").fill("")
    press(page, "Set")
    expect(page.get_by_role("alert")).to_contain_text("balance")
    form.locator("[name=credit_limit]").fill("")
    press(page, "Set")
    told(page, "no account")

    saved = api("/registrars/ClientY")
    assert (saved["profile"]["wire"], saved["profile"]["states"]) == (["cdata"], "after")
    assert (saved["client_cert_sha256"], saved["account"]) == (None, None)


def raises_a_price_and_reads_the_ledger_newest_first(page):
    visit(page, "zones/example")
    form = open_item(page, "Change prices")
    form.locator("[name=at]").fill("in 20d")
    form.locator("[name=renew]").fill("14.00")
    press(page, "Change the prices")
    expect(page.locator("tbody")).to_contain_text("prices.renew: 14.00")
    open_item(page, "reserved: 0 labels")
    choose_file(page, "A new reserved list", "reserved.txt", "nic\nwhois\n")
    press(page, "Replace the reserved list")
    expect(page.locator("summary", has_text="reserved")).to_have_text("reserved: 2 labels")
    api("/registrars/ClientX", {"account": {"balance": "50.00"}}, "PATCH")

    visit(page, "clock")
    page.get_by_role("button", name="+ 45 days").dblclick(delay=120)
    expect(page.locator(".time")).to_have_text("2030-02-15 00:00:00 UTC")

    visit(page, "accounts/ClientX")
    expect(page.locator("tbody tr")).to_contain_text(["-14.00", "adjustment"])
    assert api("/clock")["now"].startswith("2030-02-15")


def plays_the_other_registrar_and_an_outage(page):
    visit(page, "transfers")
    open_item(page, "ClientY").locator("[name=on_transfer]").select_option("approve")
    press(page, "Save how ClientY answers")
    told(page, "Saved")
    page.locator("[name=name]").first.fill("moving.example")
    press(page, "Offer it")
    page.locator("[name=auth_info]").fill(page.locator("code").inner_text())
    page.locator("[name=name]").last.fill("moving.example")
    page.locator("[name=as]").fill("ClientX")
    press(page, "Run it")
    told(page, "Done")
    assert api("/domains/moving.example")["registrar"] == "ClientX"
    visit(page, "queues/ClientX")
    expect(page.locator("h2", has_text="moving.example")).to_contain_text("transfer")

    visit(page, "outages")
    form = open_item(page, "Announce an event")
    form.locator("[name=start]").fill("in 1y")
    form.locator("[name=end]").fill("in 1y2h")
    form.get_by_label("outage").check()
    press(page, "Announce")
    expect(page.locator("tbody")).to_contain_text("outage")
    open_item(page, "Inject a fault").locator("[name=command]").fill("host:delete")
    press(page, "Inject")
    expect(page.locator("td", has_text="host:delete")).to_be_visible()


def grades_and_ends_a_run(page):
    cli("poll", "--registrar", "ClientY")
    visit(page, "runs")
    page.locator("[name=registrar]").fill("ClientY")
    page.locator("[name=cases]").fill("urs-lock")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Run 1").click()
    open_item(page, "answers").locator("textarea").fill(cli("poll", "--registrar", "ClientY", "--json"))
    press(page, "Grade them")
    expect(page.locator("summary", has_text="change-poll/urs-lock")).to_contain_text("pass")
    survey(page, ["runs/1"], "full")

    visit(page, "runs/1")
    open_item(page, "End this run")
    press(page, "End without the report", agreeing=False)
    with page.expect_download() as report:
        press(page, "Save the report and end", agreeing=True)
    assert "urs-lock" in Path(report.value.path()).read_text()
    expect(page.locator("main")).to_contain_text("No run has been started.")


def loads_and_reconciles_a_portfolio(page):
    visit(page, "load")
    choose_file(page, "file", "mine.csv", f"Thing,Until,{MARKUP}\nloaded,2031-03-04,x\n")
    expect(page.get_by_role("alert")).to_contain_text("say what the column is")
    page.get_by_label("Read Thing as").select_option("name")
    page.get_by_label("Read Until as").select_option("expires_at")
    choose_file(page, "file", "mine.csv", f"Thing,Until,{MARKUP}\nloaded.net,2031-03-04,x\n")
    expect(page.get_by_role("alert")).to_contain_text("add them with “add zones”")
    page.get_by_label("add zones").check()
    expect(page.locator("main")).to_contain_text("A load would add domains: 1")
    assert not api("/domains?q=loaded")["items"]
    press(page, "Load")
    told(page, "Loaded domains: 1")

    visit(page, "diff")
    choose_file(page, "file", "ours.csv", "Domain,Expires\nloaded.net,2032-03-04\n")
    expect(page.locator("tr", has_text="loaded.net")).to_contain_text("expiry")
    expect(page.locator("tr", has_text="loaded.net")).to_contain_text("create by Fixtures at 2030-")


def compares_a_log(page):
    check = f"<check><check {DOMAIN}><name>free.example</name></check></check>"
    answer = send(check)[0].replace("Command completed successfully", "Fine")
    visit(page, "logs")
    choose_file(page, "Log", "epp.log", f"{frame(check)}\n{answer}")
    press(page, "Compare")
    expect(page.locator("main")).to_contain_text("1 differ")
    expect(open_item(page, "Fine")).to_contain_text("result_texts")


def asks_before_it_replaces_anything(page):
    api("/snapshots", {"name": "kept"})
    api("/domains", {"name": "later.example", "registrar": "ClientX"})
    visit(page, "snapshots")
    with page.expect_download() as export:
        press(page, "Download an export")
    open_item(page, "Save one").locator("[name=name]").fill("kept")
    press(page, "Save", agreeing=False)
    press(page, "Restore kept", agreeing=False)
    assert api("/domains?q=later")["items"]
    press(page, "Restore kept", agreeing=True)
    told(page, "It is now")
    assert not api("/domains?q=later")["items"]

    page.get_by_label("An export").set_input_files(export.value.path())
    press(page, "Import", agreeing=True)
    told(page, "Imported")
    assert api("/domains?q=later")["items"]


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


with console() as page:
    signs_in_by_the_banners_link_once(page)
    survey(page, PAGES, "empty")
    cli("load", os.environ["DEMO"])
    locks_by_keyboard(page)
    survey(page, ["domains/domain.example", "queues/ClientX"], "locked")
    shows_markup_as_text(page)
    sets_and_shows_a_disclose_flag_of_false(page)
    enters_lists_and_fields_row_by_row(page)
    follows_a_host_to_its_new_name(page)
    finds_a_refusal_from_the_overview(page)
    saves_only_what_was_changed_and_removes_what_was_emptied(page)
    raises_a_price_and_reads_the_ledger_newest_first(page)
    plays_the_other_registrar_and_an_outage(page)
    grades_and_ends_a_run(page)
    loads_and_reconciles_a_portfolio(page)
    compares_a_log(page)
    asks_before_it_replaces_anything(page)
    submit_change_request("tk421")
    api("/domains/expiring.example/delete", {"purge": True})
    survey(
        page,
        [
            *PAGES,
            "domains/expiring.example",
            "hosts/ns1.signed.example",
            "contacts/demo-owner",
            "zones/example",
        ],
        "full",
    )
    another_site_cannot_drive_the_api(page)
