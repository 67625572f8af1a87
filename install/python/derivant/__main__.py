"""`python -m derivant` runs the binary. The kernelspec calls it, so PATH does not matter."""

import os
import subprocess
import sys

from derivant import binary

command = [binary.path(), *sys.argv[1:]]
if os.name == "nt":
    # Windows cannot replace a process. The kernel inherits the handle by which it watches Jupyter.
    sys.exit(subprocess.call(command, env=binary.environment(), close_fds=False))
os.execve(command[0], command, binary.environment())
