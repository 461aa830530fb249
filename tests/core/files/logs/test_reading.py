"""Logs in many layouts, written from the same poses."""

import gzip
import os
import threading
import warnings
from datetime import UTC, datetime

import numpy as np

from quaternion_tools import core
from tests.support import Test, optional, rotations

P, WXYZ, XYZW = "{x} {y} {z}", "{qw} {qx} {qy} {qz}", "{qx} {qy} {qz} {qw}"
R = " ".join(f"{{m{row}{column}}}" for row in range(3) for column in range(3))
ROWS = "{m00} {m01} {m02} {x}", "{m10} {m11} {m12} {y}", "{m20} {m21} {m22} {z}"
BY_COLUMN = "{m00} {m10} {m20} 0 {m01} {m11} {m21} 0 {m02} {m12} {m22} 0 {x} {y} {z} 1"
NAMES = "time x y z qw qx qy qz"
MOTIVE = """Format Version,1.23,Take Name,Run 3,Export Frame Rate,40.000000,Length Units,Millimeters

,Type,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Marker
,Name,Box,Box,Box,Box,Box,Box,Box,Box,Box:1,Box:1,Box:1
,ID,1,1,1,1,1,1,1,1,2,2,2
,,Rotation,Rotation,Rotation,Rotation,Position,Position,Position,Mean Error,Position,,
Frame,Time (Seconds),X,Y,Z,W,X,Y,Z,,X,Y,Z"""


def names(template, parts):
    return " ".join(map(template.format, parts))


def commas(text):
    return text.replace(" ", ",")


