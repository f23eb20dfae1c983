"""Takes the manual's pictures of a page, a key and a sweep: python -m tests.docs.pictures"""

import shutil
from base64 import b64decode
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.docs.examples import ROOT, called
from tests.report.browsers import Chromium


def show(browser, command, width, scale):
    size = {"width": width, "height": 2000, "deviceScaleFactor": scale, "mobile": False}
    browser.call("Emulation.setDeviceMetricsOverride", **size)
    browser.open(called([*command.split(), "--html", "-"])[1].rpartition("</html>")[0])


def capture(browser, selector, name):
    browser.run("document.getAnimations().forEach(own => own.finish())")
    box = browser.run(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
    clip = {key: box[key] for key in ("x", "y", "width", "height")} | {"scale": 1}
    picture = browser.call("Page.captureScreenshot", clip=clip)["data"]
    (ROOT / "docs" / name).write_bytes(b64decode(picture))


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        closing(Chromium(shutil.which("chromium"), Path(folder))) as browser,
    ):
        show(browser, "analyze mastermind -s knuth -s parts -s entropy", 1000, 1)
        capture(browser, "main", "page.png")
        show(browser, "solve sorting -p n=2..6 --objective worst", 800, 1)
        capture(browser, "main", "sweep.png")
        show(browser, "solve identify", 380, 1.5)
        browser.call("Emulation.setEmulatedMedia", media="print")
        browser.run("dispatchEvent(new Event('beforeprint'))")
        capture(browser, ".key", "key.png")
