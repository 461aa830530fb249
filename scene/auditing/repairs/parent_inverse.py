"""Takes the shear out of a parent inverse, leaving the object where it is on every frame."""

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, NodeTree, Object, ParticleSettings, Scene
from mathutils import Matrix

from ....core import RotationError
from ...faults import Flaw, is_broken, is_flat
from ...matrices import as_array
from ...targets import Target, check_editable, owner_of, quoted
from ..file_index import FileIndex
from .base import Job
from .placement import Change, PlacementRepair

# In any other mode, a child without an action would stay behind when its former parent moves.
FLATTEN_OBJECTS = "Export glTF with Flatten Object Hierarchy, in Animation Mode Scene"

# Shader nodes whose types start like this can depend on the object's own axes.
_PLACED_NODES = ("TEX_", "NEW_GEOMETRY", "OBJECT_INFO", "VECT_TRANSFORM", "GROUP")
_PARENTING = ("parent", "parent_type", "parent_bone")


class ParentInverse(PlacementRepair):
    flaw = Flaw.PARENT_INVERSE
    by_hand = FLATTEN_OBJECTS

    def promise(self, job: Job) -> str:
        name = quoted(job.target)
        if self._rewrites_mesh(job.target):
            return (
                f"Repair rewrites the mesh of {name} and clears its rotation and scale, so that it "
                "looks the same. The redo panel can add a helper empty instead"
            )
        return f"Repair adds a helper empty between {name} and its parent, and nothing moves"

    def _rewrites_mesh(self, target: Target) -> bool:
        return not self.use_helpers and _can_bake(owner_of(target), self.file)

    def check(self, job: Job) -> None:
        child = owner_of(job.target)
        for data in (child, *child.users_collection):
            check_editable(data)
        if child.override_library:
            raise RotationError(f'"{child.name}" is a library override')
        if child.parent_type not in {"OBJECT", "BONE"}:
            raise RotationError(f"its parent type is {child.parent_type.title()}")
        if child.parent and child.parent.instance_type in {"VERTS", "FACES"}:
            raise RotationError("its parent makes instances of it")
        if any(_is_scattered(each, self.file) for each in child.users_collection):
            raise RotationError("particles or Geometry Nodes use its collection")
        inverse = as_array(child.matrix_parent_inverse)
        if is_broken(inverse) or is_flat(inverse):
            raise RotationError("its parent inverse has no volume")

    def change(self, target: Target) -> Change:
        child = owner_of(target)
        if isinstance(mesh := child.data, Mesh) and self._rewrites_mesh(child):
            return _bake(child, mesh)
        return _add_helper(child)


def _is_scattered(collection: Collection, file: FileIndex) -> bool:
    """Particles and nodes would scatter a helper too, and would show a change of axes."""
    for user in file.users.get(collection, ()):
        has_nodes = isinstance(user, Object) and any(m.type == "NODES" for m in user.modifiers)
        if has_nodes or isinstance(user, ParticleSettings | NodeTree):
            return True
        if isinstance(user, Collection) and _is_scattered(user, file):
            return True
    return False


def _can_bake(child: Object, file: FileIndex) -> bool:
    """Whether only the mesh's vertices depend on the object's own axes."""
    mesh = child.data
    if not isinstance(mesh, Mesh) or mesh.users > 1 or mesh.library or mesh.override_library:
        return False
    may_have_clip = any(child in clip.candidates for clip in file.clips.spare.values())
    is_still = not (child.animation_data or child.constraints or may_have_clip)
    is_plain = not (child.modifiers or mesh.shape_keys or mesh.has_custom_normals)
    is_alone = all(isinstance(user, Collection | Scene) for user in file.users[child])
    return (
        is_still
        and is_plain
        and is_alone
        and mesh.normals_domain == "FACE"  # Smooth normals depend on the angles in the mesh.
        and child.visible_get()  # An exporter may write a disabled object's old matrix.
        and child.mode == "OBJECT"
        and not (child.rigid_body or child.is_instancer)
        and not any(_is_placed(slot.material) for slot in child.material_slots)
        and (child.matrix_parent_inverse @ child.matrix_basis).determinant() > 0
    )


def _is_placed(material: Material | None) -> bool:
    """Whether it may be mapped by the object's coordinates, and not by UVs alone."""
    nodes = material.node_tree.nodes if material and material.node_tree else ()
    return any(each.type.startswith(_PLACED_NODES) and each.type != "TEX_IMAGE" for each in nodes)


def _bake(child: Object, mesh: Mesh) -> Change:
    """The object takes its parent's axes, as any others would be sheared in the world."""
    local = child.matrix_parent_inverse @ child.matrix_basis
    child.matrix_parent_inverse = Matrix()
    child.matrix_basis = Matrix.Translation(local.translation)
    mesh.transform(child.matrix_basis.inverted() @ local)
    mesh.update()
    return Change(f'Rewrote the mesh of "{child.name}", and cleared its rotation and scale')


def _add_helper(child: Object) -> Change:
    """A parent inverse is U·Σ·Vᵀ. An empty can hold U·Σ, and Vᵀ is a plain rotation."""
    link = [getattr(child, name) for name in _PARENTING]
    inverse = child.matrix_parent_inverse.copy()
    left, sizes, right = np.linalg.svd(as_array(inverse)[:3, :3])
    for factor in (left.T, right):  # Any mirror goes into the scale.
        if np.linalg.det(factor) < 0:
            factor[2] *= -1
            sizes[2] *= -1
    helper = bpy.data.objects.new(f"{child.name} parent inverse", None)
    for collection in child.users_collection:
        collection.objects.link(helper)
    helper.rotation_mode, helper.empty_display_size = "QUATERNION", 0.1
    helper.rotation_quaternion = Matrix(left.tolist()).to_quaternion()
    helper.location, helper.scale = inverse.translation, sizes.tolist()

    def hang(each: Object, values: list[object], matrix: Matrix) -> None:
        for name, value in zip(_PARENTING, values):
            setattr(each, name, value)
        each.matrix_parent_inverse = matrix

    def undo() -> None:
        hang(child, link, inverse)
        bpy.data.objects.remove(helper)

    hang(helper, link, Matrix())
    hang(child, [helper, "OBJECT", ""], Matrix(right.tolist()).to_4x4())
    if child.select_get():  # An export of the selection must include the helper.
        helper.select_set(True)
    return Change(f'Added a helper empty between "{child.name}" and its parent', undo)
