"""The addresses that the server answers, all of which lie under the token."""

from html import escape
from pathlib import Path
from string import Template
from typing import Any

from flask import Blueprint, Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from mgd77kit.compilation.study import Study
from mgd77kit.errata.patches import ConflictError, Patch
from mgd77kit.model.errors import Mgd77Error, explain
from mgd77kit.reports.pages import SHARED_SCRIPTS, asset, page_name, page_of
from mgd77kit.serving import guards, maps
from mgd77kit.serving.folder import NotInStudyError, inside, overview_of
from mgd77kit.serving.queue import queue_of
from mgd77kit.serving.tables import LiveTable
from mgd77kit.serving.updating import Updater
from mgd77kit.storage.studies import PAGES

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("colours", "study_map", "queue", "study")
_STATUS: dict[type, int] = {ConflictError: 409, NotInStudyError: 404}


def application(study: Study, guard: guards.Guard, updater: Updater, reviewer: str) -> Flask:
    """Return the WSGI application. `reviewer` is the name that the pages offer."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = guards.LARGEST_BODY
    app.json.sort_keys = False  # type: ignore[attr-defined]

    @app.before_request
    def check() -> None:
        host, origin = (request.headers.get(name, "") for name in ("Host", "Origin"))
        if refusal := guard.refusal(request.method, request.path, host, origin):
            abort(403, refusal)

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(guards.HEADERS)
        response.headers.setdefault("Content-Security-Policy", guards.POLICY_OF_FILES)
        return response

    app.register_error_handler(Exception, _in_words)
    for routes in (_pages(study, reviewer), _api(study, updater, reviewer)):
        app.register_blueprint(routes, url_prefix=f"/{guard.token}")
    return app


def _in_words(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        words, status = error.description, error.code
    else:
        usual = 400 if isinstance(error, Mgd77Error) else 500
        words, status = explain(error), _STATUS.get(type(error), usual)
    return Response(str(words).encode(errors="replace"), status, mimetype="text/plain")


def _pages(study: Study, reviewer: str) -> Blueprint:
    routes = Blueprint("pages", __name__)

    def as_page(html: str) -> Response:
        policy = {"Content-Security-Policy": guards.POLICY_OF_PAGES}
        return Response(html.encode(errors="replace"), headers=policy)

    @routes.get("/")
    def home() -> Response:
        def own(name: str) -> str:
            return (_ASSETS / name).read_text("utf-8")

        scripts = [asset(f"{x}.js") for x in SHARED_SCRIPTS] + [own(f"{x}.js") for x in _SCRIPTS]
        style = asset("style.css") + asset("review.css") + own("study.css")
        parts = {"title": escape(study.folder.name), "style": style, "script": "\n".join(scripts)}
        return as_page(Template(own("study.html")).substitute(parts))

    @routes.get("/<path:name>")
    def file(name: str) -> Response:
        for cruise in overview_of(study)["cruises"]:
            if name == f"{PAGES}/{page_name(cruise)}":
                live = {"live": {"reviewer": reviewer}}
                return as_page(page_of(LiveTable(study, cruise).content() | live))
        path = inside(study, study.folder / name)
        if not path.is_file() or any(part.startswith(".") for part in Path(name).parts):
            raise NotInStudyError(f"the study has no file {name}")
        return send_file(path)

    return routes


def _api(study: Study, updater: Updater, reviewer: str) -> Blueprint:
    routes = Blueprint("api", __name__)

    @routes.get("/api/study")
    def overview() -> dict[str, Any]:
        pages = [[name, f"{PAGES}/{page_name(name)}"] for name in overview_of(study)["cruises"]]
        about = {"reviewer": reviewer, "pages": pages, "fields": maps.fields_of(study)}
        return about | queue_of(study)

    @routes.get("/api/tracks")
    def tracks() -> dict[str, Any]:
        return maps.tracks_of(study, request.args["field"])

    @routes.get("/api/layer")
    def layer() -> dict[str, Any]:
        return maps.layer_of(study, request.args["field"], request.args["layer"])

    @routes.get("/api/cruise")
    def cruise() -> dict[str, Any]:
        return LiveTable.of(study, request.args["name"]).content()

    @routes.post("/api/change")
    def change() -> dict[str, Any]:
        patch = Patch(*(_given(name, list) for name in ("changed", "added", "removed")))
        table = LiveTable.of(study, _given("cruise"))
        table.change(
            patch, list(map(str, _given("seen", list))), _given("reviewer"), _given("choice")
        )
        return {}

    @routes.post("/api/undo")
    def undo() -> dict[str, Any]:
        LiveTable.of(study, _given("cruise")).undo(_given("question"), _given("reviewer"))
        return {}

    @routes.route("/api/update", methods=["GET", "POST"])
    def update() -> dict[str, Any]:
        if request.method == "POST":
            updater.start()
        return updater.state

    return routes


def _given(name: str, kind: type = str) -> Any:
    body = request.get_json()
    if not isinstance(body, dict) or not isinstance(body.get(name), kind):
        abort(400, f"the request lacks {name}")
    return body[name]
