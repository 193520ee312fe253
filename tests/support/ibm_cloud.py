"""IBM's login and job services on loopback, for the real client to talk to.

It follows IBM's guides: plans and their devices, quotas and bills in resource units, the limits of
a job, sub-jobs, caps, batches, dry runs, and devices that are recalibrated, paused or retired.
"""

import json
import math
import re
import time
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import parse_qs

import jwt
import numpy as np

from support import ibm_devices, ibm_executor
from support.loopback_server import LoopbackServer, error_reply

TOKEN = "loopback-dummy-api-key"
FREE, PAID, PREMIUM = (
    f"crn:v1:bluemix:public:quantum-computing:{region}:a/0:{plan}::"
    for region, plan in [("us-east", "free"), ("us-east", "paid"), ("eu-de", "premium")]
)

# The client takes a URL with this word as it is, and derives other hosts from any other.
API = "/experimental"
SUBMIT = f"POST {API}/jobs"
SEARCH = f"GET {API}/jobs"
STATUS = f"GET {API}/jobs/[^/]+"
RESULTS = f"GET {API}/jobs/[^/]+/results"
METRICS = f"GET {API}/jobs/[^/]+/metrics"
CANCEL = f"POST {API}/jobs/[^/]+/cancel"
OPEN_BATCH = f"POST {API}/sessions"
LIST_DEVICES = f"GET {API}/backends"
LOG_IN = "POST /identity/token"

QUEUED = {"status": "Queued"}
RUNNING = {"status": "Running"}
COMPLETED = {"status": "Completed"}
FAILED = {"status": "Failed", "reason": "Internal error of the controller", "reason_code": 1517}
CANCELLED = {"status": "Cancelled"}
TIMED_OUT = {"status": "Cancelled", "reason": "Ran too long", "reason_code": 1305}
OUT_OF_QUOTA = {"status": "Cancelled", "reason": "The instance has reached its cost limit"}
SECONDS_OF_A_STOPPED_JOB = 3
"""What a job is billed that fails, or is cancelled as it runs."""
BATCH_ENDED = {"status": "Failed", "reason": "The batch has ended", "reason_code": 1217}

_PLANS = {
    "free": ("Open", "free"),
    "paid": ("Pay-As-You-Go", "paygo"),
    "premium": ("Premium", "subscription"),
    "trial": ("Trial", "trial"),
}
_SUB_JOB_SECONDS = 1.7
_OPEN_BATCH_SECONDS = 600
_SUBMISSIONS_A_MINUTE = 5
_ENDED = ("Completed", "Failed", "Cancelled")


