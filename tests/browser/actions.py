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


def at_evaluation(page, count):
    expect(page.locator(".abcd-race .abcd-status")).to_contain_text(f"evaluation {count} of")


def saved(page, name, path):
    with page.expect_download() as download:
        press(page, name)
    download.value.save_as(path)
    return path


def menu(page, name):
    """Opens Pace or View, or the tools of the panel of this name, and gives the menu."""
    own = page.get_by_role("button", name=name, exact=True)
    own.or_(page.locator(f"[data-panel='{name}']").get_by_label("Tools for this picture")).click()
    return page.locator(".abcd-menu:popover-open")


def pick(page, name, item):
    """Presses a button in a menu, or ticks a box, and closes the menu."""
    menu(page, name).get_by_text(item, exact=True).click()
    if page.locator(".abcd-menu:popover-open").count():
        page.keyboard.press("Escape")


def pace(page, label, option):
    menu(page, "Pace").get_by_label(label).select_option(option)
    page.keyboard.press("Escape")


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


def choose(page, label, option):
    """From one of Streamlit's menus."""
    page.get_by_role("combobox", name=label, exact=True).click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()


def unfold(page, name):
    """A group of the form."""
    group = page.locator("details").filter(has=page.locator("> summary").get_by_text(name, exact=True))
    if group.get_attribute("open") is None:
        group.locator("> summary").click()
        group.evaluate("group => Promise.allSettled(group.getAnimations().map((one) => one.finished))")


def drag(page, handle, down):
    page.locator(handle).hover()
    box = page.locator(handle).bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + down, steps=2)
    page.mouse.up()


def pixels(page, panel="map"):
    return page.locator(f".abcd-{panel} canvas").first.evaluate("canvas => canvas.toDataURL()")
