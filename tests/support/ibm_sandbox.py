"""Keeps IBM's client away from the network and from the accounts of whoever runs the tests."""

import os
import ssl

from support.loopback_guard import refuse_other_addresses

_CLIENT_VARIABLES = ("QISKIT_IBM_", "QISKIT_FUNCTIONS_", "IAM_", "GLOBAL_", "IBM_", "VCAP_")


def enter_sandbox(patch, home):
    """Until `patch` is undone, only loopback answers, accounts live in `home`, waits are short."""
    refuse_other_addresses(patch)
    for name in [name for name in os.environ if name.startswith(_CLIENT_VARIABLES)]:
        patch.delenv(name)
    patch.setenv("IBM_CREDENTIALS_FILE", os.devnull)
    patch.setenv("NETRC", os.devnull)
    patch.setenv("USAGE_DATA_OPT_OUT", "True")  # Or each request inspects the whole stack.
    # Loopback needs no TLS, and loading the authorities takes 0.2 s at each login.
    patch.setattr(ssl.SSLContext, "load_verify_locations", lambda *args, **kwargs: None)

    from qiskit_ibm_runtime.accounts import management

    from pied_backends.qiskit_backend.ibm import account as ibm_account
    from pied_backends.qiskit_backend.ibm import job_limits as ibm_limits

    patch.setattr(management, "_DEFAULT_ACCOUNT_CONFIG_JSON_FILE", str(home / "qiskit-ibm.json"))
    patch.setattr(ibm_account, "FIRST_RETRY_SECONDS", 0)
    patch.setattr(ibm_limits, "POLL_SECONDS", 0.005)
    patch.setattr(ibm_limits, "SUBMIT_SECONDS", 0.0)
