"""What a visitor does, on any page."""

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=isinstance(name, str)).click()


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def fill(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def at_step(page, step):
    expect(page.locator(".abcd-player")).to_have_attribute("data-step", str(step))


def _open(page, name):
    opener = page.get_by_role("button", name=name, exact=True)
    if opener.get_attribute("aria-pressed") != "true":
        opener.click()


def debug(page, tab):
    _open(page, "Debug")
    page.get_by_role("tab", name=tab).click()


def share(page, name):
    _open(page, "Save and share")
    press(page, name)
