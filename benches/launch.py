"""Runs one command under caps, and records its time and peak memory.

This is a process of its own because a child's peak memory starts from its parent's.
"""

import json
import os
import resource
import signal
import sys
import time


def main(record: str, seconds: str, memory: str, *command: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    started = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
    signal.alarm(int(seconds))
    _, status, usage = os.wait4(child, 0)
    elapsed = time.perf_counter() - started
    signal.alarm(0)
    with open(record, "w") as file:
        json.dump([elapsed, usage.ru_maxrss * 1024, os.waitstatus_to_exitcode(status)], file)


if __name__ == "__main__":
    main(*sys.argv[1:])
