"""A model's page, open in a real Chromium."""

import json
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

LARGEST_PAGE = 1_000_000
PHONE, PROJECTOR = {"width": 390, "height": 720}, {"width": 1366, "height": 768}


class OpenPage:
    """Reads named cells through `xlrbc.get`, as the workbooks of tests/sheets.py do from a file."""

    def __init__(self, tab):
        self.tab = tab

    def set(self, inputs):
        self.tab.evaluate("inputs => xlrbc.set(inputs)", inputs)

    def get(self, name):
        return self.get_all([name])[0]

    def get_all(self, names, function="get"):
        # As one JSON text, since Playwright passes large arrays slowly.
        script = f"names => JSON.stringify(JSON.parse(names).map(xlrbc.{function}))"
        return json.loads(self.tab.evaluate(script, json.dumps(names)))

    def named_cells(self):
        """Return the value of every defined name."""
        script = "Object.keys(JSON.parse(document.getElementById('description').textContent).program.names)"
        names = self.tab.evaluate(script)
        return dict(zip(names, self.get_all(names), strict=True))

    def lines(self, kind=":not(.baseline)"):
        """Return the drawn paths of the first chart that is shown, after the browser's next two frames."""
        self.tab.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"
        )
        paths = self.tab.locator("figure:visible").first.locator(f".plot path.series{kind}")
        return paths.evaluate_all("paths => paths.map(path => path.getAttribute('d'))")


@contextmanager
def without_notes():
    """A note is slow to write and to load, and has no live cell. test_built_in_lessons.py writes each one as HTML."""
    with patch("xlrbc.documents.content.lecture_note"), patch("xlrbc.web.page.as_html", return_value=""):
        yield


@contextmanager
def opened(chromium, path, fragment="", **context):
    """Open a file without a network. Any script error, refused action or request fails the test."""
    address, problems = Path(path).resolve().as_uri(), []
    tab = chromium.new_page(offline=True, **context) if context else chromium.contexts[0].new_page()
    tab.set_default_timeout(60_000)
    tab.on("pageerror", lambda error: problems.append(str(error)))
    tab.on("console", lambda message: message.type == "error" and problems.append(message.text))
    requests = []
    tab.on("request", lambda request: requests.append(request.url.partition("#")[0]))
    try:
        tab.goto(address + fragment)
        yield OpenPage(tab)
    finally:
        tab.close()
    assert problems == [], problems
    assert {url for url in requests if not url.startswith(("blob:", "data:"))} <= {
        address,
        *(each.resolve().as_uri() for each in Path().glob("framed.html")),
    }
