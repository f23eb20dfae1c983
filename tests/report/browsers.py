"""Headless browsers that open only local files: Chromium by its pipe, Firefox by Marionette."""

import json
import os
import select
import socket
import subprocess
import time
from base64 import b64decode

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
]
PATIENCE = 120


class Browser:
    """What both do alike, given `run`, `visit`, `clicks` and `pdf`."""

    opened = 0

    def open(self, text):
        self.opened += 1
        self.path = self.folder / f"{self.opened}.html"
        self.path.write_text(text, encoding="utf-8")
        self.visit(self.path.as_uri())

    def texts(self, selector):
        """The text of each match that can be seen."""
        found = f"[...document.querySelectorAll({selector!r})]"
        return self.run(f"{found}.filter(e => e.checkVisibility()).map(e => e.textContent)")

    def act(self, selector, script):
        """Runs the script on the first match, `e`, and lets the page react."""
        wait = "new Promise(done => setTimeout(done, 50))"
        self.run(f"{{ const e = document.querySelector({selector!r}); {script}; }} {wait}")

    def fill(self, selector, value, event="input"):
        self.act(selector, f"e.value = {value!r}; e.dispatchEvent(new Event({event!r}))")

    def travel(self, script):
        """Runs a script that moves through the history, and waits until it has."""
        self.run(f"new Promise(done => {{ onpopstate = () => setTimeout(done); {script}; }})")

    def tap(self, selector, times=1):
        """With the pointer, on one spot."""
        box = f"document.querySelector({selector!r}).getBoundingClientRect()"
        x, y = self.run(f"(b => [b.x + b.width / 2, b.y + b.height / 2])({box})")
        self.clicks(int(x), int(y), times)

    def printed(self):
        """The text of the page on paper."""
        command = ["pdftotext", "-layout", "-", "-"]
        done = subprocess.run(command, input=b64decode(self.pdf()), capture_output=True, check=True)
        return done.stdout.decode()


class Chromium(Browser):
    def __init__(self, program, folder):
        self.folder, self.events, self._calls, self._unread = folder, [], 0, b""
        flags = [*FLAGS, f"--user-data-dir={folder / 'profile'}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        # Chromium reads commands from descriptor 3, and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", program, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self._session = {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "the browser hangs"
            data = self.process.stdout.read(2**16)
            assert data, "the browser stopped"
            self._unread += data
        message, _, self._unread = self._unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._calls:
            pass
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def _load(self, method, **params):
        self.events.clear()
        self.call(method, **params)
        while not self.heard("Page.loadEventFired") or self.run("location.protocol") != "file:":
            self._receive()

    def visit(self, url):
        self._load("Page.navigate", url=url)

    def reload(self):
        self._load("Page.reload")

    def clicks(self, x, y, times):
        for kind in ("mousePressed", "mouseReleased") * times:
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def pdf(self):
        return self.call("Page.printToPDF")["data"]

    def run(self, script):
        answer = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def complaints(self):
        """Errors, and requests for anything but the page itself."""
        requests = [event["request"]["url"] for event in self.heard("Network.requestWillBeSent")]
        return [
            *self.heard("Runtime.exceptionThrown"),
            *self.heard("Log.entryAdded"),
            *requests[1:],
        ]

    def close(self):
        self.process.stdin.close()
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()


class Firefox(Browser):
    def __init__(self, program, folder):
        self.folder = folder
        # It takes any free port, and names it in a file.
        (folder / "user.js").write_text('user_pref("marionette.port", 0);')
        self.process = subprocess.Popen(
            [program, "--headless", "--marionette", "--no-remote", "--profile", folder],
            env=os.environ | {"HOME": str(folder), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        port, deadline = folder / "MarionetteActivePort", time.monotonic() + PATIENCE
        while not (port.exists() and port.read_text()):
            assert self.process.poll() is None and time.monotonic() < deadline, "it did not start"
            time.sleep(0.1)
        with socket.create_connection(("127.0.0.1", int(port.read_text())), PATIENCE) as link:
            self._stream = link.makefile("rwb")
        self._receive()
        self.call("NewSession")

    def _receive(self):
        length = b""
        while (digit := self._stream.read(1)) not in b":":
            length += digit
        return json.loads(self._stream.read(int(length)))

    def call(self, command, **params):
        message = json.dumps([0, 1, f"WebDriver:{command}", params]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return (result or {}).get("value")

    def run(self, script):
        return self.call("ExecuteScript", script="return eval(arguments[0])", args=[script])

    def visit(self, url):
        self.call("Navigate", url=url)

    def reload(self):
        self.call("Refresh")

    def clicks(self, x, y, times):
        press = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        moves = [{"type": "pointerMove", "x": x, "y": y}, *press * times]
        self.call("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": moves}])

    def pdf(self):
        return self.call("Print")

    def close(self):
        self._stream.close()
        self.process.terminate()
        self.process.wait(PATIENCE)
