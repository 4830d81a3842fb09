"""report.html in a real browser."""

import pytest
from browser import PROGRAM, chromium

import harness

pytestmark = pytest.mark.skipif(not PROGRAM, reason="needs chromium")

HOSTILE = "<img src=x onerror=document.title=1>"
CONFIG = {
    "runs": 8,
    "labels": {"sorted": HOSTILE, "hamming": "W" * 60},
    "experiment": [
        {"name": "sizes", "n": [8, 12, 16], "k": [3, 4, "n/2"], "measure": ["total", "sorted"]},
        {"name": "</script><b>" + "x" * 40, "problem": "oneminmax", "n": [8, 12], "stop": "cover"}
        | {"measure": ["none", "total", "hamming"], "rate": ["0.3/n", "1/n", "3/n"]}
        | {"max_iterations": 1500, "reference": [-1e9, -1e9]},
    ],
}
OVERFLOWING = """[...document.querySelectorAll("body *")].filter((each) =>
    each.getBoundingClientRect().right > document.documentElement.clientWidth
    || (each.clientWidth && each.scrollWidth > each.clientWidth + 1)
).map((each) => each.outerHTML.slice(0, 80))"""
BROKEN_NUMBERS = """[...document.querySelectorAll("td")].filter((cell) => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    return /^[0-9.,]+$/.test(cell.innerText) && range.getClientRects().length > 1;
}).length"""
TABLE = 'document.querySelector("table.results")'


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    out = tmp_path_factory.mktemp("page")
    harness.run(CONFIG, out=out, backend="threads")
    with chromium(tmp_path_factory.mktemp("profile")) as page:
        yield page, out / "report.html"


def shown_rows(page):
    rows = f"[...{TABLE}.tBodies[0].rows].filter((row) => row.offsetHeight)"
    return page.value(f"{rows}.map((row) => [...row.cells].map((cell) => cell.innerText.trim()))")


@pytest.mark.slow
def test_the_page_in_a_browser(opened):
    """One test, so that the report and the browser are made only once."""
    page, path = opened
    page.open(path, 1280)
    assert page.value('document.querySelector("h1 + *").className') == "findings"
    assert page.value('document.querySelectorAll("details[open]").length') == 0
    assert HOSTILE in page.value("document.body.innerText")
    assert page.value('document.querySelectorAll("img[src=x]").length') == 0

    rows = shown_rows(page)

    def mean(row):
        return float(row[2].split()[0].replace(",", ""))

    for descending in (False, True):
        page.value(f"{TABLE}.tHead.rows[0].cells[2].click()")
        assert list(map(mean, shown_rows(page))) == sorted(map(mean, rows), reverse=descending)
    page.value(f"{TABLE}.tHead.rows[0].cells[1].click()")
    assert [row[1] for row in shown_rows(page)] == ["8"] * 3 + ["12"] * 3 + ["16"] * 3

    page.value(f"{TABLE}.previousElementSibling.focus()")
    page.call("Input.insertText", text="N/2")
    assert shown_rows(page) == [row for row in rows if row[0] == "n/2"] != []

    page.value('document.querySelectorAll("details").forEach((each) => (each.open = true))')
    assert page.value(OVERFLOWING) == []
    assert page.value(BROKEN_NUMBERS) == 0
    page.value(f'{TABLE}.style.width = "1300px"')
    assert page.value(OVERFLOWING) != []
