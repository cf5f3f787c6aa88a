"""The page as a person uses it, in a real browser."""

import json
import re
from pathlib import Path

import pytest
from helpers import ROOT, planned
from playwright.sync_api import expect
from served import Server, in_the_chart, middle_of
from week import WEEK

from sched_gpu import Mapping, Result, explain, read
from sched_gpu.model.values import limits

pytestmark = pytest.mark.xdist_group("plant")
expect.set_options(timeout=120_000)


@pytest.fixture
def page(server, tab):
    tab.goto(server.address)
    expect(tab.locator("#examples button").first).to_be_visible()
    return tab


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def searched(page, form, seconds=0):
    """Submit the form `solve` or `replan`, and wait for its plan."""
    count = page.locator("#plans option").count()
    page.fill(f"#{form} [name=time_limit]", str(seconds))
    page.click(f"#{form} button")
    expect(page.locator("#status")).to_contain_text(f"Plan {count + 1} ends")
    expect(page.locator("#downloads button").first).to_be_enabled()


def downloaded(page, name):
    with page.expect_download() as coming:
        press(page, name)
    coming.value.save_as(coming.value.suggested_filename)
    return coming.value.suggested_filename


def shown_plan(page):
    return Result.load(downloaded(page, "Result (JSON)"))


@pytest.fixture
def workshop(page):
    page.get_by_role("button", name="A workshop's week").click()
    expect(page.locator("#facts")).to_contain_text("14 jobs, 8 machines")
    searched(page, "solve")
    return page


def operation_of(plan, job, step):
    return next(each for each in plan.operations if (plan.shop.job_names[each.job], each.operation) == (job, step))


def test_from_an_export_to_its_workbook(page):
    page.set_input_files("#files", WEEK / "export.xlsx")
    expect(page.locator("#reading-error")).to_contain_text("export.xlsx: sheet 'Orders', row 14, cell H14")
    press(page, "Fill in: Begin of the plan")
    expect(page.locator("[name=begin]")).to_be_focused()
    page.fill("[name=begin]", "2027-03-22T06:00")
    expect(page.locator("#facts")).to_contain_text("60 jobs")
    expect(page.locator(".guessed th")).to_have_text(["Priority guess 1"])

    page.get_by_label("Role of Priority").focus()
    page.get_by_label("Role of Priority").select_option("weight")
    expect(page.locator("#guesses")).to_be_hidden()
    assert Mapping.load(downloaded(page, "Save the mapping")).tables[1].columns["Priority"].role == "weight"

    searched(page, "solve")
    plan = Result.load(downloaded(page, "Workbook"))
    expect(page.locator("#value")).to_have_text(f"tardiness {plan.value:,.0f}")
    page.get_by_role("tab", name="Command").click()
    expect(page.locator("#command")).to_contain_text("export.xlsx --begin '2027-03-22 06:00' --columns Priority=weight")


