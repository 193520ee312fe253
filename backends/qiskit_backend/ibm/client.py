"""IBM's client, changed so that it sends each request once and has a timeout.

By default the client repeats a submission after an HTTP 5xx error, which can buy the same job six
times, and it waits for a reply without a time limit. It has no setting for either, so this module
uses its private attributes. No other module does.
"""

from typing import Any

from qiskit_ibm_runtime import IBMBackend, QiskitRuntimeService
from qiskit_ibm_runtime.api.client import RuntimeClient
from requests import PreparedRequest, RequestException, Response
from requests.adapters import HTTPAdapter

from pied_core.plugins import TransientError

from .client_errors import outage

CONNECT_SECONDS = 15.0
REPLY_SECONDS = 120.0
SUBMISSION_SECONDS = 900.0
"""The timeout of a submission. It is long, because a job that is sent again is paid for twice."""


class SingleTryAdapter(HTTPAdapter):
    """An HTTP adapter that sends a request once, and raises `TransientError` on an outage.

    IBM's client hides some errors and skips the instance or device concerned, so the adapter
    records those errors.

    Attributes:
        last_outage: The most recent temporary failure, such as a network fault or an HTTP 5xx.
        unauthorized: Whether any reply had the HTTP status 401.
    """

    last_outage: TransientError | None = None
    unauthorized = False

    def send(self, request: PreparedRequest, *args: Any, **kwargs: Any) -> Response:
        is_submission = request.method == "POST" and request.path_url.endswith("/jobs")
        kwargs["timeout"] = CONNECT_SECONDS, SUBMISSION_SECONDS if is_submission else REPLY_SECONDS
        try:
            response = super().send(request, *args, **kwargs)
            _ = response.content  # Read the body here, because the connection can break midway.
        except RequestException as error:
            failure = outage(error)
        else:
            self.unauthorized |= response.status_code == 401
            failure = outage(response)
        if failure:
            self.last_outage = failure
            raise failure
        return response


class IbmService(QiskitRuntimeService):  # type: ignore[misc]
    """A `QiskitRuntimeService` that sends all its requests through a `SingleTryAdapter`."""

    def __init__(self, adapter: SingleTryAdapter, instance: str | None, **login: Any) -> None:
        self._adapter = adapter
        self.instance_was_named = instance is not None
        super().__init__(instance=instance, **login)

    def __setattr__(self, name: str, value: Any) -> None:
        # The base class makes a client for each instance, and assigns it here before using it.
        if isinstance(value, RuntimeClient):
            for scheme in ("http://", "https://"):
                value._session.mount(scheme, self._adapter)
        super().__setattr__(name, value)

    @property
    def token(self) -> str:
        """The API key, which must be removed from any text that is shown or stored."""
        return str(self.active_account()["token"])

    def client(self, instance: str) -> RuntimeClient:
        """Make the instance with this CRN the active one, and return its client."""
        self._get_or_create_cloud_client(instance)
        return self._active_api_client

    def preferred_instances(self) -> list[str]:
        """Return the CRNs of the instances that may pay, the preferred one first.

        That is the saved instance if there is one. Otherwise it is all of them, in the order of
        the account's saved preferences, or else from free to paid.
        """
        if self._account.instance:
            return [self._account.instance]
        return [group["crn"] for group in self._backend_instance_groups]

    def details(self, instance: str) -> dict[str, Any]:
        """Return the `name`, `plan` and `pricing_type` of the instance with this CRN."""
        return dict(next(entry for entry in self.instances() if entry["crn"] == instance))

    def usage_of(self, instance: str) -> dict[str, Any]:
        """Return the processor time that the instance with this CRN has used and has left."""
        self.client(instance)
        return dict(self.usage())

    def listed_devices(self, instance: str) -> list[dict[str, Any]]:
        """Return the instance's processors as listed at login, with state and queue length."""
        listed = self._backends_info_per_instance.get(instance, [])
        return [entry for entry in listed if entry.get("class") != "mock"]


def instance_of(device: IBMBackend) -> str:
    """Return the CRN of the instance that pays for the device's jobs."""
    return str(device._instance)
