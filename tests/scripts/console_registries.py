"""Drives the console of a server with the registries verisign, eurid and sidn."""

import os

from playwright.sync_api import expect, sync_playwright


def opens_on_the_first_and_goes_to_another(page):
    page.goto(os.environ["CONSOLE_LINK"])
    expect(page.get_by_role("link", name="example.com")).to_be_visible()
    page.get_by_label("Registry").select_option("sidn")
    expect(page.get_by_role("link", name="example.nl")).to_be_visible()
    expect(page.get_by_role("link", name="example.com")).to_have_count(0)


def makes_and_deletes_a_private_one(page):
    page.get_by_role("link", name="Registries").click()
    page.get_by_text("Make a private registry").click()
    page.get_by_label("name").fill("job")
    page.get_by_label("preset").fill("switch")
    page.get_by_label("demo").check()
    page.get_by_role("button", name="Make").click()
    if folder := os.environ.get("SCREENSHOTS"):
        expect(page.get_by_role("link", name="job")).to_be_visible()
        page.screenshot(path=f"{folder}/registries.png")
    page.get_by_role("link", name="job").click()
    expect(page.get_by_role("link", name="example.ch")).to_be_visible()
    page.go_back()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete job").click()
    expect(page.get_by_role("link", name="job")).to_have_count(0)


with sync_playwright() as playwright:
    flags = ["--disable-background-networking", "--no-proxy-server"]
    browser = playwright.chromium.launch(executable_path=os.environ["EPP_TEST_CHROMIUM"], args=flags)
    page = browser.new_page()
    expect.set_options(timeout=20_000)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))

    opens_on_the_first_and_goes_to_another(page)
    makes_and_deletes_a_private_one(page)
    assert not errors, errors