def test_files_are_dropped_and_a_guess_is_confirmed(page):
    files = [
        ["Orders.csv", "Order,Part,Qty,Priority\nA,P,2,1\nB,P,3,2\n"],
        ["Routings.csv", "Part,Op,Machine,Min per piece\nP,10,Saw,4\n"],
    ]
    script = (
        "files => { const d = new DataTransfer(); files.forEach(([n, t]) => d.items.add(new File([t], n))); return d; }"
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": page.evaluate_handle(script, files)})
    expect(page.locator("#guesses")).to_contain_text("'Priority' was read as ranks")
    press(page, "It is right")
    expect(page.locator("#guesses")).to_be_hidden()
    expect(page.locator("#facts")).to_contain_text("2 jobs, 1 machine, 2 operations")


def test_a_search_is_watched_outlasts_a_reload_and_is_stopped(page):
    page.get_by_role("button", name="ta051").click()
    expect(page.locator("#facts")).to_contain_text("50 jobs")
    page.fill("#solve [name=time_limit]", "1000")
    press(page, "Solve")
    expect(page.locator("#curve path")).to_have_attribute("d", re.compile("V"))
    page.reload()
    expect(page.locator("#chart")).to_be_visible()
    expect(page.locator("#status")).to_contain_text("Searching")
    press(page, "Stop and keep the best")
    expect(page.locator("#summary")).to_contain_text("stopped: stopped")
    plan = shown_plan(page)
    assert plan.value < plan.history[0][2] and in_the_chart(page, "chart.axis.span") == plan.value
    expect(page.locator("#flow-hint")).to_be_visible()


def test_zooming_finding_and_asking_why(workshop):
    page, plan = workshop, shown_plan(workshop)
    page.mouse.move(*middle_of(page, "W104", 2)[:2])
    page.mouse.wheel(0, -100)
    expect(page.locator("#tip")).to_contain_text("Job W104, operation 30 Hob")
    assert in_the_chart(page, "chart.axis.extent") == pytest.approx(0.8 * plan.makespan)
    page.mouse.click(*middle_of(page, "W104", 2)[:2])
    expect(page.locator("#why strong")).to_have_text(str(explain(plan, "W104")).splitlines()[0])

    page.get_by_label("Find an order").fill("w111")
    page.keyboard.press("Enter")
    expect(page.locator("#why strong")).to_contain_text("Job W111 is complete")
    assert in_the_chart(page, "chart.axis.from") <= operation_of(plan, "W111", 0).start
    press(page, "Show all")
    assert in_the_chart(page, "[chart.axis.from, chart.axis.to]") == [0, plan.makespan]


@pytest.mark.slow
def test_a_drag_pins_an_operation_and_undo_goes_back(workshop):
    page, first = workshop, shown_plan(workshop)
    old, names = operation_of(first, "W111", 1), first.shop.machine_names
    other = names.index("Lathe A") + names.index("Lathe B") - old.machine
    x, y, row = middle_of(page, "W111", 1)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + (other - old.machine) * row, steps=4)
    page.mouse.up()
    page.get_by_text("A machine is down").click()
    page.select_option("#down [name=machine]", label="Drill")
    page.fill("#down [name=to]", "2027-01-12T12:00")
    press(page, "Mark as down")
    page.reload()
    expect(page.locator("#changes li")).to_have_text(
        [re.compile(f"Pin W111.* on {names[other]}"), re.compile("Drill is down")]
    )

    page.locator("#changes button").last.click()
    searched(page, "replan", 0.5)
    assert operation_of(shown_plan(page), "W111", 1)[2:4] == (other, old.start)
    expect(page.locator("#comparison")).to_contain_text(re.compile(r"Operations that moved: [1-9]"))
    page.check("#show-before")
    expect(page.locator("#status")).to_have_text("This is the plan before, plan 1.")
    press(page, "Undo")
    expect(page.locator("#status")).to_contain_text("Plan 1 ends")
    assert shown_plan(page).operations == first.operations and page.locator("#changes li").count() == 0


def test_a_machine_goes_down_and_orders_are_added(workshop):
    page = workshop
    page.get_by_text("A machine is down").click()
    page.select_option("#down [name=machine]", label="Saw")
    page.fill("#down [name=to]", "2027-01-11T12:00")
    press(page, "Mark as down")
    page.get_by_text("Add or quote an order").click()
    for product, name in (("Gear", "Rush"), ("Shaft", "")):
        page.select_option("#order [name=product]", product)
        page.fill("#order [name=quantity]", "5")
        page.fill("#order [name=order]", name)
        press(page, "Add the order")
        expect(page.locator("#changes")).to_contain_text(f"5 of {product}")
    searched(page, "replan")
    plan = shown_plan(page)
    assert plan.shop.job_names[14:] == ("Rush", "Shaft 2")
    assert min(each.start for each in plan.operations if plan.shop.machine_names[each.machine] == "Saw") == 360
    expect(page.locator("#comparison")).to_contain_text("New: Rush, Shaft 2")


@pytest.mark.slow
def test_a_quote_is_kept_by_the_plan_that_takes_the_order(workshop):
    page = workshop
    page.get_by_text("Add or quote an order").click()
    page.fill("#order [name=quantity]", "10")
    page.fill("#order [name=due]", "2027-01-13T12:00")
    press(page, "Quote a date")
    expect(page.locator("#quote")).to_contain_text("2027-01-13 12:00")
    text = page.locator("#quote pre").inner_text()
    press(page, "Take the order, with this plan")
    expect(page.locator("#status")).to_contain_text("Plan 2 ends")
    assert explain(shown_plan(page), 14)["completion_date"] == re.findall(r"2027\S+ \S+", text)[1]


def tab_to(page, selector):
    for _ in range(120):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {selector}")


