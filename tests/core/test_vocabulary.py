from quaternion_tools.core import vocabulary
from tests.support import Test


def header(text):
    return [vocabulary.name_from(name) for name in text.split(",")]


class Vocabulary(Test):
    def test_quaternions(self):
        for names, order in {
            "oriX,oriY,oriZ,oriW": "xyzw",
            "w_rot,x_rot,y_rot,z_rot": "wxyz",
            "i,j,k,real": "xyzw",
            "Quat.Z [-],Quat.Y [-],Quat.X [-],Quat.W [-]": "zyxw",
            "q0,q1,q2,q3": "",
        }.items():
            self.assertEqual(vocabulary.quaternions_in(header(names)), [((0, 1, 2, 3), order)])
        self.assertEqual(vocabulary.quaternions_in(header("qx,qy,qz,gyro_w")), [])

    def test_a_heading_is_the_yaw_unless_there_is_one(self):
        self.assertEqual(vocabulary.angles_in(header("heading,pitch,roll")), [(2, 1, 0)])
        self.assertEqual(vocabulary.angles_in(header("heading,pitch,roll,yaw")), [(2, 1, 3)])
        self.assertEqual(vocabulary.angles_in(header("roll_rate,pitch_rate,yaw_rate")), [])

    def test_units(self):
        for text, unit in {"Pos X (mm)": "mm", "x_in_cm": "cm", "q[0]": "", "x_in": ""}.items():
            name = vocabulary.name_from(text)
            self.assertEqual(vocabulary.unit_in([name.unit], vocabulary.LENGTHS), unit)
