"""Decides, at each look at the queue, what has become of the jobs that a run submitted.

Jobs are followed with `squeue`, whatever the user's `SQUEUE_*` variables or the profile's
`slurm-status-command` say, and in hidden partitions too. Besides the cases in
docs/using/cluster.md:

- A job that waits for nodes that are down, or for time that running jobs have set aside, is waited
  for.
- A job that would never start, or that SLURM has requeued and held, is cancelled, which costs a
  try.
- A job that is in the queue though `sbatch` timed out is cancelled. Two copies of a solve take
  turns, and neither deletes a result.
- A job that SLURM has forgotten (`MinJobAge`) counts if its result shows within `latency-wait`.
- A job that stays `COMPLETING` has 15 minutes to leave a result.
- A job in a state that SLURM's manual does not list is waited for while plain `squeue` lists it.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from spanlife.orchestration.slurm import queue, states
from spanlife.orchestration.slurm.queue import Listed, QueueError
from spanlife.orchestration.slurm.states import KINDS, Kind

FREE_RESUBMISSIONS = 20
"""How often a task may be displaced before that costs it a try."""
ENDING_SECONDS = 900
"""How long a job with no result may take to leave its node."""
REFUSED_SECONDS = 3600
"""How long refusals are waited out while the user has no job whose end could make room."""
_LOG_TAIL_BYTES = 20_000


@dataclass(frozen=True)
class Submitted:
    """A job that SLURM accepted."""

    cluster: str
    number: str
    products: tuple[Path, ...]
    """Files that are all there only once the work is done."""
    log: Path

    @property
    def done(self) -> bool:
        return bool(self.products) and all(path.exists() for path in self.products)

    def logged(self) -> str:
        """Return the end of SLURM's log of the job."""
        try:
            return self.log.read_bytes()[-_LOG_TAIL_BYTES:].decode(errors="replace")
        except OSError:
            return ""


@dataclass(frozen=True)
class Verdict:
    """What to do about a job. To `resubmit` costs no try."""

    action: Literal["wait", "succeed", "resubmit", "fail"]
    why: str = ""
    """Empty if the job's own account of its failure is the better one."""


WAIT, SUCCEED = Verdict("wait"), Verdict("succeed")


@dataclass
class Follower:
    """Follows the jobs called `name`. Where SLURM cannot say how one ended, its files do."""

    name: str
    latency_seconds: float
    """How long a node's files may take to show here."""
    tell: Callable[[str], None]
    clock: Callable[[], float] = time.monotonic
    _seen: dict[Submitted, tuple[str, float]] = field(default_factory=dict)
    """Each job's state, and when it was first seen in it."""
    _displaced: Counter[tuple[Path, ...]] = field(default_factory=Counter)
    _refused_since: float | None = None
    _accepted: set[str] = field(default_factory=set)
    """The number of each job that `sbatch` has reported."""
    _timed_out: bool = False
    _unreported: set[Listed] = field(default_factory=set)

    def judge(self, jobs: Sequence[Submitted], clusters: Iterable[str]) -> list[Verdict]:
        """Look at the queue once, and return a verdict on each job."""
        try:
            listed = queue.look(clusters)
        except QueueError as error:
            self.tell(f"The run waits for squeue to answer again. It said: {error}")
            return [SUCCEED if job.done else WAIT for job in jobs]
        if any(row.kind.live for row in listed):
            self._refused_since = None
        own = [row for row in listed if row.name == self.name and row.kind is not Kind.ELSEWHERE]
        self._cancel_unreported(own, {job.number for job in jobs})
        # Two clusters may give out the same number. The job that is live then speaks for both.
        rows = {(r.cluster, r.number): r for r in sorted(own, key=lambda row: row.kind.live)}
        return [self._judge(job, rows.get((job.cluster, job.number))) for job in jobs]

    def _cancel_unreported(self, own: list[Listed], followed: set[str]) -> None:
        """An `sbatch` that timed out may have submitted its job, which has since got a copy."""
        known = self._accepted | followed
        found = {row for row in own if row.kind.live and row.number not in known}
        # On a first sight, its `sbatch` may only be slow to return.
        if strays := [row for row in found if row.number in {r.number for r in self._unreported}]:
            self.tell("SLURM took a job that sbatch reported as failed. That copy is cancelled.")
            queue.cancel(strays)
        self._unreported = found if self._timed_out else set()

    def _judge(self, job: Submitted, row: Listed | None) -> Verdict:
        state = row.state if row else ""
        if job not in self._seen or self._seen[job][0] != state:
            self._seen[job] = state, self.clock()
        if row is None:
            return self._await_files(job, self.latency_seconds, Verdict("fail"))
        if row.kind is Kind.ENDING:
            stayed = Verdict("fail", f"the job stayed {row.state}, and left no result.")
            return self._await_files(job, ENDING_SECONDS, stayed)
        if row.state not in KINDS:
            taken = "still in the queue" if row.kind.live else "ended"
            self.tell(f"SLURM gives a job the unknown state {row.state}. It is taken as {taken}.")
        if row.kind is Kind.GOING:
            return WAIT
        if row.kind is Kind.COMPLETED or job.done:
            return SUCCEED
        if row.kind is Kind.PAUSED:
            self.tell(f"The run waits for a job that SLURM holds up: {row.state}, {row.reason}.")
            return WAIT
        return self._unfinished(job, row)

    def _await_files(self, job: Submitted, seconds: float, otherwise: Verdict) -> Verdict:
        if job.done:
            return SUCCEED
        return otherwise if self.clock() - self._seen[job][1] > seconds else WAIT

    def _unfinished(self, job: Submitted, row: Listed) -> Verdict:
        why = states.ending(row.state, row.reason, job.logged())
        if row.kind is not Kind.FAILED:  # It could yet be released or requeued, beside its heir.
            queue.cancel([row])
        if row.kind is Kind.DISPLACED and self._displaced[job.products] < FREE_RESUBMISSIONS:
            self._displaced[job.products] += 1
            self.tell(f"A job ended as {row.state}. It is submitted again, which costs no try.")
            return Verdict("resubmit", why)
        return Verdict("fail", why)

    def accepted(self, number: str) -> None:
        """Note that SLURM has taken a job."""
        self._accepted.add(number)
        self._refused_since = None

    def waits_out(self, refusal: str) -> bool:
        """Tell whether a job that `sbatch` refused in these words should be offered again."""
        words = " ".join(refusal.replace("sbatch: error:", "").split())
        if self._refused_since is None:
            self._refused_since = self.clock()
        patient = self.clock() - self._refused_since < REFUSED_SECONDS
        if states.queue_is_full(refusal) and patient:
            self.tell(f"The queue is full, so jobs wait here for room. SLURM said: {words}")
            return True
        # A controller that has never answered is more likely a wrong setting than a restart.
        self._timed_out |= states.unreachable(refusal)
        if states.unreachable(refusal) and self._accepted:
            self.tell(f"Jobs wait here for SLURM to answer again. It said: {words}")
            return True
        self.tell(f"SLURM refused a job: {words}")
        return False
