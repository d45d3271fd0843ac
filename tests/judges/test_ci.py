"""What `.ci/run` reports for a step that could not do its work."""

import shutil

from common import ROOT, JudgeCase, run


class Runner(JudgeCase):
    def setUp(self):
        super().setUp()
        # A copy, so that no corpus lies beside it.
        self.project = self.dir / "project"
        for folder in (".ci", "scripts", "tests/judges"):
            shutil.copytree(ROOT / folder, self.project / folder)

    def outcome(self, step, ci, status):
        report = run("env", f"CI={ci}", "bash", self.project / ".ci/run", step, status=status).stdout.decode()
        *_, outcome, name = report.splitlines()[-2].split()
        self.assertEqual(name, step)
        return outcome

    def test_without_the_corpus_its_steps_are_skipped_and_fail_in_ci(self):
        steps = [path.name[3:] for path in (ROOT / ".ci/steps").glob("*-corpus")]
        self.assertIn("corpus", steps)
        for step in steps:
            with self.subTest(step):
                self.assertEqual(self.outcome(step, ci="", status=0), "skipped")
                self.assertEqual(self.outcome(step, ci="true", status=1), "FAILED")

    def test_no_exit_status_passes_for_a_skip(self):
        # 77 means "skipped" to Automake, and "crashed" to libFuzzer.
        for command, status, outcome in [("true", 0, "ok"), ("exit 77", 1, "FAILED")]:
            (self.project / ".ci/steps/01-probe").write_text(command)
            self.assertEqual(self.outcome("probe", ci="", status=status), outcome)
