"""`python -m derivant` runs the binary. The kernelspec imports this, so PATH does not matter.

A kernel starts in the notebook's folder, where any file could pass for a module. So the kernelspec
takes that folder off the path before it looks for this package. It also sets PYTHONSAFEPATH, as
Python 3.13 imports a module before it runs `-c`. `-P` needs 3.11, and `-I` hides `pip --user`.
"""

import os
import sys

# Python has loaded those two already. The rest, even `pathlib`, must not come from this folder.
sys.path[:] = [folder for folder in sys.path if folder not in ("", os.getcwd())]  # noqa: PTH109

import subprocess  # noqa: E402

from derivant import binary  # noqa: E402

command = [binary.path(), *sys.argv[1:]]
if os.name == "nt":
    # Windows cannot replace a process. The kernel inherits the handle by which it watches Jupyter.
    sys.exit(subprocess.call(command, env=binary.environment(), close_fds=False))
os.execve(command[0], command, binary.environment())
