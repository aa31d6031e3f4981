"""Every page, with as many domains as COUNT says."""

import os

from driver import PAGES, choose_file, console, press, survey, told, visit
from playwright.sync_api import expect

COUNT = int(os.environ["COUNT"])

with console() as page:
    expect.set_options(timeout=600_000)
    visit(page, "load")
    choose_file(page, "file", "many.csv", "Domain\n" + "".join(f"name{n:06}.example\n" for n in range(COUNT)))
    expect(page.get_by_role("progressbar")).to_have_attribute("max", str(COUNT))
    expect(page.locator("main")).to_contain_text(f"A load would add domains: {COUNT}")
    press(page, "Load")
    told(page, "Loaded")

    survey(page, [*PAGES, "domains/name009999.example"], "many")
    visit(page, "domains")
    page.get_by_role("searchbox").fill("NAME0099")
    page.keyboard.press("Enter")
    expect(page.locator("tbody a").first).to_have_text("name009900.example")
    page.get_by_role("link", name="Next page").click()
    expect(page.locator("tbody a").first).to_have_text("name009950.example")
