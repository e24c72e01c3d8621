from ui.studies.charts import with_interval


def test_a_few_late_orders_do_not_read_as_all_on_time():
    row = {"on_time_share": 0.9998, "on_time_share_high": 0.9998}
    assert with_interval(row, "on_time_share") == "99.9%"
