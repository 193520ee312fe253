"""IBM's client, made to send each request once and to wait for a bounded time.

Left alone, it repeats a submission after a 5xx, which can buy the same job six times, and it waits
for a reply for ever. It has no setting for either, so this module alone uses its private names.
"""

from typing import Any

from qiskit_ibm_runtime import IBMBackend, QiskitRuntimeService
from qiskit_ibm_runtime.api.client import RuntimeClient
from requests import PreparedRequest, RequestException, Response
from requests.adapters import HTTPAdapter

from pied_core.plugins import TransientError

from .errors import outage

CONNECT_SECONDS = 15.0
REPLY_SECONDS = 120.0
SUBMISSION_SECONDS = 900.0
"""Longer, because giving up on a submission that is still being stored invites a twin."""


class Transport(HTTPAdapter):
    """Sends a request once, and raises `TransientError` if another try may work."""

    last_outage: TransientError | None = None
    """The client swallows some errors, and then skips an instance or a device."""
    unauthorized = False

    def send(self, request: PreparedRequest, *args: Any, **kwargs: Any) -> Response:
        is_submission = request.method == "POST" and request.path_url.endswith("/jobs")
        kwargs["timeout"] = CONNECT_SECONDS, SUBMISSION_SECONDS if is_submission else REPLY_SECONDS
        try:
            response = super().send(request, *args, **kwargs)
            _ = response.content  # A reply can also break off halfway.
        except RequestException as error:
            failure = outage(error)
        else:
            self.unauthorized |= response.status_code == 401
            failure = outage(response)
        if failure:
            self.last_outage = failure
            raise failure
        return response


class Service(QiskitRuntimeService):  # type: ignore[misc]
    """The service of a saved account, over `transport`."""

    def __init__(self, transport: Transport, instance: str | None, **login: Any) -> None:
        self._transport = transport
        self.instance_was_named = instance is not None
        super().__init__(instance=instance, **login)

    def __setattr__(self, name: str, value: Any) -> None:
        # There is a client for each instance, and each is made the active one before it is used.
        if isinstance(value, RuntimeClient):
            for scheme in ("http://", "https://"):
                value._session.mount(scheme, self._transport)
        super().__setattr__(name, value)

    @property
    def token(self) -> str:
        return str(self.active_account()["token"])

    def client(self, instance: str) -> RuntimeClient:
        """The client of the instance with this CRN, which becomes the active one."""
        self._get_or_create_cloud_client(instance)
        return self._active_api_client

    def preferred_instances(self) -> list[str]:
        """The saved instance; or else all, by the saved preferences or from free to dear."""
        if self._account.instance:
            return [self._account.instance]
        return [group["crn"] for group in self._backend_instance_groups]

    def details(self, instance: str) -> dict[str, Any]:
        """The `name`, `plan` and `pricing_type` of the instance with this CRN."""
        return dict(next(entry for entry in self.instances() if entry["crn"] == instance))

    def listed_devices(self, instance: str) -> list[dict[str, Any]]:
        """The instance's processors as IBM listed them at login, with their state and queue."""
        listed = self._backends_info_per_instance.get(instance, [])
        return [entry for entry in listed if entry.get("class") != "mock"]


def instance_of(device: IBMBackend) -> str:
    """The CRN of the instance that pays for the device's jobs."""
    return str(device._instance)
