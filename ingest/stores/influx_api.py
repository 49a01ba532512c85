"""The requests that InfluxDB 1, 2 and 3 all answer: `/write`, `/query` and `/ping`."""

import base64
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import orjson
from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from ingest.settings import StorageSettings, influx_address, read_password
from ingest.stores.store import Rejection, StoreUnavailable
from twin.errors import InputError

log = logging.getLogger(__name__)

Table = dict[str, Any]
"""Part of one series of an answer, with its ``tags``, ``columns`` and ``values``."""

_BAD_LINES = (400, 413, 422)
_MOST_BISECTIONS = 200
_ROWS_IN_A_CHUNK = 1000
_BYTES_IN_A_READ = 2**18
# Version 1 ends each chunk with a line break, and 3 Core with nothing. This cannot occur within
# a chunk, where a quotation mark in a text is escaped.
_NEXT_CHUNK = re.compile(rb'\}\s*(\{"(?:results|error)")')
_FILE_LIMIT = re.compile(r"file limit|parquet files", re.IGNORECASE)


class TooManyFiles(StoreUnavailable):
    """InfluxDB 3 Core refused a query for its stretch of time. A shorter one may be answered."""


class _RefusedError(StoreUnavailable):
    def __init__(self, message: str, status: int, reason: str) -> None:
        super().__init__(message)
        self.status = status
        self.reason = reason


def identifier(name: str) -> str:
    return _quoted(name, '"')


def literal(text: str) -> str:
    """Text for InfluxQL. InfluxDB 3 documents no bound parameters for `/query`."""
    return _quoted(text, "'")


def _quoted(text: str, mark: str) -> str:
    return mark + text.replace("\\", "\\\\").replace(mark, f"\\{mark}").replace("\n", "\\n") + mark


