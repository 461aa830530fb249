"""The members of Blender's context that its type stubs allow to be None.

They are missing only while add-ons are being registered, when none of our code asks for them.
"""

import bpy
from bpy.types import Preferences, Scene, ViewLayer, WindowManager


def current_scene() -> Scene:
    scene = bpy.context.scene
    assert scene is not None
    return scene


def current_view_layer() -> ViewLayer:
    view_layer = bpy.context.view_layer
    assert view_layer is not None
    return view_layer


def window_manager() -> WindowManager:
    manager = bpy.context.window_manager
    assert manager is not None
    return manager


def preferences() -> Preferences:
    found = bpy.context.preferences
    assert found is not None
    return found
