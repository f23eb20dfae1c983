import shutil

import pytest

from tests.report.browsers import Chromium, Firefox


def running(kind, names, folders):
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip(f"there is no {kind.__name__} on the PATH")
    browser = kind(program, folders.mktemp("browser"))
    yield browser
    browser.close()


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    names = ("chromium", "chromium-browser", "google-chrome")
    yield from running(Chromium, names, tmp_path_factory)


@pytest.fixture(scope="session")
def firefox(tmp_path_factory):
    yield from running(Firefox, ("firefox-esr", "firefox"), tmp_path_factory)


@pytest.fixture
def browser(chromium):
    yield chromium
    assert chromium.complaints() == []


@pytest.fixture
def phone(browser):
    size = {"width": 360, "height": 640, "deviceScaleFactor": 2, "mobile": True}
    browser.call("Emulation.setDeviceMetricsOverride", **size)
    yield browser
    browser.call("Emulation.clearDeviceMetricsOverride")


@pytest.fixture(params=["browser", pytest.param("firefox", marks=pytest.mark.slow)])
def each_browser(request):
    return request.getfixturevalue(request.param)
