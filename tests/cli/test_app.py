import socket

import pytest

from engine.cli import app
from tests.command import run


@pytest.fixture
def served(monkeypatch):
    """The flags that Streamlit would have been started with. Nothing listens."""
    flags = []
    monkeypatch.setattr(app, "_serve", flags.extend)
    monkeypatch.setattr(app, "_announce", lambda *_: None)
    return flags


def test_with_no_command_the_dashboard_is_private_and_silent(served):
    assert run() == (0, "", "")
    assert {
        "--server.address=127.0.0.1",
        "--server.allowedHosts=localhost",
        "--browser.gatherUsageStats=false",
        "--server.showEmailPrompt=false",
    } <= set(served)


def test_listening_beyond_loopback_comes_with_a_warning(served, monkeypatch):
    monkeypatch.setattr(app, "_free_port", lambda _host, _port: 8501)
    assert "has no login" in run("app", "--host", "0.0.0.0").stderr
    assert "--server.address=0.0.0.0" in served
    assert run("app", "--host", "localhost").stderr == ""


def test_a_busy_port_is_named_or_passed_over(served, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        status, _, stderr = run("app", "--port", port)
        assert (status, served) == (2, [])
        assert f"Port {port} is in use" in stderr
        monkeypatch.setattr(app, "USUAL_PORTS", [port, 0])
        assert run("app").status == 0
        assert "--server.port=0" in served


def test_an_empty_host_does_not_mean_every_interface(served):
    assert run("app", "--host", "").status == 2
    assert not served


def test_a_foreign_origin_is_refused_without_looking_up_our_address(monkeypatch):
    from streamlit import net_util
    from streamlit.web.server.server_util import is_url_from_allowed_origins

    lookups = []
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: lookups.append("asked"))
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: None)
    app._serve([])
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert lookups == []