class InfluxApi:
    def __init__(self, url: str, settings: StorageSettings) -> None:
        host, port, tls, self._database = influx_address(url)
        host = f"[{host}]" if ":" in host else host
        self._url = f"{'https' if tls else 'http'}://{host}:{port}"
        if settings.ca_file and not settings.ca_file.is_file():
            raise InputError(f"{settings.ca_file}: there is no such file for storage.ca_file")
        self._client = InfluxDBClient(
            self._url,
            timeout=settings.timeout * 1000,
            ssl_ca_cert=settings.ca_file and str(settings.ca_file),
        )
        self._password_env = settings.password_env
        self._headers = {"Content-Type": "text/plain; charset=utf-8"}
        if password := read_password(settings.password_env, settings.password_file):
            secret = base64.b64encode(f"{settings.username}:{password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {secret}"
        self._deletes: bool | None = None

    def close(self) -> None:
        self._client.api_client.rest_client.pool_manager.clear()

    def write(self, lines: bytes) -> list[Rejection]:
        """Store lines, and return those that were refused.

        Versions differ in whether a bad line takes the good ones with it. Writing twice does no
        harm, so a refused batch is halved until the bad lines stand alone.
        """
        refused: list[Rejection] = []
        batches, bisections = [lines], 0
        while batches:
            batch = batches.pop()
            try:
                self._post(batch)
            except _RefusedError as error:
                if error.status not in _BAD_LINES:
                    raise
                each = batch.split(b"\n")[:-1]
                # Where the server says that it kept the rest, there is no need to find them all.
                enough = bisections >= _MOST_BISECTIONS and "partial write" in error.reason
                if len(each) == 1 or enough:
                    refused += (Rejection(int(line.split()[-1]), error.reason) for line in each)
                    continue
                bisections += 1
                half = len(each) // 2
                batches += [b"\n".join([*part, b""]) for part in (each[half:], each[:half])]
        return refused

    def query(self, statement: str) -> Iterator[Table]:
        try:
            yield from self._query("GET", statement)
        except _RefusedError as error:
            if _FILE_LIMIT.search(error.reason):
                raise TooManyFiles(f"{error} (raise the server's --query-file-limit)") from None
            if "database not found" not in error.reason.lower():  # the first write makes it
                raise

    def delete(self, statement: str) -> None:
        if self._deletes is None:
            with self._call("GET", "/ping", {}) as answer:
                version = answer.headers.get("X-Influxdb-Version", "")
            self._deletes = not version.lstrip("v").startswith("3")
            if not self._deletes:
                log.warning("InfluxDB 3 cannot delete rows: set the retention on its database")
        try:
            if self._deletes:
                list(self._query("POST", statement))
        except _RefusedError as error:
            if "database not found" not in error.reason.lower():
                raise

    def _post(self, lines: bytes) -> None:
        try:
            self._post_once(lines)
        except _RefusedError as error:
            if error.status != 404:
                raise
            try:
                list(self._query("POST", f"CREATE DATABASE {identifier(self._database)}"))
            except _RefusedError as refusal:
                raise StoreUnavailable(
                    f"{refusal}: create the database or bucket {self._database!r} there"
                ) from None
            self._post_once(lines)

    def _post_once(self, lines: bytes) -> None:
        with self._call(
            "POST", "/write", {"db": self._database, "precision": "ms"}, lines
        ) as answer:
            # A proxy's sign-in page or another web server may answer 200 to anything.
            if answer.status != 204 and answer.data:
                raise self._not_influxdb()

    def _query(self, method: str, statement: str) -> Iterator[Table]:
        # An answer in chunks is never cut short by the server's limit on rows.
        parameters = {"db": self._database, "epoch": "ms", "q": statement}
        parameters |= {"chunked": "true", "chunk_size": str(_ROWS_IN_A_CHUNK)}
        with self._call(method, "/query", parameters) as answer:
            for text in _chunks(answer.stream(_BYTES_IN_A_READ)):
                try:
                    chunk = orjson.loads(text)
                    results = [chunk] if "error" in chunk else chunk.get("results", ())
                except (ValueError, AttributeError, TypeError):
                    raise self._not_influxdb() from None
                for result in results:
                    if "error" in result:
                        raise self._refusal(200, result["error"])
                    yield from result.get("series", ())

    @contextmanager
    def _call(
        self, method: str, path: str, parameters: dict[str, str], body: bytes = b""
    ) -> Iterator[Any]:
        """The answer is read within the block, where a time-out is caught."""
        try:
            answer = self._client.api_client.call_api(
                path,
                method,
                query_params=list(parameters.items()),
                header_params=dict(self._headers),
                body=body,
                _return_http_data_only=True,
                _preload_content=False,
            )
            with closing(answer):
                yield answer
                answer.drain_conn()  # which keeps the connection for the next request
        except ApiException as error:
            raise self._refusal(error.status or 0, _reason(error)) from None
        except (HTTPError, OSError) as error:
            cause = error.__cause__ or error
            raise StoreUnavailable(f"InfluxDB at {self._url} does not answer: {cause}") from None

    def _not_influxdb(self) -> StoreUnavailable:
        return StoreUnavailable(f"{self._url} does not answer as InfluxDB does")

    def _refusal(self, status: int, reason: str) -> _RefusedError:
        message = f"InfluxDB at {self._url} refused: {reason}"
        if status in (401, 403):
            message += f" (check storage.username, and the password in {self._password_env})"
        return _RefusedError(message, status, reason)


def _chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The JSON documents of an answer, however the network or a proxy has divided it."""
    rest = b""
    for piece in pieces:
        rest, start = rest + piece, 0
        for found in _NEXT_CHUNK.finditer(rest):
            yield rest[start : found.start(1)]
            start = found.start(1)
        rest = rest[start:]
    if rest.strip():
        yield rest


def _reason(error: ApiException) -> str:
    body = error.body.decode(errors="replace") if isinstance(error.body, bytes) else error.body
    try:
        answer = orjson.loads(body)
        return str(answer.get("error") or answer["message"])[:300]
    except (ValueError, LookupError, AttributeError):
        text = str(body or error.reason).strip()
        is_page = text.startswith("<")
        return f"a web page, with status {error.status}" if is_page else text[:300]
