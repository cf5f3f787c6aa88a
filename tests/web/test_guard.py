"""Only the user's own page gets an answer, and only the files that the user gave are read."""

import json
import socket
import sys
from pathlib import Path

import pytest
from served import Server

from sched_gpu.model.values import limits
from sched_gpu.web.routes import Site, application

pytestmark = pytest.mark.xdist_group("plain-makespan")
SHOP = "Job,Saw,Mill\nA,3,4\nB,5,1\n"


def every_address():
    values = {"key": "20270101-000000-abcd", "number": 1, "name": "a", "kind": "solve", "suffix": "json"}
    routes = application(Site(None, None, {}, 1)).url_map
    for rule in routes.iter_rules():
        own = {name: values.get(name, "main.js") for name in rule.arguments}
        for method in rule.methods:
            yield method, routes.bind("").build(rule.endpoint, own, method)


def test_no_address_answers_without_the_token(server):
    addresses, token = list(every_address()), server.root.strip("/")
    assert len(addresses) > 30 and len(token) >= 32
    for root in ("", "/wrong", f"/{token[:-1]}", f"/{token}x", "/%C3%A9", "/.."):
        assert {server.request(method, root + path).status for method, path in addresses} == {403}
    assert server.request("GET", "").status == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "localhost.example.org"},
        {"Host": "127.0.0.1@example.org"},
        {"Host": ""},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused(server, headers):
    before, form = server.ask("GET", "start")["projects"], {"Content-Type": "application/json"}
    assert server.request("GET", "start", headers=headers).status == 403
    assert server.request("POST", "projects", '{"example": "ta051"}', form | headers).status == 403
    assert server.ask("GET", "start")["projects"] == before


def test_an_address_that_has_lost_its_last_slash_leads_to_the_page(server):
    assert server.request("GET", server.root[:-1]).headers["Location"] == server.address


def test_a_tunnel_may_begin_at_another_port(server):
    response = server.request("GET", "", headers={"Host": "localhost:9000", "Origin": "http://localhost:9000"})
    assert response.status == 200 and "default-src 'self'" in response.headers["Content-Security-Policy"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs the whole of 127.0.0.0/8 on loopback")
def test_it_listens_on_one_loopback_address_only(server):
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", server.port))


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("../../outside.csv", "outside.csv"),
        ("/etc/outside.csv", "outside.csv"),
        ("C:\\Users\\me\\outside.csv", "Usersmeoutside.csv"),
        ("../project.json", "project.json"),
        ("..", "file"),
        ("--help.csv", "help.csv"),
        ("CON.csv", "CON_.csv"),
        ("Aufträge 订单.csv", "Aufträge 订单.csv"),
    ],
)
def test_a_path_in_an_uploads_name_leads_nowhere(server, name, stored):
    project = server.project("example-flow")
    assert server.upload({name: SHOP}, f"{project}/files") == {"name": stored}
    folder = Path(server.ask("GET", "start")["folder"], Path(project).name)
    assert {path.relative_to(folder).as_posix() for path in folder.rglob("*")} == {
        "files",
        f"files/{stored}",
        "project.json",
    }
    assert not list(folder.parent.parent.glob("outside.csv")) and not list(folder.parent.glob("outside.csv"))


def test_no_name_in_a_request_reaches_another_file(server, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("Job,Saw,Mill\nHidden,1,1\n")
    project = server.project({"shop.csv": SHOP})
    server.search(project, "solve")
    for kind, field in (("replan", "add"), ("replan", "bookings"), ("quote", "add")):
        assert "is not among the files" in server.search(project, kind, plan=1, at=0, **{field: str(secret)})["error"]
    assert "no example" in server.ask("POST", "projects", {"example": str(secret)})["error"]
    assert server.ask("PATCH", project, {"settings": {"setups": str(secret), "mapping": str(secret)}})["settings"] == {}
    for path in (
        f"{project}/files/..%2Fproject.json",
        f"{project}/files/..",
        "static/..%2Fguard.py",
        "chart/..%2Fpage.py",
    ):
        assert server.request("GET", path).status in (404, 422)


def test_a_mapping_gets_its_further_files_only_from_those_that_were_dropped(server, tmp_path):
    (secret := tmp_path / "setups.csv").write_text(",A,B\nA,0,99\nB,99,0\n")
    files = {"shop.csv": SHOP, "erp.toml": f"setups = {json.dumps(str(secret))}\n"}
    assert "'setups.csv' is not among the files" in server.ask("GET", f"{server.project(files)}/reading")["error"]
    project = server.project(files | {"setups.csv": ",A,B\nA,0,2\nB,2,0\n"})
    server.search(project, "solve")
    assert {end - start for _, start, end in server.ask("GET", f"{project}/plans/1")["chart"]["setups"]} == {2}


def test_a_file_that_was_given_comes_back_only_as_a_download(server):
    response = server.request("GET", f"{server.project({'a.html': '<script>alert(1)</script>'})}/files/a.html")
    assert response.headers["Content-Type"] == "application/octet-stream"
    assert response.headers["Content-Disposition"].startswith("attachment")


def test_an_upload_past_the_limit_is_refused_and_not_kept(tmp_path):
    with Server(tmp_path / "projects") as server:
        assert server.upload({"big.csv": bytes(limits.FILE_BYTES + 1)}) == {
            "error": "big.csv: the file is past the limit of 48 MB"
        }
        unsent = server.request("POST", "projects", headers={"Content-Length": str(10**10)})
        assert unsent.status == 413 and [each.name for each in (tmp_path / "projects").iterdir()] == ["server.lock"]
