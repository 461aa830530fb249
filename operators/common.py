"""Polls, reports and progress that the operators share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Literal, TypeVar

from bpy.types import Context, Operator

from ..core import RotationError
from ..core.words import listed
from ..scene.context import current_scene, window_manager
from ..scene.targets import active_target, selected_targets

Status = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]

_Operator = TypeVar("_Operator", bound=Operator)
_Value = TypeVar("_Value")


def reports_errors(
    execute: Callable[[_Operator, Context], Status],
) -> Callable[[_Operator, Context], Status]:
    """Makes bad input cancel the operator with a message, in place of a traceback."""

    @wraps(execute)
    def guarded(self: _Operator, context: Context) -> Status:
        try:
            return execute(self, context)
        except RotationError as error:
            self.report({"ERROR"}, str(error))
        except UnicodeDecodeError as error:
            name = error.object[:80].decode(errors="backslashreplace")
            self.report({"ERROR"}, f'"{name}" is not UTF-8, so Python cannot read it: rename it')
        return {"CANCELLED"}

    return guarded


def require(operator: type[Operator], condition: object, message: str) -> bool:
    """For a poll: if the condition fails, the greyed-out button's tooltip shows the message."""
    if not condition:
        operator.poll_message_set(message)
    return bool(condition)


def poll_local_scene(operator: type[Operator], context: Context) -> bool:
    return require(operator, not current_scene().library, "The scene is linked from another file")


def poll_active(operator: type[Operator], context: Context) -> bool:
    return require(operator, active_target(context), "No object or bone is active")


def poll_selected(operator: type[Operator], context: Context) -> bool:
    return require(operator, selected_targets(context), "No object or bone is selected")


def poll_changeable(operator: type[Operator], context: Context) -> bool:
    in_mode = require(operator, context.mode in {"OBJECT", "POSE"}, "Needs Object or Pose Mode")
    return in_mode and poll_selected(operator, context)


def report(operator: Operator, summary: str, warnings: Sequence[str] = ()) -> None:
    """Reports the summary with the first two warnings, and any others before it.

    The status bar shows only the last report, while the Info editor lists them all.
    """
    warnings = list(dict.fromkeys(warnings))
    for warning in warnings[2:]:
        operator.report({"WARNING"}, warning)
    text = f"{summary}. {listed(warnings, 2, '. ')}" if warnings else summary
    operator.report({"WARNING" if warnings else "INFO"}, text)


def chosen(operator: Operator, name: str, fallback: _Value) -> _Value:
    """The value of a property. One that the caller left out is first set to `fallback`, so that
    the redo panel shows what was used."""
    if not operator.properties.is_property_set(name):
        setattr(operator, name, fallback)
    return getattr(operator, name)


@contextmanager
def progress(context: Context, items: Sequence[_Value]) -> Iterator[Iterator[_Value]]:
    """Gives the items, and shows on the mouse cursor how many have been taken."""
    manager, stride = window_manager(), len(items) // 100 + 1

    def counting() -> Iterator[_Value]:
        for done, item in enumerate(items):
            if done % stride == 0:
                manager.progress_update(done)
            yield item

    manager.progress_begin(0, len(items))
    try:
        yield counting()
    finally:
        manager.progress_end()
