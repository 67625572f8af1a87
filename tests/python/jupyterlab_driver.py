"""A real JupyterLab on loopback, and a headless Chromium that works in it."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import expect, sync_playwright

from project import EXTENSIONS, PATIENCE, wait_until

BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, BROWSER_NAMES)), None)
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Every cell is in the page, so that tests and screenshots see all of a notebook.
    "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
}
LAB = (sys.executable, "-m", "jupyterlab", f"--LabApp.extra_labextensions_path={EXTENSIONS}")
NOTEBOOK = "window.jupyterapp.shell.currentWidget"

expect.set_options(timeout=PATIENCE * 1000)


class Server:
    def __init__(self, folder):
        self.folder = folder
        self.token = token_hex()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]

    def url(self, path):
        return f"http://127.0.0.1:{self.port}/{quote(path)}?token={self.token}"

    def fetch(self, path):
        with build_opener(ProxyHandler({})).open(self.url(path), timeout=PATIENCE) as response:
            return response.read()

    def is_up(self):
        try:
            return self.fetch("api/status")
        except OSError:
            return False


def write_settings(config):
    for name, values in SETTINGS.items():
        path = Path(config, "lab/user-settings/@jupyterlab", f"{name}.jupyterlab-settings")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    # nbgrader is here for other tests; users do not have its menus.
    page = Path(config, "labconfig/page_config.json")
    page.parent.mkdir(exist_ok=True)
    page.write_text(json.dumps({"disabledExtensions": {"@jupyter/nbgrader": True}}))


@contextmanager
def serving(folder, command=LAB, env=os.environ):
    """Serves `folder`. The environment must name a private JUPYTER_CONFIG_DIR."""
    write_settings(env["JUPYTER_CONFIG_DIR"])
    server = Server(folder)
    options = [
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--ip=127.0.0.1",
        f"--port={server.port}",
        "--ServerApp.log_level=WARN",
        "--LabApp.log_level=WARN",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--ServerApp.port_retries=0",
        "--LabApp.extension_manager=readonly",
        f"--IdentityProvider.token={server.token}",
    ]
    with subprocess.Popen([*command, *options], cwd=folder, env=env) as process:
        try:
            # `install/start` builds before it serves.
            wait_until(lambda: process.poll() is not None or server.is_up(), patience=3000)
            assert process.poll() is None, "JupyterLab did not start"
            yield server
        finally:
            process.terminate()
            # A server that is stopped during a request may wait for its worker threads for ever.
            try:
                process.wait(timeout=20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        yield browser
        browser.close()


class Lab:
    """One browser tab."""

    def __init__(self, browser, server, width=1100, scale=1):
        self.server = server
        self.width = width
        size = {"width": width, "height": 900}
        self.page = browser.new_page(viewport=size, device_scale_factor=scale)
        self.page.set_default_timeout(PATIENCE * 1000)
        self.cells = self.page.locator(".jp-Notebook .jp-Cell:visible")

    def open(self, name):
        workspace = f"lab/workspaces/{token_hex(4)}"
        self.page.goto(self.server.url(f"{workspace}/tree/{name}"))
        self.await_kernel(name)
        self.page.evaluate("window.jupyterapp.shell.collapseLeft()")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def await_kernel(self, name: str) -> None:
        self.page.wait_for_function(
            f"name => window.jupyterapp && {NOTEBOOK}?.context?.path === name"
            f" && {NOTEBOOK}.sessionContext?.isReady"
            f" && {NOTEBOOK}.sessionContext.session?.kernel?.connectionStatus === 'connected'",
            arg=name,
        )

    def block_extension(self) -> None:
        """Makes this tab a JupyterLab that lacks our extension."""
        self.page.route("**/jupyterlab-derivant/**", lambda route: route.abort())

    def activate(self, widget: str) -> None:
        self.page.evaluate("id => window.jupyterapp.shell.activateById(id)", widget)
        self.page.wait_for_function(f"id => {NOTEBOOK}.id === id", arg=widget)

    def evaluate(self, member):
        """A member of the open notebook's panel, in JavaScript."""
        return self.page.evaluate(f"{NOTEBOOK}.{member}")

    def command(self, name, **arguments):
        run = "async ([name, args]) => { await window.jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(run, [name, arguments])

    def use_theme(self, theme):
        self.command("apputils:change-theme", theme=theme)
        self.page.locator(f'body[data-jp-theme-name="{theme}"]').wait_for(state="attached")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def type_cell(self, code):
        """Types into the last cell, runs it with Shift+Enter, and gives the finished cell."""
        cell = self.cells.nth(self.cells.count() - 1)
        cell.locator(".cm-content").click()
        self.page.keyboard.insert_text(code)
        return self.run(cell, "Shift+Enter")

    def run(self, cell, key="Control+Enter"):
        cell.locator(".cm-content").click()
        prompt = cell.locator(".jp-InputPrompt")
        before = prompt.inner_text()
        self.page.keyboard.press(key)
        wait_until(lambda: prompt.inner_text() not in (before, "[*]:"))
        return cell

    def press(self, index: int, keys: str) -> None:
        """Selects a cell, and presses keys in command mode."""
        self.cells.nth(index).locator(".cm-content").click()
        self.page.keyboard.press("Escape")
        for key in keys.split():
            # Shortcuts reach only the cell that has the focus, which moves a frame after an edit.
            self.page.locator(".jp-mod-commandMode .jp-Cell.jp-mod-active:focus").wait_for()
            self.page.keyboard.press(key)

    def rewrite(self, index: int, code: str) -> None:
        self.cells.nth(index).locator(".cm-content").fill(code)
        wait_until(lambda: self.sources()[index] == code)

    def sources(self) -> list[str]:
        return self.evaluate("model.sharedModel.cells.map(cell => cell.getSource())")

    def run_all(self):
        self.command("notebook:run-all-cells")

    def screenshot(self, path):
        """The whole notebook, in one tall picture."""
        self.page.evaluate("async () => { await document.fonts.ready; }")
        height = "document.querySelector('.jp-WindowedPanel-outer').scrollHeight"
        # Math is typeset after it is shown, which changes the height.
        for _ in range(2):
            self.page.wait_for_timeout(1000)
            needed = self.page.evaluate(height) + 125
            if needed > self.page.viewport_size["height"] + 10:
                self.page.set_viewport_size({"width": self.width, "height": needed})
        self.page.screenshot(path=path)
