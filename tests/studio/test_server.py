import http.client
import socket
from urllib.parse import urlsplit

from skcolorspec.cli import main


def status(address, path="", method="GET", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=30)
    try:
        connection.request(
            method, path if path.startswith("/") else parts.path + path, body, headers
        )
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_answers_its_own_page_alone(start, tmp_path):
    (tmp_path / "secret.js").write_text("secret")
    address, other = start(), start()
    host, token = urlsplit(address).netloc, urlsplit(address).path
    assert host.startswith("127.0.0.1:")
    assert len(token) > 30
    assert status(address) == status(address, "app.js") == 200
    assert status(address, "api/state", "POST", Origin=f"http://{host}") == 200
    for path in ("/", "/app.js", "/api/state", "/%C3%A9/", urlsplit(other).path):
        assert status(address, path) == 403
    tunnel = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    assert status(address, "api/state", "POST", **tunnel) == 200
    origins = "http://example.org", "null", tunnel["Origin"]
    hosts = "example.org", "localhost.example.org:9000"
    for headers in [*({"Host": h} for h in hosts), *({"Origin": o} for o in origins)]:
        assert status(address, "api/state", "POST", **headers) == 403
    for path in ("secret.js", "../secret.js", "..%2F_server.py", "%2e%2e/_server.py"):
        assert status(address, path) == 404
    assert status(address, "api/undo") == 405
    assert status(address, "api/state", "POST", b"{") == 400
    assert (
        status(address, "api/open", "POST", **{"Content-Length": str(2**40)}) == 413
    )  # none is sent
    assert status(address) == 200


def test_a_taken_port_and_a_bad_photo_are_explained(capsys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["studio", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert "Leave out --port" in capsys.readouterr().err
    assert main(["studio", str(tmp_path / "missing.jpg")]) == 1
    assert "No such file" in capsys.readouterr().err
