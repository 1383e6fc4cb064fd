"""Headless Chromium, from the PATH."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from .server import PASSWORD

# Chromium calls nobody of its own accord.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]
SCREENS = {"phone": {"width": 360, "height": 740}, "wide": {"width": 1280, "height": 800}}


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


class Tab:
    """Playwright's `page` in a fresh profile, which must end with a clean console."""

    def __init__(self, browser, *, javascript):
        context = browser.new_context(java_script_enabled=javascript, viewport=SCREENS["wide"])
        self.page = context.new_page()
        self._errors = []
        self.page.on("console", self._note)
        self.page.on("pageerror", lambda error: self._errors.append(str(error)))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.context.close()
        assert not self._errors, f"the console shows {self._errors}"

    def _note(self, message):
        if message.type == "error":
            self._errors.append(f"{message.text} at {message.location['url']}")

    def forgive(self, text):
        """Takes the console errors that contain `text`, for a test that provokes them."""
        self.page.evaluate("0")  # A round trip, so that messages under way arrive.
        assert any(text in error for error in self._errors), f"no {text!r} in {self._errors}"
        self._errors = [error for error in self._errors if text not in error]

    def press(self, button):
        """Presses a button, and waits for the page that it leads to."""
        with self.page.expect_navigation():
            button.click()

    def decide(self, value):
        """Presses `allow` or `deny`."""
        self.press(self.page.locator(f"button[value={value}]"))

    def sign_in(self, user, password=PASSWORD):
        """Submits the sign-in form that the tab shows."""
        self.page.fill("[name=username]", user.name)
        self.page.fill("[name=password]", password)
        self.press(self.page.locator("form:has([name=username]) button").first)

    def enter_device_code(self, code):
        self.page.fill("[name=user_code]", code)
        self.press(self.page.locator("form:has([name=user_code]) button").first)

    def review(self, name):
        """Checks that the page fits each screen, and saves its pictures if they are asked for."""
        folder = os.environ.get("SPINNEY_SCREENSHOTS")
        for screen, size in SCREENS.items():
            self.page.set_viewport_size(size)
            for scheme in ("dark", "light") if folder else ():
                self.page.emulate_media(color_scheme=scheme)
                path = Path(folder, f"{name}-{screen}-{scheme}.png")
                self.page.screenshot(path=path, full_page=True)
            width = self.page.evaluate("document.documentElement.scrollWidth")
            assert width <= size["width"], f"{name} scrolls sideways on a {screen} screen"