class LogTest(Test):
    def setUp(self):
        super().setUp()
        self.make(12)

    def make(self, count):
        self.times, self.rotations = np.arange(count) / 4, self.quaternions(count)
        self.positions = self.random.normal(size=(count, 3)) * 3

    def lines(self, template):
        for i, (t, p, q) in enumerate(zip(self.times, self.positions, self.rotations)):
            m = rotations(q)
            numbers = dict(zip(("x", "y", "z", "qw", "qx", "qy", "qz"), (*p, *q)))
            numbers |= {f"m{row}{column}": m[row, column] for row, column in np.ndindex(3, 3)}
            numbers |= {"roll": np.arctan2(m[2, 1], m[2, 2]), "pitch": -np.arcsin(m[2, 0])}
            numbers |= {"yaw": np.arctan2(m[1, 0], m[0, 0])}
            yield template.format(
                **{name: f"{value:.8f}" for name, value in numbers.items()},
                i=i,
                t=t,
                s=int(t),
                ms=int(t * 1e3),
                ns=int(t * 1e9),
                part=int(t % 1 * 1e9),
                date=datetime.fromtimestamp(1709337599 + t, UTC),  # A second before midnight.
            )

    def log(self, header, template):
        return "\n".join([header, *self.lines(template), ""]).lstrip("\n")

    def read(self, content, warning=None, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            poses = core.read_poses(self.file(content), **options)
        self.assertRegex(" ".join(str(each.message) for each in caught), warning or "^$")
        return poses

    def check(self, content, *, timed=True, placed=True, **options):
        with self.subTest(content[:300]):
            poses = self.read(content, **options)
            self.assert_same_rotation(poses.quaternions, self.rotations)
            self.assert_close(poses.positions, self.positions * placed)
            if timed:
                self.assert_close(poses.times - poses.times[0], self.times)
            else:
                self.assertIsNone(poses.times)
            return poses


class Named(LogTest):
    def test_names_of_positions_and_rotations(self):
        for position, rotation, template in [
            ("x y z", "w x y z", WXYZ),
            ("x y z", "x y z w", XYZW),
            ("posX posY posZ", "rotX rotY rotZ rotW", XYZW),
            ("cam_x cam_y cam_z", names("cam_q{}", "wxyz"), WXYZ),
            (names("t{}_world_device", "xyz"), names("q{}_world_device", "xyzw"), XYZW),
            (names("position[{}]", "012"), "ox oy oz ow", XYZW),
            ("east north up", "q0 qx qy qz", WXYZ),
            ("x_m y_m z_m", "qi qj qk qr", XYZW),
            ("px py pz", "qz qy qx qw", "{qz} {qy} {qx} {qw}"),
            ("tx ty tz", " ".join(f"r{r}{c}" for r in "123" for c in "123"), R),
            ("x y z", " ".join(f"Mat[{r}][{c}]" for r in "123" for c in "123"), R),
            ("x y z", "yaw(rad) pitch(rad) roll(rad)", "{yaw} {pitch} {roll}"),
            ("x y z", "roll_rad pitch_rad yaw_rad rollspeed", "{roll} {pitch} {yaw} 1"),
            ("x y z", "qw qx qy qz roll pitch yaw vx vy vz", f"{WXYZ} 1 2 3 4 5 6"),
            ("x y z", "qw qx qy qz gt_qw gt_qx gt_qy gt_qz", f"{WXYZ} 1 0 0 0"),
            ("x y z", "qw qx qy qz goal_pos_x goal_pos_y goal_pos_z", f"{WXYZ} 4 5 6"),
        ]:
            text = self.log(f"time {position} {rotation}", f"{{t}} {P} {template}")
            for separator in (" ", ",", "\t", ";", ", ", " | "):
                self.check(text.replace(" ", separator))

    def test_a_named_4x4_either_way_round(self):
        header = " ".join(f"M{row}{column}" for row in "1234" for column in "1234")
        for template in (" ".join([*ROWS, "0 0 0 1"]), BY_COLUMN):
            self.check(commas(self.log(f"time {header}", f"{{t}} {template}")))

    def test_times(self):
        for header, template in {
            "time": "{date:%Y-%m-%dT%H:%M:%S.%f}+01:00",
            "Time (UTC)": "{date:%Y-%m-%d %H:%M:%S.%f}",
            "when": "{date:%Y/%m/%d %H:%M:%S.%f}",
            "date,time": "{date:%d.%m.%Y,%H:%M:%S.%f}",
            "clock_time": "{date:%I:%M:%S.%f %p}",
            "elapsed": "0 days 00:00:{t:09.6f}",
            "Time": "{t:g} sec",
            "TimeUS": "{ms}000",
            "millis": "{ms}",
            "t [µs]": "{ms}000",
            "time_boot_ms,frame": "{ms},{i}",
            "secs,nsecs": "{s},{part}",
            "time,exposure_ms": "{t},10",
            "%time,field.header.stamp": "7,{ns}",
            "%time,field.header.stamp,frame_id": "{ns},0,map",
            "frame,time": "map,{t}",
        }.items():
            text = self.log(f"{header},x,y,z,qw,qx,qy,qz", f"{template},{commas(f'{P} {WXYZ}')}")
            self.check(text.encode("cp1252"))
        self.check(self.log(NAMES, f"{{date:%Y-%m-%d %H:%M:%S.%f}} {P} {WXYZ}"))
        with self.refused("the time '01/03/2024 23:59:59' is no number, ISO date or clock time"):
            self.read(self.log(commas(NAMES), "{date:%d/%m/%Y %X}," + commas(f"{P} {WXYZ}")))
        poses = self.read(self.log(NAMES, f"{{ms}} {P} {WXYZ}"), "no unit.*250 s apart")
        self.assert_close(poses.times, self.times * 1000)

    def test_frame_numbers_need_a_rate(self):
        text = self.log(NAMES.replace("time", "frame"), f"{{i}} {P} {WXYZ}")
        self.assert_close(self.check(text, timed=False).frames, range(12))
        self.check("# Frame rate: 4 Hz\n" + text)

    def test_lengths_are_kept_and_their_unit_told(self):
        for header in (
            "time x_mm y_mm z_mm qw qx qy qz",
            "time x [mm] y [mm] z [mm] qw qx qy qz",
            "time Xmm Ymm Zmm qw qx qy qz",
            "time x_in_mm y_in_mm z_in_mm qw qx qy qz",
            f"# Positions are in mm\n{NAMES}",
            f"{NAMES}\ns mm mm mm",
            f"{NAMES}\n[s] [mm] [mm] [mm] [-] [-] [-] [-]",
            f"# Units: millimetres\n{NAMES}",
        ):
            poses = self.check(self.log(header, f"{{t}} {P} {WXYZ}"))
            self.assertEqual(poses.length_unit, "mm")
        for format in ("TUM", "KITTI", "EUROC", "CSV"):
            core.write_poses(self.folder / "out", poses, format)
            self.assertEqual(core.read_poses(self.folder / "out").length_unit, "mm")
        with self.refused("mixes the units m and mm"):
            self.read(self.log("time x_m y_m z_mm qw qx qy qz", f"{{t}} {P} {WXYZ}"))

    def test_headers_of_several_rows(self):
        poses = self.check(self.log(MOTIVE, commas(f"{{i}} {{t}} {XYZW} {P} 0.001 7 8 9")))
        self.assertEqual(poses.length_unit, "mm")
        header = ",Position,,,Orientation,,,,Velocity,,\ntime,x,y,z,w,x,y,z,x,y,z"
        self.check(self.log(header, commas(f"{{t}} {P} {WXYZ} 1 2 3")))
        header = ",Accelerometer,,,Quaternion,,,\ntime,x,y,z,w,x,y,z"
        self.check(self.log(header, commas(f"{{t}} {P} {WXYZ}")), placed=False)

    def test_a_title_names_no_group_and_a_heading_may_have_two_lines(self):
        row = commas(f"{{t}} {P} {WXYZ}")
        self.check(self.log("Run 3,Tuesday\ntime,x,y,z,qw,qx,qy,qz", row))
        poses = self.check(self.log('time,"x\n(mm)","y\n(mm)","z\n(mm)",qw,qx,qy,qz', row))
        self.assertEqual(poses.length_unit, "mm")

    def test_more_columns_of_text_than_of_numbers(self):
        header, row = "user device hand state scene", "ann tracker left ok hall"
        for text in (
            self.log(commas(f"{header} qw qx qy qz"), commas(f"{row} {WXYZ}")),
            self.log(f"Take 3 of 4, at 12 fps\n{header} qw qx qy qz", f"{row} {WXYZ}"),
            self.log("", "imu -> qW: {qw} qX: {qx} qY: {qy} qZ: {qz}"),
        ):
            self.check(text, timed=False, placed=False, order="wxyz")

    def test_labels_in_the_rows(self):
        for pair in ("{0}={{{0}}}", "{0}: {{{0}}}", "{0}:{{{0}}}"):
            for separator in (" ", ", ", "\t", ";"):
                pose = separator.join(map(pair.format, ("x", "y", "z", "qx", "qy", "qz", "qw")))
                self.check(self.log("", pair.format("t") + separator + pose))
                self.check(self.log("", "{date:%X.%f} -> " + pose))
        text = self.log("", "{date:%X.%f} -> Quaternion: " + commas(WXYZ))
        self.check(text, placed=False, order="wxyz")

    def test_text_that_only_looks_like_a_label(self):
        for note in ("tag:{i}", "gain=1.5", "a -> b", "a=1.5 b=2 c=3"):
            self.check(
                self.log("t,note,x,y,z,qw,qx,qy,qz", f"{{t}},{note},{commas(f'{P} {WXYZ}')}")
            )

    def test_the_ticks_of_dotnet_and_windows(self):
        for start in ("63840000", "13340000"):
            times = self.read(self.log(NAMES, f"{start}{{ms:06}}0000 {P} {WXYZ}")).times
            self.assert_close(times - times[0], self.times, 1e-5)

    def test_a_time_that_only_looks_like_a_clocks(self):
        for time, doubt, unit in (
            (
                "4{ms:05}000",
                "In s, poses are 250,000 s apart",
                "us",
            ),  # Since a start, 7 minutes ago.
            ("4{ns:014}", "In us, poses are 250 s apart", "ns"),  # And 5 days ago.
        ):
            text = self.log(NAMES, f"{time} {P} {WXYZ}")
            self.read(text, doubt)
            self.check(text, time_unit=unit)
        self.read(self.log(NAMES, f"45000.0000{{i:02}} {P} {WXYZ}"), "may count days")

    def test_a_colmap_list_that_is_read_as_a_log_keeps_its_axes(self):
        header = "# IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME"
        text = self.log(header, f"{{i}} {WXYZ} {P} 1 a{{i}}.jpg\n")
        poses = self.check(text, timed=False, format="CSV")
        self.assertEqual(poses.convention, "COLMAP")

    def test_an_index_without_a_name(self):
        for header in (commas(NAMES), "," + commas(NAMES)):
            self.check(self.log(header, commas(f"{{i}} {{t}} {P} {WXYZ}")))
        self.check(self.log(NAMES, f"{{t}} {P} {WXYZ} {{i}}"))
        self.check(self.log(f"# Each line: {NAMES}", f"{{t}} {P} {WXYZ}"))

    def test_names_imply_axes(self):
        ros = f"{names('pose.position.{}', 'xyz')} {names('pose.orientation.{}', 'wxyz')}"
        for header, convention in {
            f"time {ros}": "ROS",
            "rosbagTimestamp x y z w x y z": "ROS",
            "time north east down qw qx qy qz": "NED",
            NAMES: "BLENDER",
        }.items():
            poses = self.check(commas(self.log(header, f"{{t}} {P} {WXYZ}")))
            self.assertEqual(poses.convention, convention)


class Guessed(LogTest):
    def test_matrices(self):
        for body in (
            " ".join(ROWS),
            " ".join([*ROWS, "0 0 0 1"]),
            BY_COLUMN,
            f"{P} {R}",
        ):
            self.check(self.log("", body), timed=False)
            self.check(self.log("", "frame{i}.png " + body), timed=False)
            self.check(commas(self.log("", "{t} " + body)))
            self.check(self.log("", "{i} {t} " + body))
            self.assert_close(self.read(self.log("", "{i} " + body)).frames, range(12))
        self.check(self.log("", R), timed=False, placed=False)

    def test_a_time_that_cannot_be_read_is_not_dropped_in_silence(self):
        for time in ("{date:%d/%m/%Y %X}", "1.700.000.{ms:03}"):
            text = self.log("", ";".join([time, *" ".join(ROWS).split()]))
            self.check(text, timed=False, warning="Column 1 may be the time")
            self.check(text, timed=False, time_columns="none")

    def test_what_is_no_time_raises_no_doubt(self):
        for name, cell in (("roll", "{t}"), ("day", "2024-03-01")):
            self.check(self.log(f"{name} x y z qw qx qy qz", f"{cell} {P} {WXYZ}"), timed=False)

    def test_no_quaternion_is_found_inside_a_matrix(self):
        self.rotations = np.c_[np.ones(12), self.random.normal(size=(12, 3)) / 1000]
        self.positions *= 1e-3
        text = self.log("", " ".join([*ROWS, "{i}"]))
        with self.refused("If 1-12 is the rotation"):
            self.read(text)
        self.check(text, timed=False, rotation_columns="1-12")

    def test_a_chosen_order_reads_tums_columns_but_names_a_rival(self):
        self.rotations = np.c_[np.ones(12), self.random.normal(size=(12, 3)) / 1000]
        self.positions *= 1e-3
        text = self.log("", f"{{t}} {P} {WXYZ} 1 2 3")
        self.check(text, order="wxyz", warning="2-4 were taken as the position")

    def test_a_comma_at_the_end_of_each_line(self):
        self.check(self.log("", f"{{t}} {P} {XYZW},"))

    def test_a_time_and_a_3x4_that_hardly_moves_is_not_tum(self):
        self.positions *= 1e-3
        self.check(self.log("", " ".join(["{t}", *ROWS])))

    def test_matrices_in_blocks(self):
        for last in ([], ["0 0 0 1"], ["0 0 0 1", ""]):
            for label in ([], ["{i} {i} 12"], ["Frame {i}:"], ["# {i}"], ["img{i}.png"]):
                self.check(self.log("", "\n".join([*label, *ROWS, *last])), timed=False)
            self.check(self.log("", "\n".join(["{t}", *ROWS, *last])))
        text = self.log("", "\n".join([*ROWS, "0 0 0 1"]))
        self.assertEqual(len(self.read(text[:-30], "1 unfinished").positions), 11)
        with self.refused("Line 12: expected 4 numbers, not 3"):
            self.read(text.replace("0 0 0 1", "0 0 1", 3).replace("\n0 0 1", "\n0 0 0 1", 2))

    def test_quaternions_are_found_but_their_order_is_asked_for(self):
        for template, options in {
            f"{P} {WXYZ}": {"timed": False},
            f"{WXYZ} {P}": {"timed": False},
            f"{{t}} {WXYZ} {P}": {},
            f"{{t}} {WXYZ}": {"placed": False},
            WXYZ: {"timed": False, "placed": False},
            f"{{i}} {{t}} {P} {WXYZ}": {},
            f"{{t}} {{i}} {P} {WXYZ}": {},
            f"{{s}} {{part}} {P} {WXYZ}": {},
            f"{{s}} {{part}} odom base {P} {WXYZ} 0 0 0 0.1": {},
            f"a.png {P} {WXYZ}": {"timed": False},
        }.items():
            with self.subTest(template), self.refused("WXYZ or XYZW"):
                self.read(self.log("", template))
            self.check(self.log("", template), order="wxyz", **options)

    def test_doubts_about_tum_are_voiced(self):
        self.check(self.log("", f"{{t}} {P} {XYZW} 1 2 3"), warning="5-8 as XYZW")
        self.read("0 0 0 0 1 0 0 0\n" + self.log("", f"1{{t}} {P} {WXYZ}"), "5-8 as XYZW")
        self.read(commas(self.log("", f"17000000{{ns:011}} {P} {XYZW} 1")), "5-8 as WXYZ")
        self.check(self.log("# this file was written by our own tracker", f"{{t}} {P} {XYZW}"))
        for remark in ("# t a b c d e f g", "# converted from wxyz to xyzw"):
            self.check(self.log(remark, f"{{t}} {P} {XYZW}"), warning="5-8 as XYZW")
        for header in ("Zeit Ost Nord Hoch Real Eins Zwei Drei", "# scalar first"):
            with self.refused("WXYZ or XYZW"):
                self.read(self.log(header, f"{{t}} {P} {WXYZ}"))

    def test_prose_is_no_header(self):
        for remark in (
            "# position and orientation of the camera",
            "# t p q",
            "#",
            "# " + "x y " * 5000,
            "# timestamp, translation, quaternion",
            "# time, position and orientation of the left camera",
            "Trajectory of the left camera from our tracker",
            "# this is a log of my run 2b",
            "# x forward, y left, z up",
            "# positions are x y z in metres",
            "# roll pitch yaw are not stored",
            "# converted from roll, pitch, yaw",
            "# roll pitch yaw",
            "# the quaternion order is qx qy qz qw",
            "# quaternion: qx qy qz qw",
        ):
            for separator in (" ", "\t"):
                rows = self.log("", f"{{t}} {P} {XYZW}").replace(" ", separator)
                self.assertEqual(self.check(f"{remark}\n{rows}").format, "TUM")
            self.check(f"{remark}\n" + commas(self.log(NAMES, f"{{t}} {P} {WXYZ}")))
            self.check(self.log(remark, " ".join(ROWS)), timed=False)

    def test_names_inside_a_sentence_are_a_header(self):
        for header in (f"# Each line of this file is {NAMES}", f"# {NAMES} of the left camera"):
            self.check(self.log(header, f"{{t}} {P} {WXYZ}"))

    def test_rows_from_all_through_the_file_decide(self):
        self.make(9000)
        self.rotations[:8000], self.positions[:8000] = (0, 0, 0, 1), (0, 0, 0)
        self.rotations[:8000, 3], self.positions[:8000, 2] = 1, 1e-4
        self.check(self.log("", f"{{t}} {WXYZ} {P}"), order="wxyz")


class ByHand(LogTest):
    def test_each_question_leads_to_the_poses(self):
        two = f"time a_x a_y a_z {names('a_q{}', 'wxyz')} b_x b_y b_z {names('b_q{}', 'wxyz')}"
        rpy = "{roll} {pitch} {yaw}"
        for header, template, steps in [
            (
                two,
                f"{{t}} 1 2 3 1 0 0 0 {P} {WXYZ}",
                {r"or 12-15 \(b_qw": {"rotation_columns": "12-15"}},
            ),
            (
                "time x y z roll pitch yaw",
                f"{{t}} {P} {rpy}",
                {"degrees or radians": {"angles": "radians"}},
            ),
            (
                "time a b c qw qx qy qz",
                f"{{t}} {P} {WXYZ}",
                {r"2-4 \(a, b, c\): set Position": {"position_columns": "2-4"}},
            ),
            (
                "timestamp q[0] q[1] q[2] q[3] x y z",
                f"{{t}} {WXYZ} {P}",
                {"WXYZ or XYZW": {"order": "wxyz"}},
            ),
            (
                "",
                f"{{t}} {P} {rpy}",
                {
                    "set Rotation Columns": {"rotation_columns": "5 6 7"},
                    "set Position Columns": {"position_columns": "2,3,4", "time_columns": "1"},
                    "degrees or radians": {"angles": "radians"},
                },
            ),
        ]:
            text, options = self.log(header, template), {}
            for question, answer in steps.items():
                with self.refused(question):
                    self.read(text, **options)
                options |= answer
            self.check(text, **options)

    def test_a_robot_on_a_floor_and_a_rotation_vector(self):
        text = "t x y theta\n5 1 2 90\n"
        columns = {"position_columns": "2 3 0", "rotation_columns": "0 0 4"}
        poses = self.read(text, angles="degrees", time_unit="ms", **columns)
        self.assert_close(np.c_[poses.times, poses.positions], [(0.005, 1, 2, 0)])
        self.assert_same_rotation(poses.quaternions, (1, 0, 0, 1))
        peer = optional("scipy.spatial.transform").Rotation.from_rotvec([(0, 0, 0), (1, -2, 0.5)])
        poses = self.read("0 0 0\n1 -2 0.5\n", rotation_columns="1-3", angles="vector")
        self.assert_same_rotation(np.roll(poses.quaternions, -1, 1), peer.as_quat())

    def test_bad_choices(self):
        for options, cause in [
            ({"rotation_columns": "5-9"}, "only 8 columns"),
            ({"rotation_columns": "five"}, "numbers such as 2-4"),
            ({"position_columns": "2 3"}, "takes 3 columns, not 2"),
            ({"position_columns": "5-7"}, "Column 5 is used twice"),
            ({"time_columns": "0"}, "counted from 1"),
            ({"time_unit": "days"}, "must be one of"),
            ({"format": "KITTI"}, "12 numbers"),
        ]:
            with self.refused(cause):
                self.read(self.log("", f"{{t}} {P} {XYZW}"), **options)
        with self.refused("not TUM's"):
            self.read(self.log("", " ".join(["{t}", *ROWS])), format="TUM")


class Stated(LogTest):
    """What the file states holds, whichever options are set."""

    def setUp(self):
        super().setUp()
        self.Rotation = optional("scipy.spatial.transform").Rotation

    def angles(self, header, rows, warning=None, **options):
        lines = [",".join(map(str, row)) for row in rows]
        poses = self.read("\n".join([header, *lines, ""]), warning, **options)
        return np.roll(poses.quaternions, -1, axis=1)

    def test_degrees_hold_for_chosen_columns(self):
        rows = [(1, 2, 3), (-3, 1.5, 2)]
        vector = self.Rotation.from_rotvec(rows, degrees=True).as_quat()
        euler = self.Rotation.from_euler("xyz", rows, degrees=True).as_quat()
        for header in (
            "a [deg],b [deg],c [deg]",
            "RX,RY,RZ\ndeg,deg,deg",
            "rxDeg,ryDeg,rzDeg",
            "# Angles are in degrees\na,b,c",
        ):
            options = {"rotation_columns": "1-3"}
            self.assert_same_rotation(self.angles(header, rows, angles="vector", **options), vector)
            self.assert_same_rotation(self.angles(header, rows, angles="degrees", **options), euler)
            self.angles(header, rows, "in degrees, but Angles is rad", angles="radians", **options)
            with self.refused("a rotation vector, or angles in degrees"):
                self.angles(header, rows, **options)
        yaw = self.angles("theta_deg,a,b", rows, rotation_columns="0 0 1", position_columns="none")
        self.assert_same_rotation(yaw, self.Rotation.from_euler("z", [[1], [-3]], True).as_quat())

    def test_the_names_of_chosen_columns_tell_which_angle_is_which(self):
        rows = [(10, 20, 30), (-30, 120, 50)]
        euler = self.Rotation.from_euler("xyz", np.fliplr(rows), degrees=True).as_quat()
        for header in ("yaw,pitch,roll", "rot_z,rot_y,rot_x", "EulerZ,EulerY,EulerX"):
            for columns in ("1-3", "3 2 1"):
                found = self.angles(header, rows, rotation_columns=columns, angles="degrees")
                self.assert_same_rotation(found, euler)

    def test_an_order_against_the_names_is_warned_of(self):
        text = self.log(NAMES, f"{{t}} {P} {XYZW}")
        self.check(text, rotation_columns="5-8", order="xyzw", warning="against their names")

    def test_a_yaw_of_101_is_in_degrees(self):
        for rows, warning in (
            ([(2, 1, 101), (3, 1, 99)], None),
            ([(0, 0, 0), (20, 1, 3)], None),
            ([(0, 0, 0), (0, 0, 101)], "taken as degrees"),  # It could be sixteen turns in radians.
        ):
            euler = self.Rotation.from_euler("xyz", rows, degrees=True).as_quat()
            self.assert_same_rotation(self.angles("roll,pitch,yaw", rows, warning), euler)
        for yaw in (3, 10100):
            with self.refused("degrees or radians"):
                self.angles("roll,pitch,yaw", [(0, 0, 0), (0, 0, yaw)])

    def test_a_rate_spaces_the_rows(self):
        for remark in ("// Sample rate: 4.0Hz", "# sampling_frequency = 4", "Logged at 4 Hz"):
            for name, cell in (("Counter", "7{i:02}"), ("PacketCounter", "{i}"), ("", "")):
                text = self.log(f"{name} x y z qw qx qy qz".strip(), f"{cell} {P} {WXYZ}".strip())
                self.check(f"{remark}\n{text}")
                self.check(f"{remark}\n{text}", time_columns="none", timed=False)
            self.check(self.log(remark, f"{{i}} {P} {XYZW}"))
        for remark in ("# Baud rate: 9600", "# accurate: 5", "# learning rate 0.1"):
            self.check(self.log(f"{remark}\nx y z qw qx qy qz", f"{P} {WXYZ}"), timed=False)

    def test_a_counter_is_not_seconds(self):
        rows = [f"{count},1,0,0,0" for count in (65530, 65533, 0, 3)]
        text = "\n".join(["Packet number,a,b,c,d", *rows, ""])
        poses = self.read(text, "is a counter and the file states no rate", order="wxyz")
        self.assertIsNone(poses.times)
        self.assert_close(poses.frames - 65530, (0, 3, 6, 9))
        poses = self.read(f"# Sample rate: 30\n{text}", "skips counts", order="wxyz")
        self.assert_close(poses.times, (0, 0.1, 0.2, 0.3))
        self.read(self.log("Paket a b c d", f"{{i}} {WXYZ}"), "taken as seconds", order="wxyz")

    def test_a_spreadsheets_error_starts_a_row_and_not_a_comment(self):
        for error in ("#DIV/0!", "#NAME?", "#VALUE!", "#WERT!", "#¡DIV/0!"):
            for separator in (",", ";", "\t", " | "):
                for at in (0, 5, 11):
                    rows = list(self.lines(f"{{t}} left {P} {WXYZ}"))
                    rows[at] = f"{error} {rows[at].partition(' ')[2]}"
                    text = "\n".join(["time hand x y z qw qx qy qz", *rows, ""])
                    with self.subTest(rows[at]), self.refused(f"Line {at + 2}: '#.* not a number"):
                        self.read(text.replace(" ", separator))
        self.check(self.log("#NOTE! an old run", f"{{t}} {P} {XYZW}"))


class SeveralBodies(LogTest):
    def two_hands(self, separator=","):
        """The right hand is far away, and a third body's name starts like the left one's."""
        lines = ["time hand x y z qw qx qy qz"]
        for t, left in zip(self.times, self.lines(f"{{t}} left {P} {WXYZ}")):
            lines += [left, f"{t} right 50 0 0 1 0 0 0", f"{t} left2 0 50 0 1 0 0 0"]
        return "\n".join([*lines, ""]).replace(" ", separator)

    def test_only_rows_picks_one(self):
        for separator in (",", " ", "\t", "; "):
            for condition in ("2=left", " 2 = left "):
                self.check(self.two_hands(separator), only_rows=condition)
        right = self.read(self.two_hands(), only_rows="2=right")
        self.assert_close(right.positions, [(50, 0, 0)] * 12)
        self.assertEqual(len(self.read(self.two_hands(), only_rows="all").times), 36)

    def test_every_row_is_read_with_a_warning_that_names_the_bodies(self):
        poses = self.read(self.two_hands(), r"by column 2 \(hand\).* 2=left or 2=right or 2=left2")
        self.assertEqual(len(poses.times), 36)
        toy = "t,id,x,y,z,qw,qx,qy,qz\n" + "{0},1,0,0,0,1,0,0,0\n{0},2,1,0,0,1,0,0,0\n" * 3
        self.read(toy.format(0), "several bodies")

    def test_one_body_at_rest_is_one_body(self):
        for place, other in (
            ("2.000{}", "2.100{}"),
            ("200{}", "210{}"),
            ("2.000{}", "quality{}"),
            ("2.{}00000", "0.{}5"),
        ):
            rows = [
                f"{at / 2},1,1,{place.format(noise)},1,0,0,0,{other.format(noise)}\n"
                for at, noise in enumerate(self.random.integers(3, size=40))
            ]
            self.read("".join([commas(f"{NAMES} marker\n"), *rows]))

    def test_only_the_picked_rows_can_be_at_fault_and_they_keep_their_line(self):
        text = self.two_hands().replace("0.25,right,50", "0.25,right,5o")
        self.check(text, only_rows="2=left")
        with self.refused("Line 6: '5o' is not a number"):
            self.read(text, only_rows="2=right")

    def test_a_bad_condition(self):
        for condition, cause in {
            "left": "such as 2=left",
            "0=left": "such as 2=left",
            "2=foot": 'no row has "foot" in column 2',
            "2=hand": 'no row has "hand" in column 2',
            "12=left": "in column 12",
        }.items():
            with self.subTest(condition), self.refused(cause):
                self.read(self.two_hands(), only_rows=condition)


class Damage(LogTest):
    def test_lost_tracking_anywhere(self):
        for gap in ("", "nan", "NA", "NaN", "#N/A", "-nan(ind)", "-inf", "-1.#IND00", "1.#INF"):
            lost = ",".join(["9", *[gap] * 7])
            for header in ([commas(NAMES)], []):
                rows = list(self.lines(commas(f"{{t}} {P} {WXYZ}")))
                text = "\n".join([*header, lost, lost, *rows[:5], lost, *rows[5:], lost, ""])
                self.check(text, order="wxyz", warning="^Left out 4 untracked rows$")
        self.check("9,,,,,,,\n" * 5000 + "\n".join(rows), order="wxyz", warning="5,000 untracked")
        with self.refused("no row has both"):
            self.read(f"{NAMES}\n0 1 2 3 nan nan nan nan\n")

    def test_poses_without_times_keep_their_frames(self):
        rows = list(self.lines(" ".join(ROWS)))
        poses = self.read("\n".join([rows[0], "nan " * 12, rows[1], ""]), "1 untracked row")
        self.assert_close(poses.frames, (0, 2))

    def test_a_repeated_header_but_no_other(self):
        rows = list(self.lines(f"{{t}} {P} {WXYZ}"))
        self.check("\n".join([NAMES, rows[0], NAMES.upper(), *rows[1:]]), warning="1 repeated")
        with self.refused("Line 3: 'time' is not a number"):
            self.read("\n".join([NAMES, rows[0], "time x y z qx qy qz qw", *rows[1:]]))

    def test_no_cut_of_the_last_line_gives_a_wrong_pose(self):
        for header, template in (
            (commas(NAMES), commas(f"{{t}} {P} {WXYZ}")),
            ("time qw qx qy qz x y z", f"{{t}} {WXYZ} {P}"),
            ("", " ".join(ROWS)),
        ):
            text = self.log(header, template)
            for cut in range(1, len(text.splitlines()[-1])):
                with self.subTest(text[-120:-cut]):
                    poses = self.read(text[:-cut], "1 unfinished last line" if cut > 3 else None)
                    self.assert_close(poses.positions, self.positions[: 11 if cut > 3 else 12])

    def test_a_long_file_with_one_bad_row(self):
        self.make(5000)
        rows = list(self.lines(f"{{t}} {P} {XYZW}"))
        for bad, cause in {"1 2 3 4": "expected 8", "1 0 0 0 0 0 0 2": "the quaternion's"}.items():
            with self.refused(f"Line 4501: {cause}"):
                self.read("\n".join([*rows[:4500], bad, *rows[4500:], ""]))

    def test_any_damage_is_read_or_refused(self):
        self.make(3)
        texts = [
            self.log(MOTIVE, commas(f"{{i}} {{t}} {XYZW} {P} 0.001 7 8 9")),
            self.log("", "\n".join(["{t}", *ROWS, "0 0 0 1"])),
            self.log(NAMES, f"{{date}} {P} {WXYZ}"),
            self.log("", f"{{s}} {{part}} map {P} {WXYZ}"),
        ]
        refused = 0
        for text in texts * 100:
            data = bytearray(text.encode())
            for at in self.random.integers(len(data) - 12, size=2):
                data[at : at + self.random.integers(6)] = self.random.choice(
                    list('\n ,:"#[ex')
                ).encode()
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", RuntimeWarning)
                    warnings.simplefilter("ignore", UserWarning)
                    poses = core.read_poses(self.file(bytes(data)), order="wxyz")
                self.assertTrue(np.isfinite(np.c_[poses.positions, poses.quaternions]).all())
            except core.RotationError:
                refused += 1
        self.assertTrue(50 < refused < 400)


class Containers(LogTest):
    def test_gzip(self):
        packed = gzip.compress(self.log("", f"{{t}} {P} {XYZW}").encode("utf-16"))
        self.check(packed)
        with self.refused("gzip file is damaged"):
            self.read(packed[:-20])

    def test_nothing_but_comments_is_refused_before_the_end(self):
        for line, count in ((b"# remark\n", 200_000), (b"#" * 60_000 + b"\n", 400)):
            with self.refused("lines hold only comments"):
                self.read(gzip.compress(line * count + b"\0", 1))

    def test_the_colours_of_a_terminal(self):
        self.check(self.log("", f"\x1b[32m{{t}} {P} {XYZW}\x1b[0m"))

    def test_a_workbook(self):
        for start in (b"PK\x03\x04\x14\0", b"\xd0\xcf\x11\xe0\xa1\xb1"):
            with self.refused("workbook.*save it as CSV"):
                self.read(start)

    def test_a_pipe(self):
        if not hasattr(os, "mkfifo"):
            self.skipTest("there are no named pipes here")
        os.mkfifo(pipe := self.folder / "pipe")
        text = self.log("", f"{{t}} {P} {XYZW}")
        threading.Thread(target=pipe.write_text, args=[text], daemon=True).start()
        poses = core.read_poses(pipe)
        self.assert_close(poses.positions, self.positions)
        with self.refused("pipe or a device"):
            core.write_poses(pipe, poses, "TUM")
        self.assertTrue(pipe.is_fifo())
