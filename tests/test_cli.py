import gzip
import io
import re
import subprocess
import tomllib
from contextlib import suppress
from threading import Thread

import numpy as np

from tests import ROOT
from tests.command import COMMAND, call
from tests.support import Test, about, optional, rotations, sample

NAMES_4X4 = ",".join(f"M{row}{column}" for row in "1234" for column in "1234")
BY_COLUMN = ",".join(f"m{row}{column}" for column in "012" for row in "012")


def write_all(pipe, data):
    with suppress(OSError):  # The command may leave before it has read everything.
        pipe.write(data)


class Convert(Test):
    def convert(self, path, *flags):
        status, text = call("convert", path, *flags)
        self.assertEqual(status, 0, text)
        return np.loadtxt(io.StringIO(text), ndmin=2)

    def test_widths_and_separators(self):
        for text in (
            "0 -1 0 1 0 0 0 0 1\n0 -1 0 5 1 0 0 6 0 0 1 7\n0 -1 0 5 1 0 0 6 0 0 1 7 0 0 0 1",
            "Matrices\na;b;c;d;e;f;g;h;i\n0;-1,0;0;1;0;0;0;0;1\n".encode("utf-16"),
            "id,R11,R21,R31,R12,R22,R32,R13,R23,R33,note\n7,0,1,0,-1,0,0,0,0,1,ok",
            "[[0, -1, 0], [1, 0, 0], [0, 0, 1]],",
            f"{BY_COLUMN}\n# A comment\n0,1,0,-1,0,0,0,0,1\n",
            f"{BY_COLUMN},t\n-,-,-,-,-,-,-,-,-,s\n0,1,0,-1,0,0,0,0,1,5\n",
            f"{NAMES_4X4}\n0,-1,0,5,1,0,0,6,0,0,1,7,0,0,0,1\n",
            "0,1,2,3,4,5,6,7,8\n0,-1,0,1,0,0,0,0,1\n",
            ",0,1,2,3,4,5,6,7,8\n0,0,-1,0,1,0,0,0,0,1\n",
            "0.5 0 -1 0 5 1 0 0 6 0 0 1 7\n",
            "a.png 0 -1 0 5 1 0 0 6 0 0 1 7 0 0 0 1\n",
            "[\n[0, -1, 0],\n[1, 0, 0],\n[0, 0, 1]\n]\n",
            "0 -1 0 5\n1 0 0 6\n0 0 1 7\n0 0 0 1\n",
            "[[ 0. -1.  0.]\n [ 1.  0.  0.]\n [ 0.  0.  1.]]\n",
            gzip.compress(b"0 -1 0 1 0 0 0 0 1\n"),
        ):
            with self.subTest(text):
                self.assert_same_rotation(self.convert(self.file(text)), about("Z", 90), 1e-15)

    def test_npy_and_continuous_signs_across_blocks(self):
        path, turn = (
            self.folder / "m.npy",
            np.array([about("X", step) for step in range(0, 90_000, 17)]),
        )
        for array in (
            rotations(turn),
            np.asfortranarray(rotations(turn)),
            rotations(turn).reshape(-1, 9).astype(">f4"),
        ):
            np.save(path, array)
            self.assert_close(self.convert(path, "--continuous"), turn)
        self.assertTrue((self.convert(path, "--order", "XYZW")[:, 3] >= 0).all())

    def test_conventions(self):
        path = self.file("0 -1 0 1 0 0 0 0 1")
        self.assert_same_rotation(self.convert(path, "--to", "unity"), (0, -1, 0, 1))
        self.assert_same_rotation(self.convert(path, "--from", "GLTF"), about("Y", -90))
        self.assert_same_rotation(self.convert(path, "--transpose"), about("Z", -90))
        self.assert_same_rotation(self.convert(path, "--from", "OPENCV", "--camera"), (0, 1, 1, 0))

    def test_errors_name_the_line_and_cause(self):
        good, array = "1 0 0 0 1 0 0 0 1\n\n", io.BytesIO()
        np.save(array, np.zeros((2, 3, 3)))
        for content, cause in {
            good + "1 2 3\n": "Line 3: expected 9, 12 or 16 numbers, not 3",
            good + "1 0 0 0 x 0 0 0 1": "Line 3: 'x' is not a number",
            "1 0 0 0 0 1 0 0 0 0 1 0\n0 -1 0 5 1 0 0 6 0\n": "Line 2: expected 12 numbers, not 9",
            "0 -1 0 5 1 0 0 6 0\n1 0 0 0 0 1 0 0 0 0 1 0\n": "Line 1: expected 12 numbers, not 9",
            f"{NAMES_4X4}\n0,1,0,0,-1,0,0,0,0,0,1,0,5,6,7,1\n": "last row: use --transpose",
            "i,t,x,y,z,qw,qx,qy,qz\n0,1,2,3,4,1,0,0,0\n": "names no matrix, but a rotation",
            good + "0 " * 9: "Line 3: the matrix is collapsed to a point",
            "1 0 0 0 0 1 0 0 0 0 1 0 5 6 7 1": "last row: use --transpose",
            array.getvalue(): "Matrix 1: the matrix is collapsed",
            array.getvalue()[:-8]: "ends before",
            array.getvalue()[:30]: "header is damaged",
        }.items():
            status, text = call("convert", self.file(content))
            self.assertEqual(status, 2)
            self.assertIn(cause, text)
        self.assertIn("Cannot read", call("convert", self.folder / "absent")[1])

    def test_notes_what_is_no_rotation(self):
        status, text = call("convert", self.file("2 0 0 0 1 0 0 0 1"))
        self.assertEqual(status, 0)
        self.assertIn("Line 1: the matrix is no rotation", text)

    def test_notes_a_doubt_and_what_was_left_out(self):
        axes = ",".join(f"{axis}_{part}" for axis in ("right", "up", "forward") for part in "xyz")
        for content, note in {
            "0 -1 0 1 0 0 0 0 1 5 6 7\n": "read by rows",
            f"{axes}\n0,-1,0,1,0,0,0,0,1\n": "read by rows",
            "0 -1 0 1 0 0 0 0 1\n" + "nan " * 9 + "\n": "Left out 1 untracked row",
        }.items():
            status, text = call("convert", self.file(content))
            numbers, said = text.splitlines()
            self.assertEqual(status, 0)
            self.assert_same_rotation(np.array(numbers.split(), float), about("Z", 90))
            self.assertIn(note, said)

    def test_strict_keeps_the_lines_in_step(self):
        good = "0 -1 0 1 0 0 0 0 1\n"
        self.assertEqual(len(self.convert(self.file(good * 3), "--strict")), 3)
        for gap in ("nan " * 9, "inf " * 9):
            status, text = call("convert", self.file(f"{good}{gap}\n{good}"), "--strict")
            self.assertEqual(status, 2)
            self.assertIn("Line 2", text)

    def test_kitti_against_scipy(self):
        peer, path = optional("scipy.spatial.transform").Rotation, sample("kitti_00_gt.txt")
        expected = peer.from_matrix(np.loadtxt(path).reshape(-1, 3, 4)[..., :3]).as_quat()
        self.assert_same_rotation(self.convert(path, "--order", "xyzw"), expected, 3e-7)

    def test_streams_without_blender_and_survives_a_closed_pipe(self):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen([*COMMAND, "convert"], cwd=ROOT, bufsize=0, **pipes) as process:
            # The command answers while it reads, so writing first would fill both pipes.
            writer = Thread(target=write_all, args=(process.stdin, b"1 0 0 0 1 0 0 0 1\n" * 5000))
            writer.start()
            self.assertEqual(process.stdout.readline().split(), [b"1.0", b"0.0", b"0.0", b"0.0"])
            process.stdout.close()
            writer.join()
            process.stdin.close()
            self.assertEqual((process.stderr.read(), process.wait()), (b"", 0))

    def test_the_example_in_the_help_works_in_every_shell(self):
        """PowerShell would print unquoted numbers one to a line, and cmd keeps the quotes."""
        (quoted,) = re.findall(r'echo (".+") \|', call("--help")[1])
        for echoed in (f"{quoted[1:-1]}\n", f"\ufeff{quoted[1:-1]}\r\n", f"{quoted} \r\n"):
            self.assert_same_rotation(self.convert(self.file(echoed)), about("Z", 90))

    def test_help_and_version(self):
        version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
        self.assertEqual(call("--version"), (0, f"Quaternion Tools {version}\n"))
        self.assertIn("examples:", call("convert", "--help")[1])
        self.assertEqual(call("convert", "--to", "MAYA")[0], 2)
