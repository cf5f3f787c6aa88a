"""The page's addresses. Each takes and gives JSON, apart from the files."""

import io
import mimetypes
import os
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from flask import Blueprint, Flask, Response, current_app, g, request, send_file, send_from_directory
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

import sched_gpu
from sched_gpu import InputError, Mapping
from sched_gpu.web import plans, reading, starting, steps
from sched_gpu.web.guard import HEADERS
from sched_gpu.web.notes import EXPECTED, message_of
from sched_gpu.web.projects import Project, Projects
from sched_gpu.web.searches import Searches

CHART_SCRIPTS = Path(sched_gpu.__file__).parent / "results" / "charts" / "scripts"
STEPS = {"solve": steps.solving, "replan": steps.replanning, "quote": steps.quoting}
Json = dict[str, Any]

page = Blueprint("page", __name__)


@dataclass
class Site:
    projects: Projects
    searches: Searches
    hardware: dict[str, Any]  # These options go to every search.
    largest_file: int  # in bytes

    @property
    def largest_request(self) -> int:
        return 4 * self.largest_file


def application(site: Site) -> Flask:
    mimetypes.add_type("text/javascript", ".js")  # The registry of Windows may say text/plain, which browsers refuse.
    app = Flask(__name__)
    app.config.update(SITE=site, MAX_CONTENT_LENGTH=site.largest_request)
    app.register_blueprint(page)
    return app


def _site() -> Site:
    return current_app.config["SITE"]


def _project(key: str) -> Project:
    g.project = _site().projects.open(key)
    return g.project


@page.after_app_request
def _with_headers(response: Response) -> Response:
    response.headers.update(HEADERS)
    return response


@page.app_errorhandler(Exception)
def _refusal(error: Exception) -> tuple[Json, int]:
    if isinstance(error, RequestEntityTooLarge):
        return {"error": f"the files are too many, or past the limit of {_site().largest_request >> 20} MB in all"}, 413
    if isinstance(error, HTTPException):
        return {"error": error.description}, error.code or 400
    message, status = message_of(error), 422 if isinstance(error, EXPECTED) else 500
    return {"error": g.project.plain(message) if "project" in g else message}, status


@page.get("/")
def index() -> Response:
    return current_app.send_static_file("index.html")


@page.get("/chart/<name>")
def chart_script(name: str) -> Response:
    return send_from_directory(CHART_SCRIPTS, name)


@page.get("/start")
def start() -> Json:
    return {
        "examples": [{"name": name, **each._asdict()} for name, each in starting.EXAMPLES.items()],
        "projects": _site().projects.listing(),
        "folder": str(_site().projects.folder),
        "roles": [*Mapping.ROLES.items(), ("time-per-piece", "the time for each piece")],
        "largest_file": _site().largest_file,
        "largest_request": _site().largest_request,
    }


def _uploads() -> list[tuple[str, IO[bytes]]]:
    found = [(each.filename or "", each.stream) for each in request.files.getlist("files")]
    for name, stream in found:
        if stream.seek(0, os.SEEK_END) > _site().largest_file:
            raise InputError(f"{name[:80]}: the file is past the limit of {_site().largest_file >> 20} MB")
        stream.seek(0)
    return found


@page.post("/projects")
def create() -> Json:
    with _site().projects.creating() as g.project:
        if request.is_json:
            starting.from_example(g.project, str(request.get_json()["example"]))
        else:
            starting.from_files(g.project, _uploads())
    return {"key": g.project.folder.name}


@page.get("/projects/<key>")
def state(key: str) -> Json:
    is_searching, project = _site().searches.is_running(key), _project(key)
    return {
        **{name: getattr(project, name) for name in ("name", "is_a_plan", "settings", "columns", "current")},
        "plans": [{"number": each.number, "title": each.title} for each in project.plans],
        "is_searching": is_searching,
    }


@page.patch("/projects/<key>")
def change(key: str) -> Json:
    """Change how the files are read, or which plan is the current one."""
    form = request.get_json()
    with _site().projects.editing(key) as project:
        if "settings" in form:
            project.settings = {name: str(own) for name in reading.SETTINGS if (own := form["settings"].get(name))}
        if "columns" in form:
            project.columns = {header: str(role) for header, role in form["columns"].items()}
        if "settings" in form or "columns" in form:
            project.confirmed = None  # Another reading may take other guesses.
        if "current" in form:
            project.chosen = project.entry(form["current"]).number
    return state(key)


@page.delete("/projects/<key>")
def delete(key: str) -> Json:
    if _site().searches.is_running(key):
        raise InputError("its search is still running; stop that first")
    _site().projects.delete(key)
    return {}


@page.get("/projects/<key>/reading")
def how_it_was_read(key: str) -> Json:
    return reading.described(_project(key))


@page.get("/projects/<key>/mapping.toml")
def mapping(key: str) -> Response:
    return _download(reading.mapping_file(_project(key)), "mapping.toml")


@page.post("/projects/<key>/confirmation")
def confirm_guesses(key: str) -> Json:
    """From now on the files are read by their mapping, which takes no guess."""
    content = reading.mapping_file(_project(key))
    with _site().projects.editing(key) as project:
        project.confirmed = project.receive("mapping.toml", io.BytesIO(content))
    return {}


@page.post("/projects/<key>/files")
def add_file(key: str) -> Json:
    """Take new orders or bookings, as a file or as the fields of the orders."""
    files = [("new-orders.csv", steps.order_sheet(request.get_json()["orders"]))] if request.is_json else _uploads()
    if len(files) != 1:
        raise InputError("give one file")
    return {"name": _project(key).receive(*files[0])}


@page.get("/projects/<key>/files/<name>")
def given_file(key: str, name: str) -> Response:
    return _download(_project(key).file(name).read_bytes(), name)


@page.post("/projects/<key>/<any(solve, replan, quote):kind>")
def begin_search(key: str, kind: str) -> Json:
    _site().searches.start(key, STEPS[kind](_project(key), request.get_json(), _site().hardware))
    return {}


@page.get("/projects/<key>/search")
def progress(key: str) -> Json:
    search = _site().searches.of(key)
    return search.progress(request.args.get("seen", 0, int)) if search else {"is_running": False}


@page.delete("/projects/<key>/search")
def stop(key: str) -> Json:
    if search := _site().searches.of(key):
        search.stop.set()
    return {}


@page.get("/projects/<key>/plans/<int:number>")
def plan(key: str, number: int) -> Json:
    return plans.shown(_project(key), number)


@page.get("/projects/<key>/plans/<int:number>/explanation")
def explanation(key: str, number: int) -> Json:
    return {"text": str(sched_gpu.explain(_project(key).result(number), request.args.get("job", None, int)))}


@page.get("/projects/<key>/plans/<int:number>/comparison")
def comparison(key: str, number: int) -> list[Json]:
    return plans.compared(_project(key), number)


@page.get("/projects/<key>/plans/<int:number>/plan.<any(xlsx, json, csv, png, pdf, html):suffix>")
def plan_file(key: str, number: int, suffix: str) -> Response:
    return _download(plans.file_of(_project(key).result(number), suffix), f"plan-{number}.{suffix}")


def _download(content: bytes, name: str) -> Response:
    """A file is never shown as a page of this site, whatever it holds."""
    return send_file(io.BytesIO(content), "application/octet-stream", as_attachment=True, download_name=name)