@dataclass
class Job:
    id: str
    instance: str
    request: dict
    state: dict
    result: dict | None = None
    """Set once the job has run to its end."""
    billed: int = 0
    deleted: bool = False

    @cached_property
    def program(self):
        return ibm_executor.read_program(self.request["params"])

    @property
    def cap(self):
        return self.request.get("cost", math.inf)

    @property
    def is_mock(self):
        return self.request["backend"].startswith("mock_")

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
        self.batches = []
        self.fates = []
        """The states that the next jobs take."""
        self.holding = False
        """Whether new jobs stay queued until `release`."""
        self.blind_searches = 0
        """So many searches after a submission find nothing, as with an index that lags."""
        self.pending_bills = 0
        """So many questions about a job's usage are told that it is still being worked out."""
        self.pace = 1.0
        """How much longer a job takes than IBM's formula says."""
        self.circuits_in_a_sub_job = math.inf
        """IBM cuts a larger job into sub-jobs, each with an overhead. It does not say where."""
        self.seconds_a_unit = 60
        self.reports_seconds = False
        """Whether usage still has the fields in seconds, beside those in resource units."""
        self.wall_seconds_between_jobs = 30
        """The time that passes in a batch between two jobs, and is not billed."""
        self.minute = 0.0
        """The real seconds that count as a minute for the limit on submissions."""
        self._submission_times = []
        self.token = TOKEN
        self.instances = {FREE: ibm_devices.SMALL_DEVICES + ibm_devices.OPEN_PLAN_DEVICES}
        self.quotas = {FREE: 600}
        """The seconds that an instance may use in all. One that is not named has no limit."""
        self.queue_lengths = dict.fromkeys(ibm_devices.DEVICES, 40)
        self.queue_lengths |= {"ibm_line": 5, "ibm_plain": 2, "ibm_ladder": 30}
        self.paused, self.offline, self.retired = set(), set(), set()
        self._calibration = None
        now = int(time.time())
        self.access_token = jwt.encode({"iat": now, "exp": now + 3600}, "loopback" * 4)
        self._rng = np.random.default_rng(0)
        super().__init__()
        self.environment = {
            "QISKIT_IBM_TOKEN": TOKEN,
            "QISKIT_IBM_INSTANCE": FREE,
            "QISKIT_IBM_URL": self.url + API,
            "IAM_URL": self.url,
            "GLOBAL_SEARCH_URL": self.url,
            "GLOBAL_CATALOG_URL": self.url + "/catalog",
        }
        """The client's own variables, which give it an account here."""

    @property
    def paid_jobs(self):
        return [job for job in self.jobs if job.result and not job.is_mock]

    @property
    def waiting_jobs(self):
        return [job for job in self.jobs if job.state == QUEUED]

    def billed(self, instance=FREE):
        return sum(job.billed for job in self.jobs if job.instance == instance)

    def release(self, count=None):
        """Run the jobs that wait, or only the first `count` of them."""
        with self._lock:
            self.holding = count is not None
            for job in self.waiting_jobs[:count]:
                self._run(job)

    def calibrate(self, date, broken=()):
        self._calibration = date, broken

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
                name, pricing = _PLANS[plan]
                names = {"en": {"display_name": name}}
                return 200, {"overview_ui": names, "metadata": {"pricing": {"type": pricing}}}
            case ["GET", "instances", "usage"]:
                return 200, self._usage(instance)
            case ["GET", "backends"]:
                names = self._devices(instance, "include_mocks" in request.query)
                return 200, {"devices": list(map(self._device_entry, names))}
            case ["GET", "backends", name, part] if name in self._devices(instance):
                return 200, self._about_device(name, part)
            case ["POST", "sessions"]:
                return self._open_batch(json.loads(request.body), instance)
            case ["PATCH", "sessions", place]:
                self.batches[int(place)] |= json.loads(request.body)
                return 204, None
            case ["POST", "jobs"]:
                return self._submit(json.loads(request.body), instance)
            case ["GET", "jobs"]:
                return self._search(request.query, instance)
            case [_, "jobs", job_id, *part]:
                for job in self.jobs:
                    if (job.id, job.instance) == (job_id, instance) and not job.deleted:
                        return self._about_job(job, part)
        return error_reply(404, "Not found")

    def _log_in(self, key):
        if key != self.token:
            return 400, {"errorCode": "BXNIM0415E", "errorMessage": f"API key {key} not found."}
        return 200, {"access_token": self.access_token}

    def _left(self, instance):
        return self.quotas.get(instance, math.inf) - self.billed(instance)

    def _usage(self, instance):
        seconds = {"consumed": self.billed(instance)}
        seconds |= {"limit": self.quotas[instance]} if instance in self.quotas else {}
        usage = {f"usage_{name}_ru": self._units(value) for name, value in seconds.items()}
        if self.reports_seconds:
            usage |= {f"usage_{name}_seconds": value for name, value in seconds.items()}
        return usage | {"usage_limit_reached": self._left(instance) <= 0}

    def _bill(self, status, seconds):
        details = [{"metric": {"value": seconds}}]
        usage = {"status": status, "value": self._units(seconds), "details": details}
        return usage | ({"qpu_charge_time_seconds": seconds} if self.reports_seconds else {})

    def _units(self, seconds):
        return round(seconds / self.seconds_a_unit, 4)

    def _open_batch(self, request, instance):
        if instance == FREE and request["mode"] != "batch":
            return error_reply(400, "The Open plan has no sessions")
        self.batches.append(request | {"accepting_jobs": True, "wall_seconds": 0})
        return 200, {"id": str(len(self.batches) - 1)}

    def _devices(self, instance, mocks=True):
        """Of these plans, only Premium has the mock devices that run dry runs."""
        names = [name for name in self.instances[instance] if name not in self.retired]
        return names + [n.replace("ibm_", "mock_") for n in names if mocks and instance == PREMIUM]

    def _device_entry(self, name):
        real = _real(name)
        state = "offline" if real in self.offline else "paused" if real in self.paused else "online"
        return {
            "name": name,
            "status": {"name": state},
            "qubits": ibm_devices.DEVICES[real][1],
            "queue_length": self.queue_lengths[real] if name == real else 0,
            "class": "hardware" if name == real else "mock",
        }

    def _about_device(self, name, part):
        real = _real(name)
        if part == "configuration":
            return ibm_devices.configuration(real) | {"backend_name": name}
        if part == "properties" and self._calibration:
            return ibm_devices.recalibrated(real, *self._calibration)
        if part == "properties":
            return ibm_devices.properties(real)
        return {
            "state": real not in self.offline,
            "status": "paused" if real in self.paused else "active",
            "length_queue": self.queue_lengths[real],
        }

    def _submit(self, request, instance):
        tags, batch = request.get("tags", []), request.get("session_id")
        if len(tags) > 5 or any(len(tag) > 86 for tag in tags):
            return error_reply(400, "Too many tags, or too long a tag")
        if request["backend"] not in self._devices(instance):
            return error_reply(400, "The instance has no such device")
        if batch and not self.batches[int(batch)]["accepting_jobs"]:
            return error_reply(409, "The batch is closed")
        if not (isinstance(request.get("cost", 0), int) and request.get("cost", 0) <= 3 * 3600):
            return error_reply(400, "The cost must be whole seconds, up to 3 hours")
        recent = [at for at in self._submission_times if time.monotonic() - at < self.minute]
        if len(recent) >= _SUBMISSIONS_A_MINUTE:
            return error_reply(429, "Too many submissions in a minute")
        self._submission_times.append(time.monotonic())
        job = Job(f"job{len(self.jobs)}", instance, request, QUEUED)
        self.jobs.append(job)
        fate = self.fates.pop(0) if self.fates else None
        used_up = self._left(instance) <= 0 and not job.is_mock
        waits = self.holding or used_up or request["backend"] in self.paused | self.offline
        if fate not in (None, COMPLETED):
            job.state, job.billed = fate, SECONDS_OF_A_STOPPED_JOB * (fate in (FAILED, TIMED_OUT))
        elif fate or not waits:
            self._run(job)
        return 200, {"id": job.id, "backend": request["backend"]}

    def _run(self, job):
        place = job.request.get("session_id")
        batch = self.batches[int(place)] if place else {"wall_seconds": 0}
        if job.instance == FREE and batch["wall_seconds"] >= _OPEN_BATCH_SECONDS:
            job.state = BATCH_ENDED
            return
        configuration = ibm_devices.configuration(_real(job.request["backend"]))
        allowed = min(job.cap, max(self._left(job.instance), 0))
        try:
            ibm_executor.require_within_limits(job.program)
            seconds = 0 if job.is_mock else self._processor_seconds(job, configuration)
            if seconds > allowed:
                job.state, job.billed = TIMED_OUT if allowed == job.cap else OUT_OF_QUOTA, allowed
            else:
                params = job.request["params"]
                job.result = ibm_executor.execute(params, configuration, self._rng, job.is_mock)
                job.state, job.billed = COMPLETED, seconds
        except ibm_executor.InvalidJobError as error:
            job.state = FAILED | {"reason": str(error)}
        batch["wall_seconds"] += job.billed + self.wall_seconds_between_jobs

    def _processor_seconds(self, job, configuration):
        """Users' bills are the execution plus 1.7 s for each sub-job, rounded up."""
        delay = job.request["params"]["options"].get("rep_delay")
        delay = configuration["default_rep_delay"] * 1e-6 if delay is None else delay
        least, most = configuration["rep_delay_range"]
        if not least <= round(delay * 1e6, 6) <= most:
            raise ibm_executor.InvalidJobError("The repetition delay is out of range")
        durations = ibm_devices.durations(configuration["backend_name"])
        execution = ibm_executor.execution_seconds(job.program, durations, delay)
        sub_jobs = math.ceil(ibm_executor.circuits(job.program) / self.circuits_in_a_sub_job) or 1
        return math.ceil(self.pace * (execution + sub_jobs * _SUB_JOB_SECONDS))

    def _search(self, query, instance):
        tags = set(query.get("tags", ()))
        jobs = [
            job.summary()
            for job in (self.jobs if query.get("sort") == ["ASC"] else self.jobs[::-1])
            if job.instance == instance and tags <= set(job.request.get("tags", ()))
            if not job.deleted and ("include_mocks" in query or not job.is_mock)
        ]
        if jobs and self.blind_searches:
            self.blind_searches -= 1
            jobs = []
        start = int(query.get("offset", [0])[0])
        # Pages are tiny, so that a few twins are enough to need several.
        return 200, {"jobs": jobs[start : start + 2], "count": len(jobs)}

    def _about_job(self, job, part):
        match part:
            case ["results"]:
                return (200, job.result) if job.result else (204, None)
            case ["metrics"] if job.state["status"] not in _ENDED or self.pending_bills:
                self.pending_bills = max(self.pending_bills - 1, 0)
                return 200, {"usage": self._bill("pending", 0)}
            case ["metrics"]:
                return 200, {"usage": self._bill("complete", job.billed)}
            case ["cancel"] if job.state["status"] in _ENDED:
                return error_reply(409, "The job has ended")
            case ["cancel"]:
                job.state, job.billed = CANCELLED, SECONDS_OF_A_STOPPED_JOB * (job.state == RUNNING)
                return 204, None
        return 200, job.summary()


def _real(name):
    return name.replace("mock_", "ibm_")


def _instance_entry(crn):
    plan = crn.split(":")[-3]
    return {"crn": crn, "name": plan, "service_plan_unique_id": plan, "doc": {"extensions": [1]}}
