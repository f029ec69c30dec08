"""The page in a browser, used as a person would."""

import io
from importlib.resources import files

import openpyxl
import pypdf
import pytest
from commands import results
from playwright.sync_api import expect

expect.set_options(timeout=120_000)

EXAMPLE = files("solvency.balance_sheets") / "life.xlsx"
SCENARIOS = "4096"
SMALL = (
    "item,type,value\nCash,cash,10000000\nBonds,government bond,70000000\n"
    "Shares,equity,20000000\nProvisions,best estimate,80000000\n"
)


def upload(page, text, name="mine.csv"):
    page.fill("#scenarios", SCENARIOS)
    given = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.set_input_files("[data-slot=sheet] input", given)


def settle(page):
    expect(page.locator("#result")).to_be_visible()
    expect(page.locator("#figures")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#status")).to_be_empty()


def slider(page, name):
    return page.get_by_label(name, exact=True)


def figures(page, label):
    """Today's and the case's."""
    settle(page)
    row = page.locator("#overview tr", has=page.get_by_text(label, exact=True))
    return row.locator("td").all_inner_texts()[1:3]


def agrees(text, value):
    """Whether a figure is the value rounded at its last digit that is not a nought."""
    digits = text.replace(",", "")
    step = 10 ** (len(digits) - len(digits.rstrip("0")))
    return abs(int(digits) - value) <= step / 2 <= 0.005 * value


def download(page, button):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    return io.BytesIO(started.value.path().read_bytes())


@pytest.mark.study
def test_sliders_give_the_figures_of_stress_and_pinned_cases_reach_the_reports(page):
    options = "--mix", "equity=20%", "--shock", "rates=-50bp", "--scenarios", SCENARIOS
    (stress,) = results("stress", EXAMPLE, *options)
    mixed, _, both = (case["result"] for case in stress["cases"])
    page.fill("#scenarios", SCENARIOS)
    page.set_input_files("[data-slot=sheet] input", str(EXAMPLE))
    settle(page)
    for name, size, expected in (
        ("Equity share", "20", mixed),
        ("Interest rates shock", "-50", both),
    ):
        slider(page, name).fill(size)
        today, case = figures(page, "Simulated SCR")
        assert agrees(today, stress["base"]["simulation"]["scr"]["value"])
        assert agrees(case, expected["simulation"]["scr"]["value"])
        assert figures(page, "SCR")[1] == f"{expected['standard_formula']['scr']:,.0f}"
    cash = page.get_by_label("Cash share in %").input_value()
    assert cash == f"{100 * mixed['mix']['cash']:.1f}"
    assert page.locator(".chart svg:has(text):has(path)").count() == 3
    for part in ("html", "#overview", "#overview .beside", ".scrolling"):
        assert page.locator(part).evaluate("e => e.scrollHeight <= e.clientHeight"), part

    page.fill("#name", "=Bolder")
    page.get_by_role("button", name="Pin this case").click()
    expect(page.locator("#pins")).to_contain_text("Mix: equity=20%. Shock: rates=-50bp")
    pages = pypdf.PdfReader(download(page, "Download PDF"), strict=True).pages
    lines = [line for each in pages for line in each.extract_text().splitlines()]
    assert any(line.startswith("=Bolder") and case in line for line in lines)
    sheet = openpyxl.load_workbook(download(page, "Download Excel"))["Pinned cases"]
    (row,) = [row for row in sheet.iter_rows() if row[0].value == "=Bolder"]
    assert row[0].data_type == "s"
    assert abs(row[2].value / both["simulation"]["scr"]["value"] - 1) < 1e-12


def test_a_bad_file_has_its_cells_named(page):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Balance sheet"
    rows = [("Bonds", "goverment bond", 90), ("Cash", "cash", "<b>ten</b>")]
    for row in [("item", "type", "value"), *rows, ("Provisions", "best estimate", 80)]:
        book.active.append(row)
    book.save(data)
    given = {"name": "bad.xlsx", "mimeType": "application/zip", "buffer": data.getvalue()}
    page.set_input_files("[data-slot=sheet] input", given)
    expect(page.locator("#problems")).to_contain_text("bad.xlsx has 2 problems")
    first, second = (row.split("\t") for row in page.locator(".faults tbody tr").all_inner_texts())
    assert first[:2] == ["Balance sheet", "B2"] and "government bond" in first[2]
    assert second[:2] == ["Balance sheet", "C3"] and "<b>ten</b>" in second[2]
    expect(page.locator("#result")).to_be_hidden()


def test_a_problem_that_names_an_option_is_solved_by_keyboard(page):
    upload(page, "item;type;value\nShares;equity;9.500\nOwed;other liability;5.250\n")
    page.locator("#problems").get_by_role("button", name="Decimal mark").first.press("Enter")
    page.keyboard.type("c")
    page.locator("#unit").press("Enter")
    assert figures(page, "Basic own funds")[0] == "4,250"
    slider(page, "Equities shock").focus()
    for _ in range(10):
        page.keyboard.press("ArrowLeft")
    assert figures(page, "Basic own funds")[1] == "3,300"  # less a tenth of 9,500
    page.locator("#overview-tab").press("End")
    expect(page.locator("#notes")).to_be_visible()

    page.click("#files")
    upload(page, SMALL, "another.csv")
    expect(page.locator("#subject")).to_contain_text("another.csv")
    assert page.input_value("#decimal") == ""


def test_the_page_brings_its_own_font_and_no_label_runs_into_its_slider(page):
    page.fill("#scenarios", SCENARIOS)
    page.get_by_role("button", name="Composite").click()
    settle(page)
    assert page.evaluate("[...document.fonts].map(each => each.status)") == ["loaded"] * 2
    labels = page.locator(".slider:visible > :first-child")
    assert labels.count() > 10
    assert labels.evaluate_all("all => all.every(each => each.scrollWidth <= each.clientWidth)")


def test_a_slow_answer_never_stands_for_a_newer_case(page):
    upload(page, SMALL, "<img src=x onerror=alert(1)>.csv")
    settle(page)
    assert page.inner_text("#subject h1") == "<img src=x onerror=alert(1)>.csv"
    held = []
    page.route("**/view", lambda route: held.append(route.continue_), times=1)
    with page.expect_request("**/view"):
        slider(page, "Equities shock").fill("-10")
    slider(page, "Equities shock").fill("-50")
    page.wait_for_timeout(500)  # time for the newer one to overtake, if it could
    held[0]()
    assert figures(page, "Basic own funds") == ["20,000,000", "10,000,000"]


def test_impossible_cases_the_best_mix_and_the_other_rules(page, tmp_path):
    upload(page, SMALL)
    settle(page)
    slider(page, "Equity share").fill("60")
    slider(page, "Cash share").fill("60")
    expect(page.locator("#headline")).to_contain_text("the shares add up to 120%")
    assert figures(page, "SCR")[1] == "–"
    page.fill("#target", "300")
    page.get_by_role("button", name="Find the best mix").click()
    expect(page.locator("#found")).to_contain_text("highest expected return")
    assert abs(int(figures(page, "Simulated SCR ratio")[1].rstrip("%")) - 300) <= 9

    (path := tmp_path / "mine.csv").write_text(SMALL)
    (revised,) = results("scr", path, "--rules", "2027", "--only", "standard-formula")
    page.get_by_text("2027 rules").first.click()
    expect(page.locator("#overview")).to_contain_text("Standard formula, 2027 rules")
    assert figures(page, "SCR")[0] == f"{revised['standard_formula']['scr']:,.0f}"


def test_a_file_that_the_server_had_to_close_is_sent_again(page, server):
    with page.expect_response("**/open") as opened:
        upload(page, SMALL)
    settle(page)
    server.post("/close", handle=opened.value.json()["handle"])
    slider(page, "Equities shock").fill("-25")
    assert figures(page, "Basic own funds")[1] == "15,000,000"
