"""The server of `review`: whom it answers, and that no answer is lost."""

import json
import re
import shutil
import socket
import threading
import time
from pathlib import Path
from unittest.mock import Mock
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pandas
import pytest
from browser import served
from helpers import ROOT, write_grid
from studies import REPAIR, TARE, WHOLE, WOBBLE, compile_again, make_study, table, truth, values

import mgd77kit
from mgd77kit.compilation import cleaning, recipe
from mgd77kit.serving.folder import open_study
from mgd77kit.serving.guards import LARGEST_BODY, Guard
from mgd77kit.serving.routes import application
from mgd77kit.serving.updating import Updater

pytestmark = pytest.mark.usefixtures("gmt")
HOME, FLAG = "http://127.0.0.1:8000", "Y-E-slant-faa-10: By hand: flagged [5-6]"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        make_study(patch)
    return folder


@pytest.fixture
def tab(made, monkeypatch):
    shutil.copytree(made, ".", dirs_exist_ok=True)
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr("mgd77kit.compilation.fields.draw_maps", lambda x, *_: x.write_bytes(b""))
    return Tab()


class Tab:
    """Asks as the study's own page does."""

    def __init__(self):
        study, guard = open_study(Path("study")), Guard(8000, "secret")
        self.client = application(study, guard, Updater(study, 1), "Me").test_client()

    def get(self, path):
        with self.client.get(f"{HOME}/secret/{path}") as response:
            response.get_data()
            return response

    def post(self, what, status=200, **body):
        response = self.client.post(
            f"{HOME}/secret/api/{what}", json=body, headers={"Origin": HOME}
        )
        assert response.status_code == status, response.text
        return response.text

    def change(self, cruise, status=200, reviewer="Me", **parts):
        body = {"changed": [], "added": [], "removed": [], "seen": [], "choice": ""} | parts
        return self.post("change", status, cruise=cruise, reviewer=reviewer, **body)

    def answer(self, cruise, words, *changed, **more):
        settled = [f"# Needs a person: {words}", f"# A person has looked at {words}"]
        return self.change(cruise, changed=[settled, *changed], **more)

    def repair(self, **more):
        return self.answer("east", TARE, [REPAIR, f"Y{REPAIR[1:]}"], choice="Repair", **more)

    def queue(self):
        return {x["words"]: x["answer"] for x in self.get("api/study").json["questions"]}


def test_the_queue_holds_every_cruises_questions_the_weightiest_first(tab):
    assert list(tab.queue().items()) == [(TARE, None), (WOBBLE, None), (WHOLE, None)]


def test_an_answer_is_saved_as_lines_used_by_compile_and_undone_afterwards(tab):
    before, text = values("east"), table("east").read_text()
    tab.repair(reviewer="Second\nY-E-east-faa-02: scale [9]")
    lines = table("east").read_text().split("\n")
    assert f"Y{REPAIR[1:]}" in lines and "# Earlier review: First" in lines
    assert "# Verified by: Second Y-E-east-faa-02: scale [9]" in lines
    assert tab.get("api/study").json["changed"] == ["east"]
    compile_again()
    assert (before - values("east"))[[40, 41, 60, 61]].tolist() == pytest.approx([0, 6, 6, 0])
    assert Tab().queue()[TARE]["choice"] == "Repair" and not tab.get("api/study").json["changed"]
    Tab().post("undo", cruise="east", question=TARE, reviewer="Me")
    assert table("east").read_text() == text and tab.queue()[TARE] is None


def test_an_automatic_table_is_automatic_again_once_its_edits_are_undone(tab):
    text, line = table("slant").read_text(), [["# Errata: Header", FLAG]]
    tab.change("slant", added=line)
    assert "# Values of faa" in table("slant").read_text()
    tab.change("slant", removed=line)
    assert table("slant").read_text() == text


