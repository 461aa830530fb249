"""What can be wrong with a matrix, and which scale, parent inverse or constraint is to blame."""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import Literal, NamedTuple

import numpy as np
from bpy.types import Constraint, CopyTransformsConstraint, Object, PoseBone

from ..core import RotationError, analyze
from ..core.analysis import NOISE_ANGLE, Analysis
from ..core.checks import Bools, Floats
from .matrices import (
    MatrixCache,
    Space,
    as_array,
    chains_through,
    is_rigidly_parented,
    matrix_in,
    scale_at,
)
from .targets import Target, active_constraints, bone_or_object, owner_of, parent_of, quoted

# What is wrong, as scripts see it. A finding lists its kinds in this order.
Kind = Literal[
    "NOT_FINITE",
    "COLLAPSED",
    "FLATTENED",
    "SHEARED",
    "MIRRORED",
    "UNCHECKED",
    "ZERO_QUATERNION",
    "NON_UNIT_QUATERNION",
    "SIGN_FLIP",
    "UNUSED_KEYS",
    "BREAKS_ON_EXPORT",
    "EULER_JUMP",
    "GIMBAL_LOCK",
]


class Flaw(Enum):
    """What it is about the culprit that causes a fault. Each repair takes one of these away."""

    NOT_FINITE = auto()
    ZERO_SCALE = auto()
    UNEVEN_SCALE = auto()
    NEGATIVE_SCALE = auto()
    PARENT_INVERSE = auto()
    CONSTRAINT = auto()
    # The rest are not traced, as the check that finds the fault also knows its cause.
    DISABLED = auto()
    TWEAK_MODE = auto()
    EXPORTER_HABIT = auto()
    ZERO_QUATERNION = auto()
    NON_UNIT_QUATERNION = auto()
    SIGN_FLIP = auto()
    WIDE_SWING = auto()
    CLIP_SIGNS = auto()
    WIDE_FADE = auto()
    UNUSED_KEYS = auto()
    EULER_JUMP = auto()
    GIMBAL_LOCK = auto()


_NOUNS = {
    Flaw.NOT_FINITE: "transform",
    Flaw.ZERO_SCALE: "zero scale",
    Flaw.UNEVEN_SCALE: "uneven scale",
    Flaw.NEGATIVE_SCALE: "negative scale",
    Flaw.PARENT_INVERSE: "parent inverse",
}
# These constraints hand on their target's scale.
_COPYING = {"ARMATURE", "CHILD_OF", "COPY_SCALE", "COPY_TRANSFORMS"}
# These constraints can change the length of an axis, or the angle between two.
_SCALING = _COPYING | {
    *("ACTION", "FOLLOW_PATH", "IK", "LIMIT_SCALE", "MAINTAIN_VOLUME", "SPLINE_IK", "STRETCH_TO"),
    *("TRANSFORM", "TRANSFORM_CACHE"),
}
_NOT_INHERITED = {"AVERAGE", "NONE", "NONE_LEGACY"}

MatrixTest = Callable[[Floats], bool]


def matrix_faults(matrices: Floats, analysis: Analysis) -> dict[Kind, Bools]:
    """For each kind of fault, which of the matrices have it."""
    finite = np.asarray(np.isfinite(matrices[..., :3, :3]).all(axis=(-2, -1)))
    valid, flattened = np.asarray(analysis.valid), np.asarray(analysis.flattened)
    return {
        "NOT_FINITE": ~finite,
        "COLLAPSED": finite & ~valid,
        "FLATTENED": flattened,
        # Axes pressed into one plane are never at right angles, so that is not called shear too.
        "SHEARED": valid & ~flattened & (analysis.shear > NOISE_ANGLE),
        "MIRRORED": np.asarray(analysis.mirrored),
    }


def is_broken(matrix: Floats) -> bool:
    return not np.isfinite(matrix).all()


def is_flat(matrix: Floats) -> bool:
    analysis = analyze(matrix)
    return analysis.flattened or not analysis.valid


def is_mirrored(matrix: Floats) -> bool:
    return analyze(matrix).mirrored


