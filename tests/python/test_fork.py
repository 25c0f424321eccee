"""The module in child processes."""

import pickle

import bifikin
from command_case import BREAKING
from script_case import ScriptCase


class Fork(ScriptCase):
    def test_pools_of_each_kind_return_results_and_errors(self):
        self.write("breaking.toml", BREAKING)
        output = self.script("""
            import multiprocessing
            from concurrent.futures import ProcessPoolExecutor

            def solve(case):
                run = bifikin.Simulation(case).run()
                return bits(run), run.profile()["density"].tolist(), run.boundaries(), run.case

            if __name__ == "__main__":
                expected = solve("wave.toml")
                with multiprocessing.get_context("fork").Pool(2) as pool:
                    print(pool.map(solve, ["wave.toml"] * 2) == [expected] * 2)
                for method in ("fork", "forkserver", "spawn"):
                    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
                        print(pool.submit(solve, "wave.toml").result() == expected,
                              *(type(pool.submit(solve, case).exception()).__name__
                                for case in ("absent.toml", "breaking.toml")))
            """)
        self.assertEqual(output, "True\n" + "True InputError Breakdown\n" * 3)

    def test_parent_and_child_go_on_with_their_threads_and_the_same_bits(self):
        output = self.script("""
            def threads():
                return set(os.listdir("/proc/self/task"))

            def fork_midway():
                run = bifikin.Simulation("wave.toml")
                run.step()
                child = os.fork()
                if child:
                    os.waitpid(child, 0)
                before = threads()
                print(bits(run.run()) == expected, len(threads() - before))
                if not child:
                    os._exit(0)

            expected = bits(bifikin.Simulation("wave.toml").run())
            fork_midway()
            start(fork_midway).join()
            """)
        self.assertEqual(output, "True 1\n" * 4)

    def test_a_fork_while_other_threads_solve_and_write(self):
        output = self.script("""
            SPECTRAL = {"model.collision": "spectral", "method.fidelity": "bi", "time.end": 0.01,
                        "output.checkpoint_every": 1}

            def solve(folder):
                return bits(bifikin.Simulation("wave.toml", SPECTRAL).run(folder, force=True))

            def keep_solving():
                while not done:
                    seen.add(solve("parent"))

            expected = solve("parent")
            seen, done = {expected}, False
            busy = bifikin.Simulation("wave.toml", ENDLESS | {"output.checkpoint_every": 1})
            start(busy.run, "busy")
            await_file("busy/checkpoint.h5")
            solver = start(keep_solving)
            for _ in range(8):
                if os.fork() == 0:
                    try:
                        steps = busy.history()["step"].tolist()
                        print(solve("child") == expected, busy.step()["step"] == len(steps))
                    finally:
                        os._exit(0)
                os.wait()
            done = True
            solver.join()
            print(seen == {expected})
            """)
        self.assertEqual(output, "True True\n" * 8 + "True\n")

    def test_a_simulation_says_what_to_pickle_instead(self):
        run = bifikin.Simulation(self.root / "wave.toml").run(self.root / "out")
        self.assertRaisesRegex(TypeError, "pass on its case", pickle.dumps, run)
        stored = pickle.loads(pickle.dumps(bifikin.open(self.root / "out")))
        self.assertEqual(stored.distribution().tobytes(), run.distribution().tobytes())
