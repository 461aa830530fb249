"""Carries out the planned edits of curves, on a copy where a clip has other users."""

from collections import defaultdict

from bpy.types import Object

from ...core.euler import EULER_ORDERS
from ..clips.actions import Bag, Users, back_up, copy_for, curves_at, has_holder, is_muted
from ..clips.curves import group_name
from ..clips.notes import read_notes, write_notes
from ..clips.ownership import Clips
from .conversion_plan import Edit, Replacement, Signature


def rewrite(edits: list[Edit], clips: Clips, users: Users) -> tuple[int, list[str]]:
    """Returns the number of key times added, and a message for each copy and backup."""
    by_owner: dict[tuple[Bag, Object], list[Edit]] = defaultdict(list)
    for edit in edits:
        by_owner[edit.source.bag, edit.source.channel.target.id_data].append(edit)
    sharers: dict[tuple[Bag, frozenset[Signature]], list[Object]] = defaultdict(list)
    for (bag, owner), its_edits in by_owner.items():
        sharers[bag, frozenset(edit.signature for edit in its_edits)].append(owner)
        users[bag].add(owner)

    # Backups and copies come first, so that they are of the actions as they were.
    words = [
        f'Unused or muted rotation keys of "{action.name}" are now in "{back_up(action).name}"'
        for action in dict.fromkeys(each.source.bag.id_data for each in edits if _drops_keys(each))
    ]
    destinations = []
    for (bag, _), owners in sharers.items():
        users[bag].difference_update(owners)
        paths = {edit.source.channel.path for edit in by_owner[bag, owners[0]]}
        others = {each for each in users[bag] if any(has_holder(each, path) for path in paths)}
        destination = _copy(bag, owners, others, clips) if others else bag
        if destination != bag:
            words.append(
                f'"{bag.id_data.name}" has other users, so a copy was converted: '
                f'"{destination.id_data.name}"'
            )
        is_shared = bag in clips.spare and len(clips.spare[bag].candidates) > 1
        destinations.append((destination, by_owner[bag, owners[0]], is_shared))
    for bag, its_edits, is_shared in destinations:
        for edit in its_edits:
            _replace_curves(bag, edit)
        _note_orders(bag, its_edits, is_shared=is_shared)
    made = [edit for _, its_edits, _ in destinations for edit in its_edits]
    return sum(edit.rekeyed.added for edit in made if isinstance(edit, Replacement)), words


def _drops_keys(edit: Edit) -> bool:
    source = edit.source
    has_muted = len(source.curves()) < len(curves_at(source.bag, source.channel.path))
    return has_muted or not isinstance(edit, Replacement)


def _copy(bag: Bag, owners: list[Object], others: set[Object], clips: Clips) -> Bag:
    twin = copy_for(bag, [player for owner in owners for player in clips.players(owner, bag)])
    if bag in clips.spare:
        twin.id_data.name = f"{bag.id_data.name} ({owners[0].name})"
        twin.id_data.use_fake_user = True
        for each, strangers in ((bag, owners), (twin, others)):
            notes = read_notes(each)
            notes.not_for += sorted(stranger.name for stranger in strangers)
            write_notes(each, notes)
    return twin


def _replace_curves(bag: Bag, edit: Edit) -> None:
    old_path = edit.source.channel.path
    old = curves_at(bag, old_path)
    if isinstance(edit, Replacement):
        muted = all(map(is_muted, old.values())) and any(curve.mute for curve in old.values())
        locked = any(curve.lock for curve in old.values())
        hidden = all(curve.hide for curve in old.values())
        for curve in edit.rekeyed.write(bag, edit.new.path, group_name(old)).values():
            curve.mute, curve.lock, curve.hide = muted, locked, hidden
    if not isinstance(edit, Replacement) or edit.new.path != old_path:
        for index in range(4):
            if (curve := bag.fcurves.find(old_path, index=index)) is not None:
                bag.fcurves.remove(curve)
    bag.id_data.update_tag()


def _note_orders(bag: Bag, edits: list[Edit], *, is_shared: bool) -> None:
    """A clip with one owner is in that owner's order, and needs no note."""
    notes = read_notes(bag)
    for edit in edits:
        notes.orders.pop(edit.source.channel.path, None)
        if is_shared and isinstance(edit, Replacement) and edit.new.mode in EULER_ORDERS:
            notes.set_order(bag, edit.new.path, edit.new.mode)
    write_notes(bag, notes)
