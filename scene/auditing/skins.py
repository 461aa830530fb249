"""Which meshes an armature deforms, and which of those an exporter gives a skin."""

from bpy.types import ArmatureModifier, Mesh, Object


def armature_modifiers(owner: Object) -> list[ArmatureModifier]:
    return [each for each in owner.modifiers if isinstance(each, ArmatureModifier)]


def armature_deforming(target: Object) -> Object | None:
    """The rig in a mesh's Armature modifier. Like glTF's exporter, it takes the last one."""
    modifiers = armature_modifiers(target) if target.type == "MESH" else []
    return modifiers[-1].object if modifiers else None


def has_weights(target: Object) -> bool:
    mesh = target.data
    if not (isinstance(mesh, Mesh) and target.vertex_groups):
        return False
    return any(vertex.groups for vertex in mesh.vertices)


def is_skinned(target: Object) -> bool:
    """Whether it is exported with a skin: in its armature's space, whatever its own matrix is."""
    if (rig := armature_deforming(target)) is None:
        return False
    return not (target.parent == rig and target.parent_type == "BONE") and has_weights(target)
