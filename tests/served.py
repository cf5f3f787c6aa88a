"""A real `sched-gpu serve` in a process of its own, and a real browser. bench/page.py uses them too."""

import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from io import BytesIO
from urllib.parse import urlsplit

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


class Server:
    def __init__(self, folder, *options, launcher=()):
        command = [sys.executable, "-m", "sched_gpu", "serve", "--no-browser", "--backend", "cpu", "--folder", folder]
        self.process = subprocess.Popen(
            [*launcher, *command, *options], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        found = re.search(r"http\S+", self.process.stdout.readline())
        assert found, self.process.stderr.read()
        self.address, self.port, self.root = found[0], urlsplit(found[0]).port, urlsplit(found[0]).path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        errors = self.process.communicate()[1]
        assert "Traceback" not in errors, errors

    def request(self, method, path, body=None, headers=None):
        """A path that begins with a slash is sent as it is, and so without the token."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        connection.request(method, path if path.startswith("/") else self.root + path, body, headers or {})
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def ask(self, method, path, form=None):
        body, headers = (None, {}) if form is None else (json.dumps(form), {"Content-Type": "application/json"})
        return json.loads(self.request(method, path, body, headers).body)

    def upload(self, files, path="projects"):
        """`files` has the text or the bytes of each, by its name."""
        stored = [FileStorage(BytesIO(e.encode() if isinstance(e, str) else e), name) for name, e in files.items()]
        boundary, body = encode_multipart({"files": stored})
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        return json.loads(self.request("POST", path, body, headers).body)

    def project(self, files, **settings):
        """The path of a new project, from files or from the name of an example."""
        found = self.ask("POST", "projects", {"example": files}) if isinstance(files, str) else self.upload(files)
        path = f"projects/{found['key']}"
        if settings:
            self.ask("PATCH", path, {"settings": settings})
        return path

    def search(self, project, kind, **form):
        """The last progress of a search, or the refusal to begin it."""
        if refusal := self.ask("POST", f"{project}/{kind}", {"time_limit": 0} | form):
            return refusal
        while (progress := self.ask("GET", f"{project}/search"))["is_running"]:
            time.sleep(0.02)
        return progress


@contextmanager
def opened_browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


def in_the_chart(page, expression):
    """The value of an expression of JavaScript, in which `chart` is the page's Gantt chart."""
    return page.evaluate(
        f"async () => {{ const {{ chart }} = await import('./static/chart.js'); return {expression}; }}"
    )


def middle_of(page, job, step):
    """The place of an operation's bar on the screen, once the chart has been painted, and the height of a lane."""
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    bar = f"chart.placeOf(chart.barsOf(chart.bars.jobs.indexOf({json.dumps(job)}))[{step}])"
    place = "[chart.axis.xOf((start + end) / 2), TOP + (lane + 0.5) * chart.row, chart.row]"
    x, y, row = in_the_chart(page, f"(({{ lane, start, end }}) => {place})({bar})")
    box = page.locator("#chart").bounding_box()
    return box["x"] + x, box["y"] + y, row
