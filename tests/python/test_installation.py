"""Each way of installing, in a clean place away from the checkout."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from jupyterlab_driver import Lab, serving
from project import ROOT, TARGET, call, needs, private_jupyter, shadow_modules, write_notebook

pytestmark = [pytest.mark.installs, pytest.mark.timeout(3600)]

LECTURE = "lectures/1-evaluation.ipynb"


@pytest.fixture
def clean(tmp_path):
    """The environment of a user who has no Jupyter, Derivant or Typst on PATH."""
    ours = ("jupyter-lab", "derivant", "typst")
    folders = [f for f in os.get_exec_path() if not any(Path(f, name).exists() for name in ours)]
    spare = tmp_path / "spare"
    spare.mkdir()
    (spare / "python3").symlink_to(Path(sys.executable).resolve())
    for tool in ("cargo", "rustc", "git", "bash"):
        if found := shutil.which(tool):
            (spare / tool).symlink_to(found)
    path = os.pathsep.join([str(spare), *folders])
    return {**os.environ, **private_jupyter(tmp_path / "home"), "PATH": path}


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A repository of the working tree as it is now."""
    clone = tmp_path_factory.mktemp("repository") / "derivant"
    leftovers = shutil.ignore_patterns(".git", ".venv", "node_modules", "target")
    shutil.copytree(ROOT, clone, symlinks=True, ignore=leftovers)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "--all"], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        call("git", *author, *words, cwd=clone)
    return clone.as_uri()


@pytest.fixture
def cloning(clean):
    """The environment for an unoptimised build of a clone, which reuses our dependencies."""
    ours = "debug/*/*derivant*"
    before = set(TARGET.glob(ours))
    # A wrapper gives a workspace's crates other file names, so the checkout's are left alone.
    apart = {"RUSTC_WORKSPACE_WRAPPER": shutil.which("env"), "CARGO_INCREMENTAL": "0"}
    yield {**clean, **apart, "CARGO_TARGET_DIR": str(TARGET)}
    # Cargo trusts that its own checkouts never change, and would reuse their crates in a later run.
    for path in set(TARGET.glob(ours)) - before:
        (shutil.rmtree if path.is_dir() else os.remove)(path)


def new_environment(folder, env, *packages):
    call(sys.executable, "-m", "venv", folder)
    call(folder / "bin/pip", "install", *packages, env=env)
    return folder / "bin"


def assert_works(binary, folder, env):
    for words in (["examples", "course"], ["run", Path("course", LECTURE)], ["install"]):
        call(binary, *words, cwd=folder, env=env)
    call(sys.executable, "-m", "jupyter", "execute", "course/tour.ipynb", cwd=folder, env=env)


def assert_equipped(server, notebook):
    """JupyterLab has the kernel with its logo, the extension and the exporter."""
    spec = json.loads(server.fetch("api/kernelspecs"))["kernelspecs"]["derivant"]
    assert spec["spec"]["display_name"] == "Derivant"
    assert server.fetch(spec["resources"]["logo-64x64"].lstrip("/")).startswith(b"\x89PNG")
    assert b"jupyterlab-derivant" in server.fetch("lab")
    assert server.fetch(f"nbconvert/derivant_pdf/{notebook}").startswith(b"%PDF")


def test_cargo_install_from_a_path(tmp_path, clean):
    options = ("--locked", "--root", tmp_path, "--target-dir", TARGET)
    call("cargo", "install", "--path", "kernel", *options, cwd=ROOT, env=clean)
    assert_works(tmp_path / "bin/derivant", tmp_path, clean)


@needs("git")
def test_cargo_install_from_git(tmp_path, clean, cloning, git_url):
    options = ("--locked", "--debug", "--root", tmp_path, "--target-dir", TARGET)
    call("cargo", "install", "--git", git_url, "derivant", *options, cwd=tmp_path, env=cloning)
    assert_works(tmp_path / "bin/derivant", tmp_path, clean)


@needs("git")
def test_pip_install_from_git(tmp_path, clean, cloning, git_url):
    env = {**cloning, "MATURIN_PEP517_ARGS": "--profile dev"}
    tools = new_environment(tmp_path / "env", env, f"git+{git_url}#subdirectory=install")
    assert (tmp_path / "env/share/jupyter/kernels/derivant/kernel.json").is_file()
    assert_works(tools / "derivant", tmp_path, clean)


def test_the_wheel(tmp_path, clean, browser):
    call("maturin", "build", "--release", "--out", tmp_path / "wheels", cwd=ROOT / "install")
    (wheel,) = (tmp_path / "wheels").iterdir()
    # The environment is never activated, so nothing may depend on PATH.
    tools = new_environment(tmp_path / "env", clean, f"{wheel}[lab]")
    course = tmp_path / "course"
    call(tools / "derivant", "examples", course, env=clean)
    call(tools / "jupyter", "execute", LECTURE, cwd=course, env=clean)
    call(tools / "derivant", "export", LECTURE, "-o", "a.pdf", cwd=course, env=clean)
    assert (course / "a.pdf").read_bytes().startswith(b"%PDF")
    html = call(tools / "jupyter-nbconvert", "--to=html", "--stdout", course / LECTURE, env=clean)
    assert '<span class="k">evaluate</span>' in html.stdout

    write_notebook(course / "small.ipynb", "evaluate 6 * 7;")
    shadow_modules(course, "derivant.py")
    with serving(course, [tools / "jupyter-lab"], clean) as server:
        assert_equipped(server, LECTURE)
        lab = Lab(browser, server)
        lab.open("small.ipynb")
        expect(lab.run(lab.cells.first).locator(".jp-OutputArea")).to_contain_text("42")
        lab.page.get_by_role("menuitem", name="File").click()
        lab.page.get_by_text("Save and Export Notebook As").click()
        with lab.page.expect_download() as download:
            lab.page.get_by_text("Derivant_pdf").click()
        assert Path(download.value.path()).read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("has_jupyterlab", [False, True])
def test_start(tmp_path, clean, has_jupyterlab):
    env = {**clean, "DERIVANT_VENV": str(tmp_path / "private env")}
    if has_jupyterlab:
        env["PATH"] += os.pathsep + str(Path(sys.executable).parent)
    shadow_modules(tmp_path, "pip.py")
    with serving(tmp_path, [ROOT / "install/start"], env) as server:
        assert_equipped(server, "tour.ipynb")
        assert b'"treePath": "tour.ipynb"' in server.fetch("")
    assert (tmp_path / "private env/bin/jupyter-lab").exists() != has_jupyterlab
    assert (tmp_path / "home/data/kernels/derivant/kernel.json").is_file()
