import numpy as np

from quaternion_tools import core
from quaternion_tools.core.conventions import CONVENTIONS
from tests.support import Test, about, rotations

X, Y, Z = np.eye(3)
Y_UP, UNITY = np.array([X, Z, -Y]), np.array([-X, Z, -Y])
# Where a point goes, and a camera's forward and up in the tool's own documentation.
GEOMETRY = {
    "BLENDER": (np.eye(3), -Z, Y),
    "XYZW": (np.eye(3), -Z, Y),
    "GLTF": (Y_UP, -Z, Y),
    "UNITY": (UNITY, Z, Y),
    "UNITY_FBX": (UNITY, Z, Y),
    "UNREAL": (np.array([X, -Y, Z]), X, Z),
    "ROS": (np.eye(3), X, Z),
    "OPENCV": (np.eye(3), Z, -Y),
    "COLMAP": (np.eye(3), Z, -Y),
    "ROBLOX": (Y_UP, -Z, Y),
    "NED": (np.array([X, -Y, -Z]), X, -Z),
    "NED_ENU": (np.array([Y, X, -Z]), X, -Z),
}


def tool_matrices(q, name, camera):
    values = core.to_convention(q, name, camera=camera)
    w_first = name in ("BLENDER", "COLMAP", "NED", "NED_ENU")
    matrices = rotations(values if w_first else np.roll(values, 1, -1))
    return matrices.swapaxes(-1, -2) if name == "COLMAP" else matrices


class Conventions(Test):
    def test_a_camera_looks_at_the_same_things(self):
        q = self.quaternions(20)
        for name in CONVENTIONS:
            world, forward, up = GEOMETRY[name]
            self.assert_close(tool_matrices(q, name, True) @ forward, world @ rotations(q) @ -Z)
            self.assert_close(tool_matrices(q, name, True) @ up, world @ rotations(q) @ Y)

    def test_an_object_carries_its_vertices_to_the_same_places(self):
        q = self.quaternions(20)
        for name in CONVENTIONS:
            world = GEOMETRY[name][0]
            # A default FBX export leaves the mesh Z-up, and Unity negates its X.
            # An aircraft's own axes are forward, right and down, wherever north is.
            own_axes = {"UNITY_FBX": np.diag([-1, 1, 1]), "NED_ENU": np.diag([1, -1, -1])}
            mesh = own_axes.get(name, world)
            self.assert_close(tool_matrices(q, name, False) @ mesh, world @ rotations(q))

    def test_known_values(self):
        q = np.array([10, 1, 2, 4]) / 11
        for name, camera, expected in [
            ("GLTF", False, (1, 4, -2, 10)),
            ("GLTF", True, (-9, 6, 2, 11)),
            ("UNITY", False, (1, -4, 2, 10)),
            ("UNITY", True, (2, 11, -9, 6)),
            ("UNITY_FBX", False, (-9, -6, -2, 11)),
            ("UNREAL", False, (-1, 2, -4, 10)),
            ("ROS", True, (-11, 7, 17, 5)),
            ("OPENCV", True, (10, 4, -2, -1)),
            ("COLMAP", True, (1, 10, 4, -2)),
        ]:
            self.assert_same_rotation(core.to_convention(q, name, camera=camera), expected, 1e-15)

    def test_heading_north_is_a_yaw_of_90_degrees_east_north_up(self):
        self.assert_same_rotation(core.from_convention((1, 0, 0, 0), "NED_ENU"), about("Z", 90))

    def test_round_trip_keeps_sign_and_shape(self):
        for name in CONVENTIONS:
            for camera in (False, True):
                for q in (self.quaternions(3, 5), self.quaternions(0), self.quaternions()):
                    there = core.to_convention(q, name, camera=camera)
                    self.assert_close(core.from_convention(there, name, camera=camera), q, 1e-15)

    def test_unknown_convention(self):
        with self.refused("convention must be one of BLENDER"):
            core.to_convention((1, 0, 0, 0), "MAYA")