def test_two_tabs_keep_each_others_answers_and_cannot_both_answer_one_question(tab):
    other = Tab()
    tab.repair()
    other.answer("east", WHOLE, choice="Keep", reviewer="You")
    assert "changed elsewhere" in other.answer("east", TARE, choice="Keep", status=409)
    assert [tab.queue()[x]["reviewer"] for x in (TARE, WHOLE)] == ["Me", "You"]
    tab.post("undo", cruise="east", question=TARE, reviewer="Me")
    assert tab.queue()[TARE] is None and tab.queue()[WHOLE]["choice"] == "Keep"


def test_a_repair_from_a_view_that_is_out_of_date_is_refused(tab):
    tab.repair()
    shift = [["", "Y-E-east-faa-10: By hand: shifted {repair: add -6} [41-60]"]]
    assert "changed elsewhere" in tab.change("east", added=shift, status=409)
    tab.change("east", added=shift, seen=[f"Y{REPAIR[1:]}"])


def test_the_map_is_out_of_date_until_an_update_has_finished(tab, monkeypatch):
    tab.repair()
    monkeypatch.setattr(
        "mgd77kit.compilation.fields.levels_of", Mock(side_effect=KeyboardInterrupt)
    )
    with pytest.raises(KeyboardInterrupt):
        compile_again()
    assert "east" in tab.get("api/study").json["changed"]


def test_an_edit_that_was_undone_is_not_said_to_be_lost(tab):
    line = [["# Errata: Header", FLAG]]
    tab.change("slant", added=line)
    compile_again()
    tab.change("slant", removed=line, added=[["", FLAG.replace("5-6", "8-9")]])
    assert not any(each.warnings for each in compile_again().cruises)


def test_an_edit_made_while_compile_reviews_that_cruise_is_not_written_over(tab, monkeypatch):
    examine, line = cleaning.examine, [["# Errata: Header", FLAG]]
    editing = threading.Thread(target=tab.change, args=["slant"], kwargs={"added": line})

    def slowly(cruise, settings):
        if cruise.name == "slant" and not editing.ident:
            editing.start()
            editing.join(0.5)  # which is time enough, were nothing holding it back
        return examine(cruise, settings)

    monkeypatch.setattr(cleaning, "examine", slowly)
    Path("study/cleaned/slant.nc").touch()
    compile_again()
    editing.join()
    compile_again()
    assert sorted(set(range(1, 102)) - set(values("slant").index)) == [5, 6]


def test_a_draft_in_the_tables_place_is_neither_signed_nor_replaced(tab):
    draft = table("east").read_text().replace("\nY Errata", "\nN Errata") + "# my thoughts\n"
    table("east").write_text(draft)
    assert "someone's draft" in tab.repair(status=409)
    before = compile_again().to_pandas("faa").faa.sum()
    tab.repair()
    tab.answer("east", WHOLE)
    assert compile_again().to_pandas("faa").faa.sum() == pytest.approx(before - 20 * 6)
    assert table("east").read_text() == draft and tab.queue()[WHOLE] and tab.queue()[TARE]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [({"added": [["", "Y-E-east-faa-10: far [900-999]"]]}, "900"),
     ({"added": [["", "junk"]]}, "junk"),
     ({"added": [["", "# a\nb"]]}, "pairs of lines"), ({"changed": [3]}, "pairs of lines"),
     ({"added": "x"}, "lacks added"), ({"reviewer": " "}, "give your name")],
)  # fmt: skip
def test_a_change_that_compile_would_refuse_is_not_saved(tab, parts, cause):
    text = table("east").read_text()
    assert cause in tab.change("east", status=400, **parts)
    assert table("east").read_text() == text


@pytest.mark.parametrize(
    ("address", "origin"),
    [(f"{HOME}/api/update", HOME), (f"{HOME}/secreT/api/update", HOME), (f"{HOME}/", HOME),
     (f"{HOME}/s%C3%A9cret/api/update", HOME), ("http://127.0.0.1:8001/secret/api/update", HOME),
     ("http://other.test:8000/secret/api/update", "http://other.test:8000")],
)  # fmt: skip
def test_a_request_needs_the_token_and_the_right_host(tab, address, origin):
    for ask in (tab.client.get, tab.client.post):
        response = ask(address, headers={"Origin": origin})
        assert response.status_code == 403 and "secret" not in response.text


