"""A stand-in for the Climate Data Store on loopback, with its protocol, its limits and its faults."""

import datetime as dt
import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from urllib.parse import urlsplit

from tests.forcing.synthetic_grib import PARAM_IDS, grib

KEY = "0f1e2d3c-test-4b5a-key0-69788796a5b4"
SINGLE, PRESSURE, COMPLETE = (
    f"reanalysis-era5-{end}" for end in ("single-levels", "pressure-levels", "complete")
)


def selection(dataset, request):
    """The kind of level, fields, times and area that a request stands for."""
    if dataset == COMPLETE:
        assert (request["levtype"], request["levelist"], request["grid"]) == ("ml", "1/to/137", "0.25/0.25")
        codes = [int(code) for code in request["param"].split("/")]
        # The archive has geopotential and log pressure on level 1 alone.
        fields = [
            (code, level) for level in range(1, 138) for code in codes if level == 1 or code not in (129, 152)
        ]
        stamps = product(request["date"].split("/"), request["time"].split("/"))
        times = [dt.datetime.fromisoformat(" ".join(stamp)) for stamp in stamps]
        return "model", fields, times, tuple(map(float, request["area"].split("/")))
    assert request["data_format"] == "grib"
    levels = request.get("pressure_level", [0])
    fields = [(PARAM_IDS[name], int(level)) for level in levels for name in request["variable"]]
    stamps = product(*(request[key] for key in ("year", "month", "day", "time")))
    times = [dt.datetime.fromisoformat("{}-{}-{} {}".format(*stamp)) for stamp in stamps]
    return "pressure" if dataset == PRESSURE else "single", fields, times, tuple(request["area"])


def synthetic_reply(kind, fields, times, area):
    return grib(kind, times, fields=fields, area=area)


@dataclass
class Job:
    dataset: str
    request: dict
    states: list  # one for each look at it; the last one stays
    collected: bool = False


@dataclass
class LoopbackCds:
    reply: object = synthetic_reply
    most_fields: int = 60_000
    most_queued: int = 100
    unlicensed: tuple = ()
    states: tuple = ("accepted", "accepted", "running", "running", "successful")
    api_faults: list = field(default_factory=list)  # statuses, or None, for the next calls under /retrieve
    result_faults: list = field(default_factory=list)  # statuses for the next calls of /results
    download_faults: list = field(default_factory=list)  # "cut", "gone", or a function of the bytes
    jobs: dict = field(default_factory=dict)
    ranges: list = field(default_factory=list)
    peak_queued: int = 0

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.cds = self
        self.url = f"http://127.0.0.1:{self._server.server_port}/api"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def answer(self, path, key, body):
        """The status and the JSON of a call under /api."""
        match path.split("/")[2:]:
            case ["catalogue", "v1", "messages"]:
                return 200, {"messages": [{"severity": "warning", "content": "Maintenance on Monday."}]}
            case ["retrieve", *_] if self.api_faults and (status := self.api_faults.pop(0)):
                return status, {"title": f"trouble for {key}"}
            case ["retrieve", "v1", "processes", dataset]:
                return 200, {"id": dataset}
            case ["retrieve", *_] if key != KEY:
                return 401, {"title": "Authentication failed", "detail": f"{key} is not valid"}
            case ["retrieve", "v1", "processes", dataset, "execution"]:
                return self._submit(dataset, body["inputs"])
            case ["retrieve", "v1", "jobs", name] if name in self.jobs:
                states = self.jobs[name].states
                return 200, {"status": states.pop(0) if states[1:] else states[0], **self._links(name)}
            case ["retrieve", "v1", "jobs", name, "results"] if name in self.jobs:
                return self._results(name, key)
        return 404, {"title": "not found"}

    def content(self, name):
        return self.reply(*selection(self.jobs[name].dataset, self.jobs[name].request))

    def _submit(self, dataset, request):
        if dataset in self.unlicensed:
            return 403, {"title": "required licences not accepted"}
        _, fields, times, _ = selection(dataset, request)
        if dataset != COMPLETE and len(fields) * len(times) > self.most_fields:
            return 403, {"title": "cost limits exceeded", "detail": "Your request is too large."}
        queued = sum(not job.collected and job.states[-1] == "successful" for job in self.jobs.values())
        self.peak_queued = max(self.peak_queued, queued + 1)
        name = f"job-{len(self.jobs)}"
        self.jobs[name] = Job(
            dataset, request, list(self.states if queued < self.most_queued else ["rejected"])
        )
        return 201, {"status": "accepted", **self._links(name)}

    def _results(self, name, key):
        if self.jobs[name].states[0] != "successful":
            return 400, {"title": "The job has failed", "traceback": f"MARS returned no data to {key}"}
        if self.result_faults:
            self.jobs[name].collected = True
            return self.result_faults.pop(0), {"title": "results expired"}
        return 200, {"asset": {"value": {"href": f"/download/{name}", "file:size": len(self.content(name))}}}

    def _links(self, name):
        return {
            "links": [
                {"rel": rel, "href": f"{self.url}/retrieve/v1/jobs/{name}"} for rel in ("self", "monitor")
            ]
        }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        cds, path = self.server.cds, urlsplit(self.path).path
        if path.startswith("/download/"):
            self._download(cds, path.rpartition("/")[2])
            return
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        status, document = cds.answer(path, self.headers["PRIVATE-TOKEN"], body)
        self._send(status, json.dumps(document).encode(), {"Retry-After": "17"} if status == 429 else {})

    do_POST = do_HEAD = do_GET

    def _download(self, cds, name):
        data = cds.content(name)
        fault = cds.download_faults.pop(0) if cds.download_faults and self.command == "GET" else None
        if fault == "gone":
            self._send(404, b"", {})
            return
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        data = (fault(data) if callable(fault) else data)[start:]
        if self.command == "GET":
            cds.ranges.append(start)
            cds.jobs[name].collected = True
        self._send(206 if start else 200, data, {"Accept-Ranges": "bytes"}, cut=fault == "cut")

    def _send(self, status, data, headers, cut=False):
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(data[: len(data) // 2] if cut else data)

    def log_message(self, *_):
        pass
