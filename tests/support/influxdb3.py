"""A stand-in for InfluxDB 3 Core, which cannot be installed here: a proxy before a real 1.6.

It is written from the server's source. Chunks of an answer have no separator
(core/iox_v1_query_api/src/response/json.rs), and a query is refused if its stretch of time has
over 432 files in its table (influxdb3_write/src/write_buffer/mod.rs). A table gets one file for
each ten minutes that hold a row.
"""

import json
import re
import threading
from collections import defaultdict
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

FILE_LIMIT = 432
_FILE = 600_000  # ms
_REFUSAL = (
    f"error while planning query: External error: Query would scan {FILE_LIMIT} Parquet files, "
    "exceeding the file limit. InfluxDB 3 Core caps file access"
)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        statement = parse_qs(address.query).get("q", [""])[0]
        if address.path == "/write":
            for line in body.decode().splitlines():
                self.server.files[line.split(",")[0]].add(int(line.split()[-1]) // _FILE)
        if statement.startswith("DELETE"):
            return self._answer(400, b'{"error":"This feature is not implemented: DELETE"}')
        if statement.startswith("SELECT") and self._files(statement) > FILE_LIMIT:
            self.server.refusals += 1
            # Both forms are known: an error of the statement, and one of the request.
            if self.server.refusals % 2:
                return self._answer(500, _REFUSAL.encode())
            refusal = {"results": [{"statement_id": 0, "error": _REFUSAL}]}
            return self._answer(200, json.dumps(refusal).encode())
        with closing(HTTPConnection("127.0.0.1", self.server.behind)) as behind:
            behind.request(self.command, self.path, body)
            answer = behind.getresponse()
            return self._answer(answer.status, answer.read().replace(b"\n", b""))

    do_POST = do_GET  # noqa: N815

    def _files(self, statement):
        table = re.search(r'FROM "(\w+)"', statement)[1]
        bounds = dict(re.findall(r"time (>=|<) (-?\d+)", statement))
        start, end = (float(bounds.get(s, x)) / 1e6 for s, x in ((">=", "-inf"), ("<", "inf")))
        return sum(start - _FILE < file * _FILE < end for file in list(self.server.files[table]))

    def _answer(self, status, body):
        self.send_response(status)
        self.send_header("X-Influxdb-Version", "3.10.1")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def influxdb3(behind):
    """It has the `url` of a new database, and counts its `refusals`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.behind, server.files, server.refusals = behind.port, defaultdict(set), 0
        server.url = behind.database_url().replace(str(behind.port), str(server.server_port), 1)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