@pytest.mark.parametrize("origin", [None, "null", "http://127.0.0.1:8001", "http://other.test"])
def test_a_write_needs_the_right_origin(tab, origin):
    headers = {"Origin": origin} if origin else {}
    assert tab.client.post(f"{HOME}/secret/api/update", headers=headers).status_code == 403
    assert tab.get("api/update").json == {"running": False}


def test_nothing_outside_the_study_is_served_or_written(tab):
    Path("private").write_text("mine")
    Path("study/link").symlink_to(Path("private").resolve())
    assert tab.get("faa.csv").text.startswith("cruise,record")
    assert "script-src" not in tab.get("index.html").headers["Content-Security-Policy"]
    for path in ("../private", "%2e%2e/private", "pages/..%2f..%2fprivate", "link", "a%00b",
                 f"%2f{Path('private').resolve()}", ".compile/recipe.json", "errata",
                 "api/cruise?name=../../in/east", "api/tracks?field=../x"):  # fmt: skip
        assert tab.get(path).status_code in (308, 404), path
    tab.change("../../in/east", status=404)
    outside = table("east").rename("outside.e77")
    table("east").symlink_to(outside.resolve())
    assert "not inside the study" in tab.repair(status=404) and REPAIR in outside.read_text()


def test_a_large_body_is_refused(tab):
    tab.change("east", status=413, choice="x" * LARGEST_BODY)


def test_a_killed_server_has_lost_nothing_and_listens_on_loopback_only(tab):
    settled = [f"# Needs a person: {WOBBLE}", f"# A person has looked at {WOBBLE}"]
    body = {"cruise": "north", "reviewer": "Me", "choice": "Keep", "added": [], "removed": []}
    body["seen"] = []
    with served() as (_, address):
        home, port = re.fullmatch(r"(http://127\.0\.0\.1:(\d+))/[\w-]{32}/", address).groups()
        opener, headers = build_opener(ProxyHandler({})), {"Content-Type": "application/json"}
        data = json.dumps(body | {"changed": [settled]}).encode()
        with pytest.raises(HTTPError, match="403"):
            opener.open(Request(f"{address}api/change", data, headers))
        opener.open(Request(f"{address}api/change", data, headers | {"Origin": home})).close()
        with pytest.raises(OSError):  # which a server on every address would have answered
            socket.create_connection(("127.0.0.2", int(port)), 2)
    assert Tab().queue()[WOBBLE] == {"choice": "Keep", "reviewer": "Me"}


def test_a_study_that_has_moved_is_compiled_again_as_the_command_had_it(tab, kit, monkeypatch):
    write_grid("grid.nc", truth, (-161, -158, -1, 2))
    kit(
        "compile",
        "in",
        "-R-160/-159/0/1",
        "-I5m",
        "-Gfaa,grid.nc",
        "--hold=north",
        "--output=study",
        "--jobs=1",
    )
    Path("moved").mkdir()
    for name in ("in", "study", "grid.nc"):
        Path(name).rename(f"moved/{name}")
    folder, arguments = recipe.recalled(open_study(Path("moved/study")))
    monkeypatch.chdir(folder)
    again = mgd77kit.compile_cruises(output="study", **arguments).fields["faa"]
    assert (again.mesh.columns, again.level) == (13, "the held cruises")
    assert "residual" in Tab().get("api/study").json["fields"]["faa"]["layers"]
    assert Tab().get("api/layer?field=faa&layer=residual").json["columns"] == 13


def test_a_failed_update_says_why(tab):
    mgd77kit.compile_cruises(
        {"a": pandas.read_csv("study/faa.csv").query("cruise == 'east'")[["lon", "lat", "faa"]]},
        "study",
        spacing="10m",
    )
    tab.post("update")
    while (state := tab.get("api/update").json)["running"]:
        time.sleep(0.05)
    assert "cruises that no file holds" in state["error"]


def test_what_is_no_study_of_this_release_is_told_what_to_do(kit):
    assert "not a study" in kit("review", ".", status=2).err
    shutil.copytree(ROOT / "tests/released/2/compiled", "old")
    assert "compile once more" in kit("review", "old/study", status=1).err
