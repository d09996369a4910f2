"""What the tests of `submit` share."""

import os
import subprocess
import time

import pytest


def until(condition, what):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.1)
    pytest.fail(f"gave up waiting for {what}")


def call(conf, *words):
    """The output of a SLURM command, whatever variables the test has set."""
    env = {"PATH": os.defpath + os.pathsep + os.environ["PATH"], "SLURM_CONF": str(conf)}
    return subprocess.run(words, env=env, capture_output=True, text=True, check=False).stdout.strip()
