"""nbgrader's settings for sheets in Derivant. Copy this file to the root of a course."""

c = get_config()  # noqa: F821

c.ClearSolutions.code_stub = {"derivant": "// YOUR ANSWER HERE"}
