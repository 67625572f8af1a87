"""nbgrader's settings for sheets in Derivant. Copy this file to the root of a course."""

from uuid import uuid4

c = get_config()  # noqa: F821

c.ClearSolutions.code_stub = {"derivant": "// YOUR ANSWER HERE"}

# A sheet runs in the folder of its submission, and may import nothing from outside it.
c.Execute.extra_arguments = ["--import-root", "."]

# A test cell that is skipped earns its points, so no tag that a student can write may skip one.
c.Execute.skip_cells_with_tag = uuid4().hex
