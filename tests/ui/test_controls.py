from ui.plan import controls


def test_a_replaced_widget_cannot_undo_the_change_that_replaced_it(monkeypatch):
    state, heard = {}, []
    monkeypatch.setattr(controls.st, "session_state", state)
    before_upload = controls.tied("orders", 5_000, heard.append)
    state[before_upload["key"]] = 5_000
    after_upload = controls.tied("orders", 15_000, heard.append)
    before_upload["on_change"]()
    state[after_upload["key"]] = 16_000
    after_upload["on_change"]()
    assert heard == [16_000]
