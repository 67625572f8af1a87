"""What `import` may read, and what it may quote."""

import pytest
from nbformat import write
from nbformat.v4 import new_code_cell, new_notebook


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "sheet"
    (root / "parts").mkdir(parents=True)
    (root / "parts" / "inner.sem").write_text('import "../given.sem";')
    (root / "given.sem").write_text("let k = 1;")
    (root / "near.sem").symlink_to("given.sem")
    # Its name starts as the root's does.
    outside = tmp_path / "sheet-solved"
    outside.mkdir()
    (outside / "answers.sem").write_text("let k = 1;")
    (root / "far.sem").symlink_to(outside / "answers.sem")
    (root / "door").symlink_to(outside)
    return root


def importing(root, path):
    (root / "main.sem").write_text(f'import "{path}"; expect k == 1;')
    return root / "main.sem"


@pytest.mark.parametrize(
    "path", ["given.sem", "parts/inner.sem", "near.sem", "../sheet/given.sem", "{root}/given.sem"]
)
def test_a_file_under_the_root_is_read(derivant, root, path):
    derivant("run", importing(root, path.format(root=root)), "--import-root", "sheet")


@pytest.mark.parametrize(
    "path",
    [
        "../sheet-solved/answers.sem",
        "{root}-solved/answers.sem",
        "far.sem",
        "door/answers.sem",
        "door/../sheet/given.sem",
    ],
)
@pytest.mark.parametrize("command", [["run"], ["check"], ["export", "-o", "out.html"]])
def test_a_file_outside_the_root_is_refused(derivant, root, path, command):
    main = importing(root, path.format(root=root))
    derivant(*command, main)
    refused = derivant(*command, main, "--import-root", root, status=1)
    assert "outside the folder" in refused.stderr


def test_a_refusal_does_not_tell_which_files_there_are(derivant, root):
    main = importing(root, "../sheet-solved/answer.sem")
    assert "answers.sem" in derivant("run", main, status=1).stderr
    refused = derivant("run", main, "--import-root", root, status=1).stderr
    assert "outside the folder" in refused
    assert "answers.sem" not in refused


def test_the_root_must_be_a_folder(derivant, root):
    main = importing(root, "given.sem")
    assert "not a folder" in derivant("run", main, "--import-root", main, status=2).stderr


@pytest.mark.parametrize("name", ["grades.csv", "grades", "link.sem", "python.ipynb"])
def test_a_file_of_another_kind_is_not_quoted(derivant, root, name):
    (root / "grades.csv").write_text("ada,sesame\n")
    (root / "grades").write_text("let ada = sesame;\n")
    (root / "link.sem").symlink_to("grades.csv")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    write(new_notebook(cells=[new_code_cell("sesame = 1")], metadata=kernel), root / "python.ipynb")
    for options in [], ["--json"]:
        done = derivant("run", importing(root, name), *options, status=1)
        assert "line 1: this does not check" in done.stdout + done.stderr
        assert "sesame" not in done.stdout + done.stderr
