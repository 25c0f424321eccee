"""Signals during a run, with and without a handler."""

import signal

from script_case import ScriptCase


class WithoutHandler(ScriptCase):
    def test_the_process_ends_by_the_signal_and_leaves_a_checkpoint(self):
        for number in (signal.SIGTERM, signal.SIGHUP):
            with self.subTest(number.name):
                output = self.script(f"""
                    send_when_running({number}, "{number.name}")
                    try:
                        bifikin.Simulation("wave.toml", ENDLESS).run("{number.name}")
                    finally:
                        print("went on")
                    """, status=-number)
                self.assertEqual(output, "")
                self.assert_resumes(number.name)

    def test_the_run_of_each_thread_leaves_its_checkpoint(self):
        self.script("""
            for folder in ("first", "second", None):
                start(bifikin.Simulation("wave.toml", ENDLESS).run, folder)
            send_when_running(signal.SIGTERM, "first", "second")
            threading.Event().wait()
            """, status=-signal.SIGTERM)
        self.assert_resumes("first")
        self.assert_resumes("second")

    def test_after_the_run_and_in_a_child_the_signal_acts_at_once(self):
        output = self.script("""
            def fork_and_interrupt():
                await_file("out/summary.json")
                if os.fork() == 0:
                    signal.raise_signal(signal.SIGTERM)
                    os._exit(0)
                print(os.waitstatus_to_exitcode(os.wait()[1]))
                os.kill(os.getpid(), signal.SIGINT)

            signal.signal(signal.SIGINT, signal.default_int_handler)
            start(fork_and_interrupt)
            try:
                bifikin.Simulation("wave.toml", ENDLESS).run("out")
            except KeyboardInterrupt:
                signal.raise_signal(signal.SIGTERM)
            """, status=-signal.SIGTERM)
        self.assertEqual(output, f"{-signal.SIGTERM}\n")


class WithHandler(ScriptCase):
    def test_it_can_read_and_write_and_the_run_goes_on_unchanged(self):
        for out in ("out", None):
            with self.subTest(out):
                output = self.script(f"""
                    def look(*_):
                        if run.history()["step"][-1] == 0:
                            return signal.setitimer(signal.ITIMER_REAL, 0.01)
                        run.write("copy", force=True)
                        print((bifikin.open("copy").profile()["density"]
                               == run.profile()["density"]).all())
                        signal.signal(signal.SIGALRM, lambda *_: sys.exit())
                        signal.setitimer(signal.ITIMER_REAL, 0.01)

                    signal.signal(signal.SIGALRM, look)
                    run = bifikin.Simulation("wave.toml", ENDLESS)
                    signal.setitimer(signal.ITIMER_REAL, 0.01)
                    try:
                        run.run({out!r})
                    except SystemExit:
                        other = bifikin.Simulation("wave.toml", ENDLESS)
                        for _ in run.history()["step"][1:]:
                            other.step()
                        print(bits(other) == bits(run))
                    """)
                self.assertEqual(output, "True\nTrue\n")
                self.assert_resumes("copy")

    def test_it_is_told_what_it_cannot_do_and_its_exception_leaves_a_checkpoint(self):
        output = self.script("""
            def handler(*_):
                for call in (run.step, run.run, lambda: run.write("./out", force=True)):
                    try:
                        call()
                    except (RuntimeError, bifikin.InputError) as error:
                        print(error)
                sys.exit(7)

            signal.signal(signal.SIGTERM, handler)
            run = bifikin.Simulation("wave.toml", ENDLESS)
            send_when_running(signal.SIGTERM, "out")
            run.run("out")
            """, status=7)
        self.assertRegex(output, r"^(a signal handler cannot step .*\n){2}.*write another folder")
        self.assert_resumes("out")

    def test_an_ignored_signal_stays_ignored(self):
        self.script("""
            def send_both():
                send_when_running(signal.SIGHUP, "out").join()
                os.kill(os.getpid(), signal.SIGALRM)

            signal.signal(signal.SIGHUP, signal.SIG_IGN)
            signal.signal(signal.SIGALRM, lambda *_: sys.exit(7))
            start(send_both)
            bifikin.Simulation("wave.toml", ENDLESS).run("out")
            """, status=7)
        self.assert_resumes("out")
