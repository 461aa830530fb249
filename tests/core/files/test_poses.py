import sys
from unittest import mock

import numpy as np

from quaternion_tools import core
from tests.support import Test, optional, rotations, sample

ROWS = ["10.5 1 2 3 0 0 0 1", "11.25 1.5 -2 3 0.2 -0.4 0.4 0.8"]
HEADER = "timestamp tx ty tz qx qy qz qw"
TUM = "\n".join([f"# {HEADER}", *ROWS, ""])
CSV = "\n".join([HEADER, *ROWS, ""]).replace(" ", ",")


class Reading(Test):
    def check(self, content, format, **options):
        poses = core.read_poses(self.file(content), **options)
        self.assert_close(poses.times, (10.5, 11.25), 1e-12)
        self.assert_close(poses.positions, [(1, 2, 3), (1.5, -2, 3)], 0)
        self.assert_close(poses.quaternions, [(1, 0, 0, 0), (0.8, 0.2, -0.4, 0.4)], 1e-15)
        self.assertEqual(poses.format, format)

    def test_files_as_people_save_them(self):
        for text in (TUM, "\n".join(ROWS), CSV.replace(",", " ")):
            for variant in [
                *(text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
                text.replace("\n", "\r\n"),
                text.replace("\n", "\r"),
                text.replace("\n", "  \n\n# 1 2 3\n"),
                text.replace(" ", "\t"),
                text.replace(" ", "\t\t"),
                text.replace(" ", "   "),
                text.replace(" ", ";").replace(".", ",").replace("\n", "\n;;;;\n"),
                text.replace(" ", "\t").replace(".", ","),
                text.replace(".", ","),
                text.replace("-", "−"),
                text.upper(),
                ("Prüfung 3, 21 12 2026\n\n" + text).encode("cp1252"),
            ]:
                with self.subTest(variant):
                    self.check(variant, "TUM")

    def test_names_decide_the_order(self):
        for text in [
            'Note,QW,QX,QY,QZ,Time (s),X,Y,Z,Extra\n"a, b",1,0,0,0,10.5,1,2,3,\n'
            ",0.8,0.2,-0.4,0.4,11.25,1.5,-2,3,x",
            "t_ms;pos_x;pos_y;pos_z;w;x;y;z\n10500;1;2;3;1;0;0;0\n11250;1,5;-2;3;0,8;0,2;-0,4;0,4",
            '"time","x","y","z","qx","qy","qz","qw"\n"10,5","1","2","3","0","0","0","1"\n'
            '"11,25","1,5","-2","3","0,2","-0,4","0,4","0,8"',
            CSV.replace(
                HEADER.replace(" ", ","),
                "%time,"
                + ",".join(
                    [f"field.pose.position.{c}" for c in "xyz"]
                    + [f"field.pose.orientation.{c}" for c in "xyzw"]
                ),
            ),
        ]:
            with self.subTest(text):
                self.check(text, "CSV")

    def test_euroc(self):
        self.check(
            "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], "
            "q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]\n"
            "10500000000,1,2,3,1,0,0,0,9\n11250000000,1.5,-2,3,0.8,0.2,-0.4,0.4,9\n",
            "EUROC",
        )
        poses = core.read_poses(self.file("1403636579758555392,1,2,3,0.6,0.8,0,0,9,9\n"))
        self.assertEqual(poses.format, "EUROC")
        self.assert_close(
            [*poses.times, *poses.quaternions[0]], [1403636579.758555, 0.6, 0.8, 0, 0]
        )

    def test_time_columns(self):
        for names, first, second in [
            ("timestamp", "1600000000000000", "1600000000250000"),
            ("TimeStamp", "1600000000000", "1600000000250"),
            ("Time (milliseconds)", "0", "250"),
            ("timeMs", "0", "250"),
            ("tracking_timestamp_us", "7", "250007"),
            ("unix_time", "1.5", "1.75"),
            ("exposure_time,header.stamp", "9,1.5", "9,1.75"),
            ("header.stamp.sec,header.stamp.nanosec", "1,900000000", "2,150000000"),
        ]:
            text = f"{names},x,y,z,qx,qy,qz,qw\n{first},0,0,0,0,0,0,1\n{second},0,0,0,0,0,0,1"
            self.assert_close(np.diff(core.read_poses(self.file(text)).times), [0.25])
        with_units = CSV.replace("qw\n", "qw\nms,m,m,m,-,-,-,-\n")
        self.assert_close(core.read_poses(self.file(with_units)).times, (0.0105, 0.01125))
        with self.refused("unit of the column"):
            core.read_poses(self.file(CSV.replace("timestamp", "time [ticks]")))

    def test_other_names_are_understood_or_asked_about(self):
        for template in ("r{}", "{}_quat", "q{}_world_device"):
            names = " ".join(map(template.format, "wxyz"))
            poses = core.read_poses(self.file(f"# time x y z {names}\n0 0 0 0 1 0 0 0"))
            self.assert_close(poses.quaternions, [(1, 0, 0, 0)])
        with self.refused("WXYZ or XYZW"):
            core.read_poses(self.file("# time x y z q0 q1 q2 q3\n0 0 0 0 1 0 0 0"))

    def test_an_unknown_order_is_asked_for(self):
        text = "\n".join(ROWS).replace(" ", ",")
        with self.refused("WXYZ or XYZW"):
            core.read_poses(self.file(text))
        self.check(text, "CSV", order="xyzw")
        self.assertEqual(core.read_poses(self.file(text), "TUM").quaternions[0, 0], 1)

    def test_bad_rows_get_their_line_and_cause(self):
        for row, cause in {
            "12 1 2 3 0 0 1": "expected 8 columns, not 7",
            "12 1 2 3 0 0 0 1 5": "expected 8 columns, not 9",
            "12 1 two 3 0 0 0 1": "'two' is not a number",
            "#DIV/0! 1 2 3 0 0 0 1": "'#DIV/0!' is not a number",
            "(12) 1 2 3 0 0 0 1": r"'\(12\)' is not a number",
            "12 1 1_0 3 0 0 0 1": "'1_0' is not a number",
            "12 1 nan 3 0 0 0 1": "'nan' is not finite",
            "12.5 1,000 2 3 0 0 0 1": "the numbers mix decimal points and commas",
            "12 1 2 3 0 0 0 0": "the quaternion's length is far from 1",
        }.items():
            with self.refused(f"Line 4: {cause}"):
                core.read_poses(self.file(f"{TUM}{row}\n"))
        with self.refused("Line 1: 'x' is not a number"):
            core.read_poses(self.file("1 x 2 3 0 0 0 1\n" + TUM))
        with self.refused("Line 1: '1m' is not a number"):
            core.read_poses(self.file("1 1m 2m 3m 0x 0y 0z 1w\n" + TUM))
        with self.refused("Line 4: a cell is empty"):
            core.read_poses(self.file(CSV + "12,1,,3,0,0,0,1"))

    def test_bad_files(self):
        for content, cause in {
            "": "no poses",
            "Dear reader": "No rows of numbers",
            b"\x89PNG\0\0": "binary",
            "1 " * 40_000: "characters long",
            "\n" * 5_000_001: "limit of 5,000,000 lines",
            CSV.replace("qy", "other"): "no column for qy",
            CSV.replace("ty", "tx"): "more than one column for x",
            "0 " * 12: "holds no rotation",
        }.items():
            with self.refused(cause):
                core.read_poses(self.file(content))
        with self.refused("Cannot read"):
            core.read_poses(self.folder / "absent.txt")

    def test_damaged_files_raise_nothing_else(self):
        refused = 0
        for _ in range(1000):
            data = bytearray((TUM, CSV)[self.random.integers(2)].encode())
            for at in self.random.integers(len(data), size=2):
                data[at] = self.random.choice(list(b'\0\n\r\t ,;."#[(e-w9\xff'))
            try:
                poses = core.read_poses(self.file(bytes(data)))
                self.assert_close(np.linalg.norm(poses.quaternions, axis=1), 1)
            except core.RotationError:
                refused += 1
        self.assertTrue(100 < refused < 1000)

    def test_real_trajectories(self):
        path = sample("tum_fr2_desk_groundtruth.txt")
        poses, table = core.read_poses(path), np.loadtxt(path)
        self.assert_close(np.c_[poses.times, poses.positions], table[:, :4], 0)
        self.assert_same_rotation(poses.quaternions, table[:, [7, 4, 5, 6]], 1e-15)
        path = sample("kitti_00_gt.txt")
        poses, table = core.read_poses(path), np.loadtxt(path).reshape(-1, 3, 4)
        self.assert_close(np.dstack([rotations(poses.quaternions), poses.positions]), table)


class Writing(Test):
    def poses(self):
        positions = self.random.normal(size=(30, 3)) + 5e6
        return core.Poses(1.4e9 + np.arange(30) / 200, positions, self.quaternions(30))

    def test_round_trip(self):
        poses, path = self.poses(), self.folder / "out"
        for format in ("TUM", "KITTI", "EUROC", "CSV"):
            core.write_poses(path, poses, format)
            back = core.read_poses(path)
            self.assertEqual(back.format, format)
            self.assert_close(back.positions, poses.positions, 0)
            self.assert_same_rotation(back.quaternions, poses.quaternions, 1e-14)
            if format != "KITTI":
                self.assert_close(back.times, poses.times, 5e-7)

    def test_evo_reads_ours(self):
        evo, poses, path = optional("evo.tools.file_interface"), self.poses(), self.folder / "out"
        for format, read in {
            "TUM": evo.read_tum_trajectory_file,
            "KITTI": evo.read_kitti_poses_file,
            "EUROC": evo.read_euroc_csv_trajectory,
        }.items():
            core.write_poses(path, poses, format)
            self.assert_close(read(path).positions_xyz, poses.positions)
            self.assert_same_rotation(read(path).orientations_quat_wxyz, poses.quaternions)

    def test_a_failed_write_leaves_the_old_file(self):
        path = self.file("old")
        full = OSError(28, "No space left on device")
        with mock.patch("pathlib.Path.replace", side_effect=full), self.refused("No space"):
            core.write_poses(path, self.poses(), "TUM")
        with self.refused("same length"):
            core.write_poses(path, core.Poses([0, 1], [(0, 0, 0)], [(1, 0, 0, 0)]), "TUM")
        self.assertEqual([each.read_text() for each in self.folder.iterdir()], ["old"])

    def test_a_file_that_another_program_has_open_on_windows(self):
        path = self.file("old")
        for code in (5, 32):
            denied = PermissionError(13, "Access is denied")
            denied.winerror = code
            failing = mock.patch("pathlib.Path.replace", side_effect=denied)
            with failing, self.refused("open in another program"):
                core.write_poses(path, self.poses(), "TUM")
        if sys.platform == "win32":
            with path.open(), self.refused("open in another program"):
                core.write_poses(path, self.poses(), "TUM")
        self.assertEqual([each.read_text() for each in self.folder.iterdir()], ["old"])

    def test_eurocs_header_names_unreals_centimetres(self):
        poses = core.Poses([0], [(100, 0, 0)], [(1, 0, 0, 0)], convention="UNREAL")
        core.write_poses(self.folder / "out", poses, "EUROC")
        again = core.read_poses(self.folder / "out")
        self.assertEqual((again.format, again.length_unit), ("EUROC", "cm"))
