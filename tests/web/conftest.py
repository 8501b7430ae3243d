import shutil

import pytest
from browser import PROJECTOR


@pytest.fixture(scope="module")
def chromium():
    # For one module only: Playwright keeps an event loop running, which other tests in this process do not expect.
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        # A new window costs Chromium more than a page does. This empty tab keeps one open for `opened`.
        browser.new_context(offline=True, viewport=PROJECTOR).new_page()
        yield browser
        browser.close()
