from dataclasses import replace

from playwright.sync_api import expect

from tests.cases import tiny
from tests.dashboard import wait_until_idle

HISTORY = """Export of <b>orders</b>
Länge;Breite;**Stück**;order_time
0,01;0,001;3;14.03.2025 08:30
0,02;0,002;4;14.03.2025 19:00
0;0;5;14.03.2025 20:00
0,03;0,003;6;17.03.2025 12:00
""".encode("cp1252")


def test_a_history_is_questioned_shown_corrected_and_used(server, page):
    page.goto(server.link(replace(tiny(), method="paper")))
    wait_until_idle(page)
    page.get_by_role("button", name="Upload").first.click()
    file = {"name": "history.csv", "mimeType": "text/csv", "buffer": HISTORY}
    page.locator('[class*="_customers_files"] input').set_input_files(file)

    dialog = page.get_by_role("dialog").filter(has_text="Check the customers")
    accept = dialog.get_by_role("button", name="Use these customers")
    expect(dialog).to_contain_text("It holds orders of 2 days")
    expect(accept).to_be_disabled()
    dialog.get_by_role("button", name="The busiest day").click()
    expect(dialog).to_contain_text("2 orders with times, 20 items from history.csv")
    expect(dialog).to_contain_text("1 row left out")
    expect(dialog.get_by_test_id("stDeckGlJsonChart").locator("canvas").first).to_be_visible()

    wait_until_idle(page)
    dialog.locator(".st-key-upload_items input").click()
    page.get_by_role("option", name="**Stück**").click()
    expect(dialog).to_contain_text("7 items")
    wait_until_idle(page)
    accept.click()
    expect(dialog).to_be_hidden()
    expect(page.get_by_text("deliver 2 orders a day")).to_be_visible()
    scenario = server.draft(page)
    assert scenario.origin.label == "From history.csv, Friday 2025-03-14, the busiest day of 2"
    orders = scenario.orders
    assert (orders.items.tolist(), orders.time_min.tolist()) == ([3, 4], [510, 1140])
