"""Measures an exported glTF file against the open scene. See docs/check-export.md.

`checking` runs a check from start to finish, and uses the other modules in this order:

1. `pairing` finds the object or bone for each node of the file. `pair_table` gives each pair a
   row, and works out the distances of all rows on one frame.
2. `meshes` decides which meshes are compared vertex by vertex, and `vertices` matches those.
3. `clip_matching` finds the action behind each clip, and groups the clips into takes. A take is
   what plays at one time, both in the file and in the scene.
4. `measuring` plays each take and keeps each row's worst frame. `scene_setup` prepares the scene
   for that, in each of the ways in which the exporter may have played it.
5. `causes` works out why a row differs, and picks the wording from `reasons`.

`exporting` makes the trial export when the user has chosen no file.
"""

from ....core.loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
