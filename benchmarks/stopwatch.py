"""Runs its arguments as a command, then prints the wall seconds, processor seconds and peak megabytes that it took.

A process inherits the peak memory of the one that starts it, so this small one does the starting.
"""

import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    started = time.monotonic()
    status = subprocess.run(sys.argv[1:], stdout=sys.stderr, check=False).returncode
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(time.monotonic() - started, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
    sys.exit(status)
