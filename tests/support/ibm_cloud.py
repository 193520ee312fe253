"""IBM's login and job services on loopback, for the real client to talk to."""

import json
import re
import time
from dataclasses import dataclass
from urllib.parse import parse_qs

import jwt
import numpy as np

from support import ibm_devices
from support.ibm_executor import InvalidJobError, execute, read_program
from support.loopback_server import LoopbackServer, error_reply

TOKEN = "loopback-dummy-api-key"
FREE, PAID = (
    f"crn:v1:bluemix:public:quantum-computing:us-east:a/0:{n}::" for n in ("free", "paid")
)

# The client takes a URL with this word as it is, and derives other hosts from any other.
API = "/experimental"
SUBMIT = f"POST {API}/jobs"
SEARCH = f"GET {API}/jobs"
STATUS = f"GET {API}/jobs/[^/]+"
RESULTS = f"GET {API}/jobs/[^/]+/results"
CANCEL = f"POST {API}/jobs/[^/]+/cancel"
LIST_DEVICES = f"GET {API}/backends"
LOG_IN = "POST /identity/token"

QUEUED = {"status": "Queued"}
COMPLETED = {"status": "Completed"}
FAILED = {"status": "Failed", "reason": "Internal error of the controller", "reason_code": 1517}
CANCELLED = {"status": "Cancelled"}
TIMED_OUT = {"status": "Cancelled", "reason": "Ran too long", "reason_code": 1305}


@dataclass
class Job:
    id: str
    instance: str
    request: dict
    state: dict
    result: dict | None = None
    """Set once the job has run, and so has been paid for."""

    @property
    def program(self):
        return read_program(self.request["params"])

    def summary(self):
        return {
            "id": self.id,
            "backend": self.request["backend"],
            "tags": self.request.get("tags"),
            "program": {"id": self.request["program_id"]},
            "state": self.state,
        }


class IbmCloud(LoopbackServer):
    """A job runs the moment it is stored, unless `fates` or `holding` say otherwise."""

    def __init__(self):
        self.jobs = []
        self.fates = []
        """The states that the next jobs take."""
        self.holding = False
        """Whether new jobs stay queued until `release`."""
        self.blind_searches = 0
        """So many searches after a submission find nothing, as with an index that lags."""
        self.token = TOKEN
        self.quota_exhausted = False
        self.instances = {FREE: list(ibm_devices.DEVICES)}
        self.queue_lengths = {"ibm_line": 5, "ibm_plain": 2, "ibm_aachen": 40}
        self.offline = set()
        now = int(time.time())
        self.access_token = jwt.encode({"iat": now, "exp": now + 3600}, "loopback" * 4)
        self._rng = np.random.default_rng(0)
        super().__init__()

    @property
    def environment(self):
        """The client's own variables, which give it an account here."""
        return {
            "QISKIT_IBM_TOKEN": TOKEN,
            "QISKIT_IBM_INSTANCE": FREE,
            "QISKIT_IBM_URL": self.url + API,
            "IAM_URL": self.url,
            "GLOBAL_SEARCH_URL": self.url,
            "GLOBAL_CATALOG_URL": self.url + "/catalog",
        }

    @property
    def paid_jobs(self):
        return [job for job in self.jobs if job.result]

    @property
    def waiting_jobs(self):
        return [job for job in self.jobs if job.state == QUEUED]

    def release(self):
        with self._lock:
            self.holding = False
            for job in self.waiting_jobs:
                self._run(job)

    def respond(self, request):
        if request.line == LOG_IN:
            return self._log_in(parse_qs(request.body.decode())["apikey"][0])
        if self.token != TOKEN or request.headers["Authorization"] != f"Bearer {self.access_token}":
            return error_reply(401, f"Not authorized: {request.headers['Authorization']}")
        instance = request.headers["Service-CRN"]
        if request.line.split()[1].startswith(API) and self.instances.get(instance) is None:
            return error_reply(403, "No access to this instance")
        match re.split("[ /]+", request.line.replace(API, "")):
            case ["POST", "v3", "resources", "search"]:
                return 200, {"items": [_instance_entry(crn) for crn in self.instances]}
            case ["GET", "catalog", plan]:
                names = {"en": {"display_name": plan}}
                return 200, {"overview_ui": names, "metadata": {"pricing": {"type": plan}}}
            case ["GET", "instances", "usage"]:
                return 200, {"usage_limit_reached": self.quota_exhausted}
            case ["GET", "backends"]:
                return 200, {"devices": list(map(self._device_entry, self.instances[instance]))}
            case ["GET", "backends", name, "configuration" | "properties" as part]:
                return 200, getattr(ibm_devices, part)(name)
            case ["GET", "backends", name, "status"]:
                return 200, {
                    "state": True,
                    "status": "paused" if name in self.offline else "active",
                }
            case ["POST", "jobs"]:
                return self._submit(json.loads(request.body), instance)
            case ["GET", "jobs"]:
                return self._search(request.query, instance)
            case [_, "jobs", job_id, *part]:
                for job in self.jobs:
                    if (job.id, job.instance) == (job_id, instance):
                        return _about_job(job, part)
        return error_reply(404, "Not found")

    def _log_in(self, key):
        if key != self.token:
            return 400, {"errorCode": "BXNIM0415E", "errorMessage": f"API key {key} not found."}
        return 200, {"access_token": self.access_token}

    def _device_entry(self, name):
        return {
            "name": name,
            "status": {"name": "offline" if name in self.offline else "online"},
            "qubits": ibm_devices.DEVICES[name][0],
            "queue_length": self.queue_lengths[name],
        }

    def _submit(self, request, instance):
        tags = request.get("tags", [])
        if len(tags) > 5 or any(len(tag) > 86 for tag in tags):
            return error_reply(400, "Too many tags, or too long a tag")
        job = Job(f"job{len(self.jobs)}", instance, request, QUEUED)
        self.jobs.append(job)
        fate = self.fates.pop(0) if self.fates else None
        if fate not in (None, COMPLETED):
            job.state = fate
        elif fate or not (self.holding or self.quota_exhausted):
            self._run(job)
        return 200, {"id": job.id, "backend": request["backend"]}

    def _run(self, job):
        configuration = ibm_devices.configuration(job.request["backend"])
        try:
            job.result = execute(job.request["params"], configuration, self._rng)
            job.state = COMPLETED
        except InvalidJobError as error:
            job.state = FAILED | {"reason": str(error)}

    def _search(self, query, instance):
        tags = set(query.get("tags", ()))
        jobs = [
            job.summary()
            for job in (self.jobs if query.get("sort") == ["ASC"] else self.jobs[::-1])
            if job.instance == instance and tags <= set(job.request.get("tags", ()))
        ]
        if jobs and self.blind_searches:
            self.blind_searches -= 1
            jobs = []
        start = int(query.get("offset", [0])[0])
        # Pages are tiny, so that a few twins are enough to need several.
        return 200, {"jobs": jobs[start : start + 2], "count": len(jobs)}


def _about_job(job, part):
    match part:
        case ["results"]:
            return (200, job.result) if job.result else (204, None)
        case ["cancel"] if job.state["status"] in ("Completed", "Failed", "Cancelled"):
            return error_reply(409, "The job has ended")
        case ["cancel"]:
            job.state = CANCELLED
            return 204, None
    return 200, job.summary()


def _instance_entry(crn):
    plan = crn.split(":")[-3]
    return {"crn": crn, "name": plan, "service_plan_unique_id": plan, "doc": {"extensions": [1]}}
