"""Finds the object or bone that each node of a file stands for."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import bpy
from bpy.types import Object, Scene

from ....core.files.gltf.model import Model
from ...targets import Target, find_bone, owner_of
from ..hierarchy import instanced_by


@dataclass(eq=False)
class Pair:
    """A node, and what it stands for."""

    node: int
    target: Target
    instancers: tuple[Object, ...]  # The collection instances that show it, the outermost first.
    parent: "Pair | None"  # The nearest node above it that has a pair.

    @property
    def owner(self) -> Object:
        return owner_of(self.target)

    @property
    def is_bone(self) -> bool:
        return self.target != self.owner


def pair_nodes(model: Model, roots: list[int], scene: Scene) -> tuple[list[Pair], list[int]]:
    """The pairs, each after its parent, and the nodes that should have one and do not."""
    finder = _NodeMatcher(model, scene, roots)
    nearest: dict[int, Pair | None] = {-1: None}
    pairs, unmatched = [], []
    for node in model.below(roots):
        nearest[node] = nearest[model.parents[node]]
        if finder.is_added_by_exporter(node, nearest[node]):
            continue
        if pair := finder.pair(node, nearest[node]):
            nearest[node] = pair
            pairs.append(pair)
        else:
            unmatched.append(node)
    # Nothing tells which of two nodes with one name is the object, and which is a copy of it.
    counts = Counter(pair.target for pair in pairs if not pair.instancers)
    doubled = {pair for pair in pairs if not pair.instancers and counts[pair.target] > 1}
    for pair in pairs:
        if pair.parent in doubled:
            pair.parent = pair.parent.parent
    unmatched += [pair.node for pair in doubled]
    return [pair for pair in pairs if pair not in doubled], unmatched


class _NodeMatcher:
    def __init__(self, model: Model, scene: Scene, roots: list[int]) -> None:
        self.model, self.scene = model, scene
        self.skin_of = {int(joint): skin for skin in model.skins for joint in skin.joints}
        self.objects_in = cache(lambda group: {each.name: each for each in group.all_objects})
        self.collections = {each.name: each for each in (*bpy.data.collections, scene.collection)}
        names = {model.nodes[each].name for each in roots} - set(self.objects_in(scene.collection))
        # With Full Collection Hierarchy, the exporter writes a node for each collection.
        self.has_collections = not names.isdisjoint(self.collections)
        self.collection_nodes: set[int] = set()

    def is_added_by_exporter(self, index: int, above: Pair | None) -> bool:
        """True for a collection's own node, a leaf bone, and the bone for unweighted vertices."""
        node = self.model.nodes[index]
        if node.mesh:
            return False
        if self.has_collections and self._looks_like_collection(index):
            self.collection_nodes.add(index)
            return True
        is_extra = node.name == "neutral_bone" or node.name.endswith("_leaf")
        return (is_extra or node.name in self.collections) and self.pair(index, above) is None

    def _looks_like_collection(self, index: int) -> bool:
        """The name is not enough, as an object is often named after a collection."""
        nodes, parent = self.model.nodes, self.model.parents[index]
        collection = self.collections.get(nodes[index].name)
        if collection is None or index in self.skin_of:
            return False
        if parent in self.collection_nodes and nodes[parent].name == collection.name:
            return False
        members = {*collection.objects.keys(), *collection.children.keys()}
        return any(nodes[child].name in members for child in nodes[index].children)

    def pair(self, index: int, above: Pair | None) -> Pair | None:
        node, skin = self.model.nodes[index], self.skin_of.get(index)
        # An export without skinning has nodes for the bones, but does not list them as joints.
        may_be_bone = skin or not (node.mesh or self.skin_of)
        if may_be_bone and above and (bone := find_bone(above.owner, node.name)):
            return Pair(index, bone, above.instancers, above)
        # With Remove Armature Object, only the skin's name tells whose bones they are.
        owner, instancers = self._object(skin.name if skin else node.name, above)
        target = find_bone(owner, node.name) if skin and owner else owner
        return Pair(index, target, instancers, above) if target else None

    def _object(self, name: str, above: Pair | None) -> tuple[Object | None, tuple[Object, ...]]:
        """The object of that name below the pair, and the collection instances that show it."""
        instancers = above.instancers if above else ()
        collection = instanced_by(above.target) if above else None
        if above and collection and (found := self.objects_in(collection).get(name)):
            return found, (*instancers, above.owner)
        group = instanced_by(instancers[-1]) if instancers else self.scene.collection
        found = self.objects_in(group).get(name)
        is_copy = found and found.parent and found.parent.instance_type in {"VERTS", "FACES"}
        return (None if is_copy else found), instancers
