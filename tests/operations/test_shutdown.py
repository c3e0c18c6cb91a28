"""Stopping a process that can't unwind. tests/operations/test_faults.py stops real commands."""

import signal
import subprocess
import sys
import time

import pytest

from flows.shutdown import INTERRUPTED
from tests.support import COMMAND, REPOSITORY

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
# Like a kernel, this releases the GIL and takes no notice of signals.
BUSY = "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
PROGRAM = """
import hashlib, signal, sys, time
from flows import shutdown
from tasks.runtime.stopping import uninterrupted

def ready():
    print("ready", flush=True)

def command():
    {}

shutdown._UNWIND_SECONDS = 0.2
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_IGN)
sys.exit(shutdown.run_until_stopped(command))
"""


def stopped(body, number):
    command = [sys.executable, "-c", PROGRAM.format(body)]
    with subprocess.Popen(command, cwd=REPOSITORY, **PIPES) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            process.send_signal(number)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    return process.returncode, out.strip(), err.strip()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_code_that_cannot_be_interrupted_is_not_waited_for(number):
    assert stopped(f"ready(); {BUSY}", number) == (128 + number, "", INTERRUPTED)


@pytest.mark.server
def test_ctrl_c_stops_the_app_as_it_says(tmp_path):
    command = [COMMAND, "app", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=_heed_ctrl_c, **PIPES) as app:
        try:
            assert "Serving. Press Ctrl-C to stop.\n" in app.stdout
            time.sleep(0.5)  # so that it is waiting for its server's thread
            app.send_signal(signal.SIGINT)
            assert (app.communicate(timeout=60)[1], app.returncode) == ("", 0)
        finally:
            app.kill()


def _heed_ctrl_c():
    """A test run in the background inherits a Ctrl-C that is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_commit_is_waited_for():
    body = "with uninterrupted(): ready(); time.sleep(1); print('committed')"
    status, out, _ = stopped(body, signal.SIGTERM)
    assert (status, out) == (143, "committed")


def test_a_signal_that_was_ignored_stays_ignored():
    body = "with uninterrupted(): ready(); time.sleep(1); return 0"
    assert stopped(body, signal.SIGHUP) == (0, "", "")
