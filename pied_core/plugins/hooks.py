"""The hooks, through which backends arrive and recognise what belongs to their SDKs."""

from collections.abc import Callable, Iterable, Mapping

import pluggy

from pied_core.plugins.backend import Backend

GROUP = "pied"

Register = Callable[[type[Backend]], None]
"""What `pied_register_backends` is given."""

hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


@_hookspec
def pied_register_backends(register: Register) -> None:
    """Call `register` with each backend class. Import no SDK here."""


@_hookspec(firstresult=True)
def pied_backend_for(thing: object, options: Mapping[str, object]) -> Backend | None:
    """A backend for the user's own object, or None if the object is not of your SDK.

    Every plugin is asked, so import no SDK to find out: if the SDK is not in `sys.modules`, the
    object is not its own. Unless the object is known to be a local simulator, give the backend
    the ability `paid`, or `remote` if it has a queue.
    """


@_hookspec(firstresult=True)
def pied_decode_counts(document: object) -> Iterable[Mapping[str, object]] | None:
    """The counts in a result of your SDK, or None if `document` is not one.

    `document` is parsed JSON or a Python object. Return one record for each circuit that was run,
    with `counts` or `memory`, and `t` if it is known. Never import or run what a document names.
    """
