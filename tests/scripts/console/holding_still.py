"""Typing, choosing and selecting while the clock runs and traffic flows."""

from driver import DOMAIN, api, cli, console, open_item, press, send, submit_change_request, told, visit
from playwright.sync_api import expect

WATCH = """(element) => {
    window.touched = [];
    new MutationObserver((all) => touched.push(...all.map((it) => it.target.outerHTML ?? it.target.data)))
        .observe(element, {subtree: true, childList: true, attributes: true, characterData: true});
    window.watched = element;
}"""


def await_an_update(page, name):
    """The domain's page has shown a change, and a later time."""
    entries, time = page.locator("summary .badge").count(), page.locator("#now").inner_text()
    api(f"/domains/{name}/custom", {"op": "ping"})
    expect(page.locator("summary .badge")).to_have_count(entries + 1)
    expect(page.locator("#now")).not_to_have_text(time)


def a_form_is_not_touched_by_updates(page):
    api("/domains", {"name": "still.example", "registrar": "ClientY"})
    visit(page, "domains/still.example")
    form = open_item(page, "udrp-lock").locator("form")
    form.locator("[name=reason]").press_sequentially("x" * 33)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("1 to 32 characters")
    form.locator("[name=type]").click()
    form.evaluate(WATCH)

    await_an_update(page, "still.example")

    assert page.evaluate("[touched, watched.isConnected, !!watched.querySelector('select:open')]") == [
        [],
        True,
        True,
    ]
    expect(page.get_by_role("alert")).to_be_visible()
    page.keyboard.press("Escape")


def undo_and_composition_outlast_an_update(page):
    field, keyboard = open_item(page, "urs-lock").locator("[name=reason]"), page.context.new_cdp_session(page)
    field.press_sequentially("Order")
    await_an_update(page, "still.example")
    page.keyboard.press("Control+z")
    assert field.input_value() in ("", "Orde")

    field.fill("")
    keyboard.send("Input.imeSetComposition", {"text": "さい", "selectionStart": 2, "selectionEnd": 2})
    await_an_update(page, "still.example")
    keyboard.send("Input.insertText", {"text": "裁判"})
    expect(field).to_have_value("裁判")


def a_selection_stays_and_does_not_stop_the_page(page):
    page.locator("dd", has_text="still.example").select_text()
    await_an_update(page, "still.example")
    assert page.evaluate("String(getSelection())").strip() == "still.example"


def a_form_stays_with_its_change_request(page):
    for request in ("first", "second", "third"):
        submit_change_request(request)
    visit(page, "change-requests?status=submitted")
    second = page.locator("section", has=page.locator("h2", has_text="second"))
    second.get_by_text("Approve").click()
    second.locator("[name=reason]").fill("Checked")

    api("/change-requests/first/reject", {})
    expect(page.locator("h2")).to_have_count(2)
    page.keyboard.press("Enter")

    told(page, "Change request second is")
    assert api("/change-requests/third")["status"] == "submitted"


def the_queue_stays_with_its_registrar(page):
    api("/traffic", method="DELETE")
    visit(page, "queues")
    expect(page.locator(".choices [aria-current]")).to_contain_text("ClientX")
    cli("poll")
    expect(page.locator(".choices [aria-current]")).to_have_text("ClientX 0 waiting")


def a_paused_transcript_shows_nothing_new(page):
    visit(page, "transcript?command=domain:check")
    press(page, "Pause")
    send(f"<check><check {DOMAIN}><name>paused.example</name></check></check>")
    for _ in range(2):
        expect(page.locator("#now")).not_to_have_text(page.locator("#now").inner_text())
    expect(page.locator("summary")).to_have_count(0)
    press(page, "Resume")
    expect(page.locator("summary")).to_contain_text("paused.example")


with console() as page:
    api("/traffic", {"registrar": "ClientX", "per_minute": 240, "count": 400, "seed": 1})
    a_form_is_not_touched_by_updates(page)
    undo_and_composition_outlast_an_update(page)
    a_selection_stays_and_does_not_stop_the_page(page)
    a_form_stays_with_its_change_request(page)
    the_queue_stays_with_its_registrar(page)
    a_paused_transcript_shows_nothing_new(page)
