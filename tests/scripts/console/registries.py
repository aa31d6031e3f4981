"""A server with the registries verisign, eurid and sidn."""

from driver import console, open_item, press, survey, visit
from playwright.sync_api import expect


def shows_them_all_and_goes_from_one_to_another(page):
    expect(page.locator("h2")).to_have_text(["verisign", "eurid", "sidn"])
    survey(page, ["overview"], "several")
    visit(page, "domains")
    expect(page.get_by_role("link", name="example.com")).to_be_visible()
    page.get_by_label("Registry", exact=True).select_option("sidn")
    expect(page.get_by_role("link", name="example.nl")).to_be_visible()
    expect(page.get_by_role("link", name="example.com")).to_have_count(0)


def makes_and_deletes_a_private_one(page):
    page.get_by_role("link", name="Overview").click()
    form = open_item(page, "Make a private registry")
    form.locator("[name=name]").fill("job")
    form.locator("[name=preset]").fill("switch")
    form.locator("[name=demo]").select_option("yes")
    press(page, "Make")
    page.get_by_role("link", name="job").click()
    expect(page.get_by_role("link", name="example.ch")).to_be_visible()
    page.go_back()
    press(page, "Delete job", agreeing=True)
    expect(page.get_by_role("link", name="job")).to_have_count(0)


with console() as page:
    shows_them_all_and_goes_from_one_to_another(page)
    makes_and_deletes_a_private_one(page)
