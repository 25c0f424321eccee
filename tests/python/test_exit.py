"""The end of the interpreter, while daemon threads are in the library."""

import sys

from script_case import ScriptCase

# Lets the other threads ask for the GIL after the interpreter has begun to end.
SLOW_EXIT = """
            class SlowExit:
                def __del__(self, sleep=time.sleep):
                    sleep(0.1)

            sys.slow_exit = SlowExit()
            sys.exit(7)
"""


class Exit(ScriptCase):
    def test_the_status_is_the_programs_whatever_a_daemon_is_calling(self):
        self.bifikin("run wave.toml --out stored")
        for call in ("run.run()", "run.step()", "run.write('written', force=True)",
                     "bifikin.Simulation('wave.toml')", "stored.distribution()",
                     "stored.velocities()"):
            with self.subTest(call):
                self.script(f"""
            run, stored = bifikin.Simulation("wave.toml", ENDLESS), bifikin.open("stored")
            started = threading.Event()

            def repeat():
                started.set()
                while True:
                    {call}

            start(repeat)
            started.wait()
            """ + SLOW_EXIT, status=7)

    def test_a_daemon_leaves_its_checkpoint(self):
        self.script("""
            start(bifikin.Simulation("wave.toml", ENDLESS).run, "out")
            await_file("out/summary.json")
            sys.exit(7)
            """, status=7)
        self.assert_resumes("out")

    def test_an_exit_handler_from_before_the_import_can_wait_for_a_daemon(self):
        result = self.call([sys.executable, "-c", """if True:
            import atexit, threading
            ending = threading.Event()
            atexit.register(lambda: (ending.set(), thread.join(), print(run.finished)))
            import bifikin
            run = bifikin.Simulation("wave.toml")
            thread = threading.Thread(target=lambda: ending.wait() and run.run(), daemon=True)
            thread.start()
            """])
        self.assertEqual((result.returncode, result.stdout), (0, "True\n"), result.stderr)
