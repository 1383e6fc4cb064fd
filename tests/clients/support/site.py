"""Another origin, for redirects and webhooks to land on and for scripts to run in."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Queue
from threading import Thread

PAGE = b"<!doctype html><title>A third party</title><link rel=icon href=data:,>"
SCRIPT = Path(__file__).parent.with_name("frontend.js")


class _Files(BaseHTTPRequestHandler):
    def do_GET(self):
        script = self.path == "/frontend.js"
        self.send_response(200)
        self.send_header("Content-Type", "text/javascript" if script else "text/html")
        self.end_headers()
        self.wfile.write(SCRIPT.read_bytes() if script else PAGE)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.posts.put((dict(self.headers), body))
        self.send_response(204)
        self.end_headers()


class Site:
    """Serves `/frontend.js`, and a blank page at every other path, inside a `with` block.

    The headers and the body of each POST go to the queue `posts`.
    """

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Files)
        self.posts = self._server.posts = Queue()
        Thread(target=self._server.serve_forever, kwargs={"poll_interval": 0.02}).start()
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.callback = f"{self.url}/callback"
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