def test_the_keyboard_alone_will_do(page):
    keys = page.keyboard
    tab_to(page, "#examples button")
    keys.press("Enter")
    expect(page.locator("#facts")).to_contain_text("14 jobs")
    tab_to(page, "#solve [name=time_limit]")
    keys.type("0\n")
    expect(page.locator("#status")).to_contain_text("Plan 1 ends")
    expect(page.locator("#chart")).to_be_focused()
    for key in ("ArrowRight", "ArrowRight", "ArrowDown", "+", "Enter"):
        keys.press(key)
    job = in_the_chart(page, "chart.bars.jobs[chart.bars.job[chart.selected]]")
    expect(page.locator("#spoken")).to_contain_text(re.compile(f"Job {job}, operation 20 Turn.*Lathe A", re.DOTALL))
    expect(page.locator("#why strong")).to_contain_text(f"Job {job} is complete")
    keys.press("p")
    tab_to(page, "#pin button")
    keys.press("Enter")
    tab_to(page, "#replan [name=time_limit]")
    keys.type("0\n")
    expect(page.locator("#status")).to_contain_text("Plan 2 ends")
    tab_to(page, "#questions [role=tab]")
    keys.press("ArrowRight")
    expect(page.locator("#command")).to_contain_text(f"--pin '{job}:20 Turn=Lathe A@2027-01-1")
    tab_to(page, "#downloads button")
    with page.expect_download() as coming:
        keys.press("Enter")
    assert coming.value.suggested_filename == "plan-2.xlsx"


def test_markup_in_names_stays_text(page):
    def marked(word):
        return f"<img src=x onerror=alert(1)>{word}"

    rows = [
        f"{marked('a')},{marked('p')},2,10,{marked('o')},{marked('m')},3,x",
        f"b,q,1,10,Cut,{marked('m')},3,y",
    ]
    text = "\n".join([f"Order,Part,Qty,Op,Description,Machine,Min per piece,{marked('h')}", *rows])
    page.set_input_files("#files", {"name": f"{marked('f')}.csv", "mimeType": "text/csv", "buffer": text.encode()})
    expect(page.locator("#tables")).to_contain_text(marked("h"))
    searched(page, "solve")
    page.mouse.click(*middle_of(page, marked("a"), 0)[:2])
    expect(page.locator("#why")).to_contain_text(f"Job {marked('a')} is complete")
    expect(page.locator("#tip")).to_contain_text(marked("m"))
    page.get_by_label("Find an order").fill(marked("none"))
    page.keyboard.press("Enter")
    expect(page.locator("#error")).to_contain_text(marked("none"))
    assert page.locator("img").count() == 1  # the logo


def test_no_script_sets_markup():
    scripts = [*(ROOT / "sched_gpu").rglob("*.js")]
    pattern = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(")
    assert len(scripts) > 10 and [each.name for each in scripts if pattern.search(each.read_text("utf-8"))] == []


def test_a_file_past_the_limit_is_refused_before_it_is_sent(page):
    with open("big.csv", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    sent = []
    page.on("request", lambda request: sent.append(request.url))
    page.set_input_files("#files", "big.csv")
    expect(page.locator("#error-text")).to_have_text("Error: big.csv: the file is past the limit of 48 MB")
    assert sent == []


def test_a_plan_outlasts_its_server_until_it_is_deleted(tab, tmp_path):
    with Server(tmp_path / "projects") as first:
        tab.goto(first.address)
        tab.get_by_role("button", name="A bakery").click()
        expect(tab.locator("#facts")).to_contain_text("10 jobs")
        searched(tab, "solve")
        value = tab.locator("#value").inner_text()
    press(tab, "Workbook")
    expect(tab.locator("#error")).to_contain_text("The server has stopped. No plan is lost")
    with Server(tmp_path / "projects") as second:
        tab.goto(second.address)
        tab.get_by_role("link", name="example-flow").click()
        expect(tab.locator("#value")).to_have_text(value)
        tab.get_by_role("link", name="Open another file").click()
        tab.once("dialog", lambda dialog: dialog.accept())
        press(tab, "Delete example-flow")
        expect(tab.locator("#recent")).to_be_hidden()
    assert not list(tmp_path.rglob("plan-1.json"))


def test_the_charts_own_file_zooms_and_picks_out_a_job(tab):
    planned(read("example-flexible"), objective="tardiness").plot("chart.html")
    tab.goto(Path("chart.html").resolve().as_uri())
    press(tab, "Zoom in")
    assert tab.evaluate("chart.axis.extent / chart.axis.span") == 0.5
    tab.select_option("#pick", "3")
    expect(tab.locator("tr td:nth-child(2)").first).to_have_text("Saw")
    colours = "new Set(new Uint32Array(chart.canvas.getContext('2d').getImageData(0, 0, 1300, 200).data.buffer)).size"
    tab.wait_for_function(f"{colours} > 5")
    assert json.loads(tab.locator("#data").text_content())["jobs"][3] == "Gear"
