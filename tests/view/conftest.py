import shutil

import pytest

from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.viewer import write_viewer


@pytest.fixture
def bank(tmp_path):
    """Write entries to an AUTO file."""

    def write(*entries):
        path = tmp_path / "bank.auto"
        with path.open("w", encoding="utf-8") as stream:
            write_auto(entries, stream)
        return path

    return write


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or pytest.skip("chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium):
    """Open a file. The test fails if it raises an error, opens a dialog or loads anything else."""
    context = chromium.new_context(offline=True)
    page = context.new_page()
    page.set_default_timeout(15_000)
    faults, requests, opened = [], set(), set()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: requests.add(request.url))

    def visit(path):
        opened.update(each.as_uri() for each in path.parent.iterdir())
        page.goto(path.as_uri())
        return page

    yield visit
    context.close()
    assert not faults
    assert requests <= opened


@pytest.fixture
def view(browse, tmp_path):
    """Open the viewer on some records."""

    def open_page(records, **options):
        path = tmp_path / "bank.html"
        with path.open("w", encoding="utf-8") as stream:
            write_viewer(map(item_of, records), stream, **options)
        return browse(path)

    return open_page
