"""The pluggy hooks through which a plugin registers backends and recognises its SDK's objects."""

from collections.abc import Callable, Iterable, Mapping

import pluggy

from pied_core.plugins.backend import Backend

GROUP = "pied"

Register = Callable[[type[Backend]], None]
"""The type of the function that `pied_register_backends` receives."""

hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


@_hookspec
def pied_register_backends(register: Register) -> None:
    """Register the plugin's backends. Do not import an SDK in this hook.

    Args:
        register: Call it once with each subclass of `Backend`.
    """


@_hookspec(firstresult=True)
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    """Return a backend for the user's own object, or None if the object is not from your SDK.

    Every plugin is asked, so do not import your SDK to find out. If the SDK is not in
    `sys.modules`, the object cannot be from it. Unless `is_local_simulator` is true of the object,
    add "paid" to the backend's `abilities`, or "remote" if the backend has a job queue.

    Args:
        thing: What the user gave as `backend=`.
        options: The backend's own options.
    """


@_hookspec(firstresult=True)
def pied_decode_counts(document: object) -> Iterable[Mapping[str, object]] | None:
    """Return the counts in a result from your SDK, or None if `document` is not such a result.

    Args:
        document: Parsed JSON, or a Python object. Never import or run anything that it names.

    Returns:
        One record for each circuit that was run, with `counts` or `memory`, and `t` if it is known.
        `memory` may map each register's name to its shots. Put the circuit's name in `metadata`.
    """
