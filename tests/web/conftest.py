import pytest
from served import BROWSER, Server, opened_browser


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("projects")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """It lasts only for a module, as Playwright keeps an event loop running that Dask's tests cannot share."""
    if not BROWSER:
        pytest.skip("there is no browser: install Chromium or Google Chrome")
    with opened_browser() as opened:
        yield opened


@pytest.fixture
def tab(browser):
    """An empty tab. The test fails on an error in a script, or on a request that would leave this machine."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 860}), []
    context.set_default_timeout(300_000)  # A first search compiles its kernels.
    context.on("weberror", lambda error: faults.append(error.error.stack))
    local = ("http://127.0.0.1:", "blob:", "data:", "file:")
    context.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield context.new_page()
    context.close()
    assert faults == []
