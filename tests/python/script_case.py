"""For tests whose subject is a whole Python process: how it forks, takes signals and ends."""

import contextlib
import os
import signal
import subprocess
import sys
import textwrap

from command_case import ENVIRONMENT, PATIENCE, CommandCase

PREAMBLE = """
import os, signal, sys, threading, time
import bifikin

ENDLESS = {"time.end": 1e5}


def start(work, *arguments):
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def await_file(name):
    while not os.path.exists(name):
        time.sleep(0.002)


def send_when_running(number, *folders):
    def send():
        for folder in folders:
            await_file(f"{folder}/summary.json")
        os.kill(os.getpid(), number)
    return start(send)


def bits(run):
    return run.distribution().tobytes()


# Whatever started the tests may have ignored these.
signal.signal(signal.SIGTERM, signal.SIG_DFL)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
"""


class ScriptCase(CommandCase):
    def script(self, text: str, status: int = 0) -> str:
        """Runs a program with teams of two threads, checks its status, and returns its output."""
        self.write("script.py", PREAMBLE + textwrap.dedent(text))
        with subprocess.Popen([sys.executable, "-u", "script.py"], cwd=self.root, encoding="utf-8",
                              env=ENVIRONMENT | {"OMP_NUM_THREADS": "2"}, start_new_session=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            try:
                output, errors = process.communicate(timeout=PATIENCE)
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        self.assertEqual(process.returncode, status, errors)
        self.assertNotIn("Traceback", errors)
        return output

    def assert_resumes(self, folder: str) -> None:
        """The run of wave.toml in this folder was stopped, and has a checkpoint of that step."""
        summary = self.summary(folder)
        self.assertEqual(summary["status"], "interrupted")
        command = self.start(f"run wave.toml --set time.end=1e5 --out {folder} --resume")
        self.assertIn(f"Resuming at step {summary['steps']} ", command.stderr.readline())
        command.kill()
        command.wait()
