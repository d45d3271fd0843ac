"""What the command does only when it has a terminal."""

import os
import pty
import select
import subprocess

from common import ROOT, TIMEOUT_SECONDS, JudgeCase, require


class Terminal(JudgeCase):
    def start(self, *arguments, **streams):
        command = [require(os.environ["H5IMG"]), *map(str, arguments)]
        return self.enterContext(subprocess.Popen(command, cwd=self.dir, env={"TERM": "xterm"}, **streams))

    def setUp(self):
        super().setUp()
        self.screen, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.screen)
        self.addCleanup(os.close, self.terminal)

    def test_long_work_shows_a_bar(self):
        child = self.start("import", "-", "x.h5", stdin=subprocess.PIPE, stderr=self.terminal)
        child.stdin.write(b"P5 1000 4000 255\n" + bytes(2_000_000))
        child.stdin.flush()
        shown = b""
        while b"standard input" not in shown:
            self.assertTrue(select.select([self.screen], [], [], TIMEOUT_SECONDS)[0], shown)
            shown += os.read(self.screen, 4096)
        self.assertRegex(shown, rb"\d%")
        child.communicate(bytes(2_000_000))
        self.assertEqual(child.returncode, 0)

    def test_binary_output_is_kept_off_the_screen(self):
        child = self.start("export", ROOT / "golden/gray.h5", "-", stdout=self.terminal, stderr=subprocess.PIPE)
        self.assertIn(b"terminal", child.communicate()[1])
        self.assertEqual(child.returncode, 2)
