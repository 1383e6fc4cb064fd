"""Running programs, and waiting for them."""

import os
import subprocess
import time

PATIENCE_SECONDS = 60


def isolated_environment(**variables):
    """Inherits nothing but `PATH`, so the developer's own settings change no test."""
    return {
        "PATH": os.environ["PATH"],
        "LC_ALL": "C",
        "GIT_CONFIG_NOSYSTEM": "1",
        "GIT_TERMINAL_PROMPT": "0",
        **variables,
    }


def run(*command, cwd=None, stdin="", env=None, timeout=PATIENCE_SECONDS):
    """The standard output of a command that must succeed, without the final newline."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env=isolated_environment(**(env or {})),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        check=False,
    )
    assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
    return done.stdout.rstrip("\n")


def eventually(what, probe):
    """The first true value that `probe` returns."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := probe()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.02)
    return found
