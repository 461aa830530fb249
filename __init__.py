"""Quaternion Tools. Blender is imported only on registering, so that `core` works without it."""


def register() -> None:
    from . import cli, operators, panels, properties
    from .operators import check_export

    for part in (properties, operators, panels, cli):
        part.register()
    check_export.add_checkbox()


def unregister() -> None:
    from . import cli, operators, panels, properties
    from .operators import check_export

    check_export.remove_checkbox()
    for part in (cli, panels, operators, properties):
        part.unregister()


def glTF2_post_export_callback(settings: dict[str, str]) -> None:
    """Blender's glTF exporter calls the function of this name in every enabled add-on."""
    from .operators import check_export

    check_export.after_export(settings["gltf_filepath"])
