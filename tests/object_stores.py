"""An S3 server on loopback that notes its requests, and can be put out of order."""

import itertools
import logging
import threading
from contextlib import contextmanager

from moto.server import DomainDispatcherApplication, create_backend_app
from pyarrow import fs
from werkzeug.serving import make_server

from locant.store.leases import WRITERS
from locant.store.remote import RemoteFolder

_CHUNKED_LENGTH = "HTTP_X_AMZ_DECODED_CONTENT_LENGTH"
_SLOW_DOWN = b"<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>"


class Server:
    def __init__(self):
        self.uri, self.is_down = "", False
        self.requests = []  # each one's method, path and bytes
        self.before = lambda method, path: None
        self._moto = DomainDispatcherApplication(create_backend_app)

    def __call__(self, request, start):
        method, path = request["REQUEST_METHOD"], request["PATH_INFO"]
        size = int(request.get(_CHUNKED_LENGTH) or request.get("CONTENT_LENGTH") or 0)
        if self.is_down:
            start("503 Slow Down", [("Content-Type", "application/xml")])
            return [_SLOW_DOWN]
        self.requests.append((method, path, size))
        self.before(method, path)
        return self._moto(request, start)


@contextmanager
def s3_server():
    """Its `uri` is a folder in an empty bucket."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    http = make_server("127.0.0.1", 0, server := Server(), threaded=True)
    threading.Thread(target=http.serve_forever, daemon=True).start()
    where = f"region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{http.port}"
    server.uri = f"s3://key:secret@study/a?{where}"
    files, _ = fs.FileSystem.from_uri(f"{server.uri}&allow_bucket_creation=true")
    files.create_dir("study")
    try:
        yield server
    finally:
        server.is_down, server.before = False, lambda method, path: None
        files.delete_dir_contents("study")  # moto's servers share their objects
        http.shutdown()


class PausingFolder(RemoteFolder):
    _turns, _late = iter(()), -1

    def pause_at(self, late, meanwhile):
        """Between the look at the lease and the write, once so many more writes are done."""
        self._turns, self._late, self._meanwhile = itertools.count(), late, meanwhile

    def _fence(self, name):
        super()._fence(name)
        if not name.startswith(WRITERS) and next(self._turns, None) == self._late:
            self._meanwhile()
