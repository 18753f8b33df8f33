import pytest
from werkzeug.test import Client

from pensionopt.explore._app import app_for
from pensionopt.explore._guard import guarded
from pensionopt.explore._session import BadValuesError, Session

HERE = "http://127.0.0.1:8123"


def test_only_the_printed_address_opens_the_page():
    client = Client(guarded(app_for(Session("fixed-policy")).server, 8123, "secret", []))
    for path in ("/", "/_dash-layout", "/assets/explore.css", "/?token=wrong"):
        assert client.get(path, base_url=HERE).status_code == 403
    opened = client.get("/?token=secret", base_url=HERE)
    assert "HttpOnly" in opened.headers["Set-Cookie"]
    assert "default-src 'none'" in opened.headers["Content-Security-Policy"]
    assert client.get("/_dash-layout", base_url=HERE).status_code == 200
    assert client.get("/?token=secret", base_url="http://other.test:8123").status_code == 403
    for headers in ({"Origin": "http://127.0.0.1:9"}, {"Sec-Fetch-Site": "same-site"}):
        assert client.get("/", base_url=HERE, headers=headers).status_code == 403


@pytest.mark.parametrize("value", ["plan.csv", {"file": "plan.csv"}, "nan", "1e999", "0,5"])
def test_a_control_takes_only_a_number(value):
    session = Session("fixed-policy")
    with pytest.raises(BadValuesError):
        session.answer([value, *session.opening[1:]])
