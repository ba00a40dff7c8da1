"""Somebody at the page, with a mouse, a finger or only a keyboard."""

import re
from pathlib import Path

from playwright.sync_api import expect

DESKTOP = {"viewport": {"width": 1360, "height": 860}}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}
DEVICES = {"mouse": DESKTOP, "finger": PHONE, "keyboard": DESKTOP}

_MOST_KEYS = 80
_CHOSEN = "document.activeElement.selectedOptions[0].text"
_PLACE = """(target) => target === document.activeElement ? 0
  : document.activeElement.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING ? 1 : -1"""  # noqa: E501
# Playwright's own assertions look again only after up to a second.
_TEXT = """async ([selector, pattern]) => {
  for (const end = Date.now() + 60000; ; await new Promise((go) => setTimeout(go, 25))) {
    const part = document.querySelector(selector);
    const text = part?.checkVisibility() ? part.innerText : "";
    if (new RegExp(pattern).test(text) || Date.now() > end) {
      return [text, document.documentElement.scrollWidth];
    }
  }
}"""
_POINT = """(chart, makespan) => {
  chart.scrollIntoView({ block: "center" });
  const trace = chart.data.find(({ x, customdata }) => customdata && x.includes(makespan));
  const [{ xaxis, yaxis }, { left, top }] = [chart._fullLayout, chart.getBoundingClientRect()];
  const cost = trace.y[trace.x.indexOf(makespan)];
  return [left + xaxis._offset + xaxis.l2p(makespan), top + yaxis._offset + yaxis.l2p(cost)];
}"""


class Planner:
    def __init__(self, page, device):
        self.page, self.device, self.troubles = page, device, []

    def sees(self, selector, text):
        pattern = text.pattern if isinstance(text, re.Pattern) else re.escape(text)
        shown, width = self.page.evaluate(_TEXT, [selector, pattern])
        assert re.search(pattern, shown), f"{selector} shows {shown!r}"
        assert width <= self.page.viewport_size["width"], "the page scrolls sideways"

    def field(self, label):
        return self.page.get_by_label(label).first

    def reach(self, control):
        """Go to a control with the Tab key alone."""
        expect(control).to_be_enabled()
        element = control.element_handle()
        for _ in range(_MOST_KEYS):
            if not (side := element.evaluate(_PLACE)):
                return
            self.page.keyboard.press("Tab" if side > 0 else "Shift+Tab")
        raise AssertionError(f"Tab does not reach {control}")

    def use(self, control, key="Enter"):
        if self.device == "keyboard":
            self.reach(control)
            self.page.keyboard.press(key)
        elif self.device == "finger":
            control.tap()
        else:
            control.click()

    def press(self, name):
        self.use(self.page.get_by_role("button", name=name).first)

    def tick(self, label):
        self.use(self.field(label), "Space")

    def enter(self, label, text):
        if self.device == "keyboard":
            self.reach(self.field(label))
            self.page.keyboard.type(text)
        else:
            self.field(label).fill(text)
        self.page.keyboard.press("Tab")

    def choose(self, label, option):
        menu = self.page.get_by_role("combobox", name=label, exact=True)
        if self.device == "keyboard":
            self.reach(menu)
            for _ in range(_MOST_KEYS):  # A first letter steps through the options that have it.
                if self.page.evaluate(_CHOSEN).startswith(option):
                    return
                self.page.keyboard.press(option[0])
            raise AssertionError(f"{label} does not offer {option}")
        menu.select_option(label=option)

    def open(self, *paths):
        """Drop files as the desktop does, or choose them where there is nothing to drag with."""
        if self.device == "keyboard":
            with self.page.expect_file_chooser() as chooser:
                self.press("Choose a file")
            chooser.value.set_files(paths)
        else:
            browser = self.page.context.new_cdp_session(self.page)
            data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
            for step in ("dragEnter", "dragOver", "drop"):
                browser.send(
                    "Input.dispatchDragEvent", {"type": step, "x": 99, "y": 300, "data": data}
                )
        self.sees("#files", paths[-1].name)

    def find(self):
        self.use(self.page.locator("#find"))
        self.waits_for_answer()

    def waits_for_answer(self):
        self.sees("#answer-title:focus", re.compile("."))

    def pick_point(self, makespan):
        if self.device == "keyboard":
            return self.choose("Plan", f"{makespan} ")
        x, y = self.page.locator("#curve").evaluate(_POINT, makespan)
        if self.device == "finger":
            return self.page.touchscreen.tap(x, y)
        self.page.mouse.move(x, y)
        expect(self.page.locator("#curve .hovertext")).to_be_visible()
        return self.page.mouse.click(x, y)

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.use(self.page.locator("#downloads").get_by_role("button", name=name))
        path = Path(folder, download.value.suggested_filename)
        download.value.save_as(path)
        return path