def is_uneven(matrix: Floats) -> bool:
    """Whether it would shear a child that is turned."""
    analysis = analyze(matrix)
    sizes = np.abs(analysis.scale).tolist()
    return analysis.shear > NOISE_ANGLE or max(sizes) - min(sizes) > NOISE_ANGLE * max(sizes)


# To find the cause of a fault, the tracer climbs the parents for as long as they pass its test.
_TESTS: dict[Kind, MatrixTest] = {
    "NOT_FINITE": is_broken,
    "COLLAPSED": is_flat,
    "FLATTENED": is_flat,
    "SHEARED": is_uneven,
    "MIRRORED": is_mirrored,
}
# The flaw of a target whose own scale passes the test.
_OWN_FLAWS: dict[MatrixTest, Flaw] = {
    is_broken: Flaw.NOT_FINITE,
    is_flat: Flaw.ZERO_SCALE,
    is_uneven: Flaw.UNEVEN_SCALE,
    is_mirrored: Flaw.NEGATIVE_SCALE,
}


class Cause(NamedTuple):
    culprit: Target
    flaw: Flaw
    detail: str = ""  # The constraints, the axes whose scale is zero, or what is stretched.
    part: str = ""  # This tells apart causes that the user has to judge one by one.

    def named(self, affected: Target | None = None) -> str:
        """For example: the uneven scale of parent "Rig"."""
        culprit = self.culprit
        if self.flaw is Flaw.CONSTRAINT:
            place = "" if culprit == affected else f" on {quoted(culprit)}"
            return f"constraint {self.detail}{place}"
        if culprit == affected:
            return f"its own {_NOUNS[self.flaw]}"
        role = "parent " if affected is not None and isinstance(culprit, Object) else ""
        return f"the {_NOUNS[self.flaw]} of {role}{quoted(culprit)}"

    def explains(self, kind: Kind, affected: Target) -> str:
        axes = f" along {self.detail}" if self.flaw is Flaw.ZERO_SCALE and self.detail else ""
        if kind == "BREAKS_ON_EXPORT":
            return self._spoils_export(affected, axes)
        text = f"{kind.lower().replace('_', ' ')}{axes} by {self.named(affected)}"
        names_stretch = (
            self.flaw is Flaw.PARENT_INVERSE and self.detail and self.culprit == affected
        )
        return f"{text}, as {self.detail}" if names_stretch else text

    def _spoils_export(self, affected: Target, axes: str) -> str:
        if self.flaw is Flaw.ZERO_SCALE:
            return (
                f"{_seen_from(affected, self.culprit)} has a zero scale{axes}, so it exports askew"
            )
        if self.flaw is Flaw.UNEVEN_SCALE:
            return f"{_seen_from(affected, self.culprit)} is stretched, so it exports skewed"
        if self.flaw is Flaw.PARENT_INVERSE and self.detail and self.culprit == affected:
            return f"{self.detail}, so it exports skewed"
        return f"{self.named(affected)} makes it export skewed"


def _seen_from(affected: Target, other: Target) -> str:
    """The subject of a sentence about the affected target, such as: its parent "Platform"."""
    if other == affected:
        return "it"
    if other == parent_of(affected):
        return f"its parent {quoted(other)}"
    return f"{quoted(other)}, which it follows,"


# One step of a trace gives either the cause, or the next target to ask.
Step = Cause | Target


def explain(target: Target, kind: Kind, space: Space = "WORLD") -> str:
    """For example: sheared by the uneven scale of parent "Rig"."""
    try:
        return Tracer(space).cause(target, kind).explains(kind, target)
    except RotationError:
        return kind.lower().replace("_", " ")


