"""What Check Export tells the user: each cause of a difference or a note, with its advice."""

from typing import NamedTuple

from ..habits import HABITS, HabitName


class Reason(NamedTuple):
    label: str  # Two or three words for a row of the list.
    cause: str  # It is about one object or bone, which it calls "it".
    advice: str


def of_habit(name: HabitName) -> Reason:
    habit = HABITS[name]
    return Reason(habit.label, habit.cause, habit.advice)


def _not_compared(cause: str, advice: str) -> Reason:
    return Reason("Not compared", cause, advice)


_AGAIN = "If the scene has changed since the export, export again"
_IN_ENGINE = "Look at it in the engine"

COMPRESSED = _not_compared(
    "its vertices are compressed, and were not compared", "Check an export without Compression"
)
SHAPE_KEYS = _not_compared("its shape keys were not compared", _IN_ENGINE)
HIDDEN_ARMATURE = _not_compared(
    "its Armature modifier is off in the viewport, so it was compared as it renders",
    "Turn the modifier on in the viewport to see what the engine will show",
)
SLID_CLIPS = _not_compared(
    "a clip starts earlier in the file than in the scene, so its timing was not compared",
    f"That is right for an export with Set All glTF Animation Starting at 0. {_AGAIN}",
)
MOVING_MODIFIERS = Reason(
    "Modifier motion",
    "its modifiers animate it, which glTF cannot hold",
    "To keep that motion, make it with bones or shape keys",
)
MISSING_CLIP = _not_compared(
    "the file lacks one of its clips",
    "Export with Animation on, and give each clip an NLA track of its own",
)
UNKNOWN_MESH = _not_compared("its vertices match none in the scene, and were not compared", _AGAIN)
MORE_VERTICES = _not_compared("the file lacks some of its vertices", _AGAIN)
CHANGING_MESH = _not_compared(
    "its modifiers change the number of its vertices, so some frames were not compared", _IN_ENGINE
)
UNKNOWN_NODE = _not_compared(
    "it is in the file, but matches no one object or bone of the scene",
    f"{_AGAIN}. Copies made by instancing on points or faces cannot be compared",
)
UNKNOWN_CLIP = _not_compared(
    "the clip is compressed, or is named after no action or NLA track",
    f"{_AGAIN}, without Compression and with the clips' usual names",
)
GPU_INSTANCES = _not_compared(
    "its GPU instances were not compared", "Check an export without GPU Instances"
)
DISABLED = _not_compared(
    f"{HABITS['DISABLED'].cause}. It was not compared", HABITS["DISABLED"].advice
)
OTHER_SCENE = _not_compared(
    "the file holds other scenes too", "Switch to each of them and check again"
)
EMPTY_FILE = _not_compared("the file holds no objects", "See what the exporter's Include limits")
NLA_MIX = _not_compared(
    "the file has its actions one by one, and not as the NLA arranges them",
    "To keep the arrangement, export with Animation Mode set to Scene",
)

UNKNOWN = Reason("Differs", "it differs for no known reason", _AGAIN)
NO_CLIP = Reason(
    "No clip",
    "it is animated, but the file has no clip for that",
    "Export again with Animation on. If it plays NLA strips, set Animation Mode to Scene",
)
SAMPLING = Reason(
    "Too few samples",
    "the file has no key on this frame, as it was sampled coarsely or at another frame rate",
    "Export again, with Sampling Animations on and a Sampling Rate of 1",
)
BETWEEN_FRAMES = Reason(
    "Last key cut",
    "its action starts or ends between two frames, and the exporter writes only whole ones",
    "In the Dope Sheet, use Key > Snap > Selection to Nearest Frame",
)
RATE_BASE = Reason(
    "Wrong speed",
    "the exporter gets the clip's speed wrong where the frame rate has a Base",
    "In the Output properties, give the frame rate as FPS alone, with a Base of 1",
)
NO_SKINNING = Reason(
    "No skinning", "the file has no skin for it", "Export with Skinning on, and with its rig"
)
MANY_WEIGHTS = Reason(
    "Weights dropped",
    "some vertices have more weights than the file holds",
    "Export with Include All Bone Influences, or use Weights > Limit Total if the engine takes 4",
)
IDLE_WEIGHTS = Reason(
    "Unused weights",
    "it has weights for a bone with Deform off, which Blender ignores and the file uses",
    "Delete the vertex groups of such bones, or export with Deformation Bones Only",
)
BENDY_BONES = Reason(
    "Bendy Bones",
    "it is bent by Bendy Bones, which glTF cannot hold",
    "No setting keeps them. Set the bones' Segments to 1 to see what the engine will show",
)
PRESERVE_VOLUME = Reason(
    "Preserve Volume",
    "its Armature modifier uses Preserve Volume, which glTF cannot hold",
    "No setting keeps it. Turn it off to see what the engine will show",
)
SPECIAL_ARMATURE = Reason(
    "Armature modifier",
    "it is deformed by envelopes, a masked Armature modifier or several, which glTF cannot hold",
    "Use one Armature modifier, bound to vertex groups alone and without a mask",
)
LATE_MODIFIERS = Reason(
    "Modifier order",
    "the export applied its modifiers at rest, but Blender applies them after the Armature",
    "Move the Armature modifier to the end of the stack",
)
ODD_WEIGHTS = Reason(
    "Odd weights",
    "some vertices have weights above 1, or only tiny ones, which the exporter changes",
    "Use Weights > Normalize All, with Lock Active off",
)
NO_PARENT = Reason(
    "Parent left out",
    "its parent moves it, but the file gives it no parent",
    "Export the parent too and without Flatten Object Hierarchy, or set Animation Mode to Scene",
)
TURNED_CAMERA = Reason(
    "Turned by export",
    "with +Y Up off, the exporter turns an animated camera or light by 90°",
    "Export with +Y Up",
)
LOOSE_BONES = Reason(
    "Bones left out",
    "the file leaves some of its bones outside their armature",
    "Export without Flatten Bone Hierarchy, or from Blender 4.5 or later",
)
NO_RIG = Reason(
    "Rig left out",
    "the file lacks its armature object, without which the exporter misplaces bones",
    "Export without Remove Armature Object",
)