class Tracer:
    """Follows faults up to their root, taking no step twice."""

    frame: float | None = None  # The frame that the matrices are from. None is the current one.

    def __init__(self, space: Space = "WORLD") -> None:
        self.space = space
        self._cache = MatrixCache()
        self._roots: dict[tuple[Target, MatrixTest], Cause] = {}

    def matrix(self, target: Target, space: Space) -> Floats:
        return as_array(matrix_in(target, space, self._cache))

    def scale(self, target: Target) -> Floats:
        return np.array(scale_at(target, self.frame)[:])

    def cause(self, target: Target, kind: Kind) -> Cause:
        test = _TESTS.get(kind, is_uneven)
        if kind == "BREAKS_ON_EXPORT" or (kind, self.space) == ("SHEARED", "LOCAL"):
            return self._why_lost(target)
        if self.space in {"LOCAL", "BASIS"}:
            return self._own_scale(target, test) or self._last_suspect(target, test)
        rig = owner_of(target)
        if isinstance(target, PoseBone) and self.space == "WORLD" and self._shows(rig, test):
            return self._root(rig, test)
        if kind == "SHEARED":  # A target's own scale never shears it.
            return self._root(
                self._inherited(target, test) or self._last_suspect(target, test), test
            )
        return self._root(target, test)

    def _why_lost(self, target: Target) -> Cause:
        """Why the target's matrix, relative to its parent, is more than a rotation and a scale."""
        if is_flat(self.matrix(target, "WORLD")):
            return self._root_in_world(target, is_flat)
        cause = self._above_bone(target) if isinstance(target, PoseBone) else self._above(target)
        step = cause or self._copied(target, is_uneven) or self._last_suspect(target, is_uneven)
        return self._root(step, is_uneven)

    def _above_bone(self, bone: PoseBone) -> Cause | None:
        """What in its parents or its rig shears the bone, if anything does."""
        parent, rig = bone.parent, owner_of(bone)
        cause = self._root(parent, is_uneven) if parent and self._shows(parent, is_uneven) else None
        is_constrained = self._constraints(bone) or not cause or cause.flaw is Flaw.CONSTRAINT
        # Constraints work in the world, and so bring the rig's own scale into the pose.
        if is_constrained and self._shows(rig, is_uneven):
            return self._root(rig, is_uneven)
        return self._root(parent, is_flat) if parent and self._shows(parent, is_flat) else cause

    def _above(self, child: Object) -> Cause | None:
        """What in its parents or its parent inverse shears the object, if anything does."""
        if (parent := parent_of(child)) is None:
            return None
        if is_flat(above := self.matrix(parent, "WORLD")):
            return self._root_in_world(parent, is_flat)
        if self._inverse_alone_shears(child):
            return Cause(child, Flaw.PARENT_INVERSE, self._stretch_above(child, parent))
        return self._root_in_world(parent, is_uneven) if is_uneven(above) else None

    def _stretch_above(self, child: Object, parent: Target) -> str:
        """Names the stretch that the child's parent inverse was made to undo."""
        if not is_uneven(self.matrix(parent, "WORLD")):
            return f"{_seen_from(child, parent)} was stretched at the time of parenting"
        root = self._root_in_world(parent, is_uneven)
        stretched = root.culprit if root.flaw is Flaw.UNEVEN_SCALE else parent
        return f"{_seen_from(child, stretched)} is stretched"

    def _inverse_alone_shears(self, child: Object) -> bool:
        if not is_rigidly_parented(child) or not is_uneven(as_array(child.matrix_parent_inverse)):
            return False
        own = np.linalg.pinv(self._carrier(child)[:3, :3]) @ self.matrix(child, "WORLD")[:3, :3]
        return not active_constraints(child) or analyze(own).shear <= NOISE_ANGLE

    def _root_in_world(self, target: Target, test: MatrixTest) -> Cause:
        owner = owner_of(target)
        return self._root(owner if self._shows(owner, test) else target, test)

    def _root(self, step: Step, test: MatrixTest) -> Cause:
        """Why a target passes the test: an object in the world, or a bone in its armature."""
        path: dict[Target, None] = {}
        while not isinstance(step, Cause):
            if (step, test) in self._roots:
                step = self._roots[step, test]
            elif step in path:  # Constraints can form a circle.
                step = self._last_suspect(step, test)
            else:
                path[step] = None
                step = (
                    self._inherited(step, test)
                    or self._own_scale(step, test)
                    or self._last_suspect(step, test)
                )
        self._roots.update({(each, test): step for each in path})
        return step

    def _inherited(self, target: Target, test: MatrixTest) -> Step | None:
        """The constraint or parent that hands down a matrix which passes the test, if one does."""
        if copied := self._copied(target, test):
            return copied
        if any(map(_replaces_scale, active_constraints(target))):
            return None
        if isinstance(target, PoseBone):
            inherits = test is is_broken or target.bone.inherit_scale not in _NOT_INHERITED
            if test is is_mirrored:  # Most settings pass a mirror on, and two would cancel.
                inherits = not self._own_scale(target, test)
            above = target.parent
            return above if inherits and above and self._shows(above, test) else None
        parent = parent_of(target)
        if parent is None or not test(self._carrier(target)):
            return None
        if not is_rigidly_parented(target) or not test(self.matrix(parent, "WORLD")):
            stretch = self._stretch_above(target, parent) if test is is_uneven else ""
            return Cause(target, Flaw.PARENT_INVERSE, stretch)
        rig = owner_of(parent)
        return rig if isinstance(parent, PoseBone) and self._shows(rig, test) else parent

    def _copied(self, target: Target, test: MatrixTest) -> Step | None:
        """The constraint that copies a matrix which passes the test, if one does.

        If it copies a bone of the same rig, that bone is next, as one control moves many bones.
        """
        for constraint in reversed(active_constraints(target)):
            for source in _copied_targets(constraint):
                are_bones = isinstance(source, PoseBone) and isinstance(target, PoseBone)
                with suppress(RotationError):
                    if are_bones and owner_of(source) == owner_of(target):
                        if self._shows(source, test):
                            return source
                    elif test(self.matrix(source, "WORLD")):
                        return Cause(target, Flaw.CONSTRAINT, f'"{constraint.name}"')
        return None

    def _own_scale(self, target: Target, test: MatrixTest) -> Cause | None:
        scale = self.scale(target)
        if not test(as_array(target.matrix_basis) if test is is_broken else np.diag(scale)):
            return None
        zeros = np.abs(scale) <= 1e-5 * np.abs(scale).max() if test is is_flat else ()
        axes = ", ".join(axis for axis, is_zero in zip("XYZ", zeros) if is_zero)
        return Cause(target, _OWN_FLAWS[test], axes)

    def _last_suspect(self, target: Target, test: MatrixTest) -> Cause:
        """The likeliest cause, where neither its parent nor its keyed scale explains the fault."""
        if found := self._constraints(target):
            # Those that copy a scale come second, as `_copied` has found no fault with them.
            for types in (_SCALING - _COPYING, _COPYING):
                found = [pair for pair in found if pair[1].type in types] or found
            owner = found[0][0]
            names = " or ".join(f'"{each.name}"' for its, each in found if its == owner)
            return Cause(owner, Flaw.CONSTRAINT, names)
        if (
            self.space == "LOCAL"
            and isinstance(target, Object)
            and target.parent
            and test(as_array(target.matrix_parent_inverse))
        ):
            return Cause(target, Flaw.PARENT_INVERSE)
        # A driver or the NLA must have given it such a scale on the frame in question.
        return Cause(target, _OWN_FLAWS[test])

    def _constraints(self, target: Target) -> list[tuple[Target, Constraint]]:
        """The constraints that move the target, each after its owner."""
        own: list[tuple[Target, Constraint]] = [(target, c) for c in active_constraints(target)]
        return [*own, *chains_through(target, self._cache)] if isinstance(target, PoseBone) else own

    def _shows(self, target: Target, test: MatrixTest) -> bool:
        return test(self.matrix(target, "ARMATURE" if isinstance(target, PoseBone) else "WORLD"))

    @np.errstate(all="ignore")
    def _carrier(self, child: Object) -> Floats:
        """The matrix that an object's own location, rotation and scale are applied to."""
        parent, inverse = parent_of(child), as_array(child.matrix_parent_inverse)
        if parent is None or not is_rigidly_parented(child):
            return inverse
        return self.matrix(parent, "WORLD") @ inverse


def _copied_targets(constraint: Constraint) -> list[Target]:
    if constraint.type not in _COPYING:
        return []
    links = getattr(constraint, "targets", [constraint])
    return list(filter(None, (bone_or_object(link.target, link.subtarget) for link in links)))


def _replaces_scale(constraint: Constraint) -> bool:
    return (
        isinstance(constraint, CopyTransformsConstraint)
        and constraint.mix_mode == "REPLACE"
        and constraint.influence == 1
        and constraint.owner_space in {"WORLD", "POSE"}
    )
