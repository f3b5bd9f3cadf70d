"""The record of every source: when it was heard, what was found against it, and its verdict."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from colregs_predictor.core.verdict import Health, Verdict, is_named
from colregs_predictor.integrity.rhythm import Rhythm

_LOG = logging.getLogger(__name__)

LEAST_SILENCE_S = 8.0
"""A shorter silence is no fault. With a review each second, a warning still comes within 10 s."""

_WARNS_AGAIN_S = 600.0  # A fault that comes and goes is warned of at most this often.
_MOST_SOURCES = 100  # Further names are not watched, so that bad input cannot fill memory.
_MOST_FAULTS = 200  # So many of the latest kinds of fault are kept for the summary.
# A cause without its numbers is the kind of fault.
_NO_NUMBERS = str.maketrans("", "", "0123456789.")
_SEVERITY = {health: rank for rank, health in enumerate(Health)}


@dataclass(slots=True)
class Fault:
    """One kind of fault of one source, summed over the times that it has come."""

    verdict: Verdict
    """As it was first given."""
    first: float
    times: int = 0
    duration_s: float = 0.0
    warned: float = -math.inf


@dataclass(slots=True)
class _Finding:
    """A fault that stands now. It was last seen at `seen`, and is forgotten after `until`."""

    verdict: Verdict
    since: float
    seen: float
    until: float
    blind: bool


@dataclass(slots=True)
class _Source:
    timeout_s: float | None
    rhythm: Rhythm = field(default_factory=Rhythm)
    least_s: float = LEAST_SILENCE_S
    regular: bool = False
    silent: bool = False
    awaited: bool = False
    """Whether it only stands for a name that a setting gives, and has never been heard."""
    findings: dict[str, _Finding] = field(default_factory=dict)


class Failure(NamedTuple):
    """A source that has given nothing usable since a time."""

    source: str
    since: float


class Sources:
    """Holds what the checks find. Set `now` to the time of receipt before each input is judged."""

    def __init__(
        self, timeouts_s: Mapping[str, float], warn: Callable[[str], object] = _LOG.warning
    ) -> None:
        self.now = 0.0
        self.warn = warn
        self.faults: dict[tuple[str, str], Fault] = {}
        """What has been found since the start, by source and kind."""
        self._timeouts_s = timeouts_s
        self._sources: dict[str, _Source] = {}
        self._awaited_s = {name: timeout_s for name, timeout_s in timeouts_s.items() if timeout_s}
        self._has_begun = False

    def await_source(self, name: str, within_s: float) -> None:
        """Miss a source if it is not heard within a time of the start."""
        if name not in self._timeouts_s:
            self._awaited_s[name] = within_s

    def hear(self, name: str) -> None:
        """Note a message from a source."""
        source = self._named(name)
        source.rhythm.hear(self.now)
        if source.silent:
            source.silent = False
            source.findings = {
                kind: one
                for kind, one in source.findings.items()
                if one.verdict.health is not Health.SILENT
            }

    def expect(self, name: str, least_s: float = LEAST_SILENCE_S) -> None:
        """Note a message from a source that sends at its own rate, whatever the traffic."""
        self.hear(name)
        if source := self._sources.get(name):
            source.regular, source.least_s = True, least_s

    def forget(self, name: str) -> None:
        """Stop watching a source, until it is heard again."""
        self._sources.pop(name, None)

    def doubt(
        self,
        name: str,
        cause: str,
        health: Health = Health.DOUBTFUL,
        *,
        blind: bool = False,
        for_s: float = LEAST_SILENCE_S,
    ) -> None:
        """Note a fault. It ends once the source has gone `for_s` and a few intervals without it.

        `blind` says that the source's targets cannot be used meanwhile.
        """
        source = self._named(name)
        until = self.now + source.rhythm.limit_s(for_s)
        self._find(source, Verdict(source=name, health=health, cause=cause), self.now, until, blind)

    def doubt_vessel(self, name: str, cause: str, for_s: float) -> None:
        """Note a fault of one vessel's own equipment, which has a verdict only meanwhile."""
        # Jamming may strike a whole fleet, and the sensors must keep their places.
        if name in self._sources or 2 * len(self._sources) < _MOST_SOURCES:
            self.doubt(name, cause, for_s=for_s)

    def review(self, time: float, is_missed: Callable[[str, float, float], bool]) -> None:
        """Find the sources that have fallen silent, and forget the faults that have ended.

        A source that sends only while it has targets has failed if `is_missed` says so, given its
        name, when it was last heard, and `time`.
        """
        self.now = time
        if not self._has_begun:
            self._begin()
        for name, source in list(self._sources.items()):
            source.findings = {
                kind: one for kind, one in source.findings.items() if time <= one.until
            }
            if source.rhythm.last == -math.inf:
                if not source.findings:
                    del self._sources[name]
            elif cause := self._why_silent(name, source, is_missed):
                source.silent = True
                verdict = Verdict(source=name, health=Health.SILENT, cause=cause)
                self._find(source, verdict, source.rhythm.last, math.inf, blind=True)

    def verdicts(self) -> tuple[Verdict, ...]:
        """Return each source's verdict as of the last review, in order of name."""
        return tuple(_verdict(name, source) for name, source in sorted(self._sources.items()))

    def failures(self) -> Iterator[Failure]:
        """Yield the sources whose targets have been lost with them."""
        for name, source in self._sources.items():
            if times := [one.since for one in source.findings.values() if one.blind]:
                yield Failure(name, min(times))

    def restart(self) -> None:
        """Forget when each source was heard, since the clock has been set back."""
        self._sources, self._has_begun = {}, False

    def _named(self, name: str) -> _Source:
        if (source := self._sources.get(name)) and not source.awaited:
            return source
        named = [one for one in self._timeouts_s if is_named(name, one)]
        source = _Source(self._timeouts_s[max(named, key=len)] if named else None)
        self._sources = {
            other: one
            for other, one in self._sources.items()
            if not (one.awaited and is_named(name, other))
        }
        if len(self._sources) < _MOST_SOURCES:
            self._sources[name] = source
        return source

    def _begin(self) -> None:
        """Start the silence of each source that is awaited, and has not been heard."""
        self._has_begun = True
        for name, within_s in self._awaited_s.items():
            if not any(is_named(source, name) for source in self._sources):
                self._sources[name] = _Source(within_s, awaited=True)
                self._sources[name].rhythm.hear(self.now)

    def _why_silent(
        self, name: str, source: _Source, is_missed: Callable[[str, float, float], bool]
    ) -> str | None:
        rhythm, silence_s = source.rhythm, source.rhythm.silence_s(self.now)
        nothing = f"nothing has come for {silence_s:.0f} s"
        if source.timeout_s is not None:
            return nothing if 0 < source.timeout_s < silence_s else None
        if not rhythm.is_known or silence_s <= rhythm.limit_s(source.least_s):
            return None
        if source.regular:
            return nothing
        if source.silent or is_missed(name, rhythm.last, self.now):
            return f"{nothing}, though it had vessels that should still be heard"
        return None

    def _find(
        self, source: _Source, verdict: Verdict, since: float, until: float, blind: bool
    ) -> None:
        kind = verdict.cause.translate(_NO_NUMBERS)
        fault = self.faults.setdefault((verdict.source, kind), Fault(verdict, since))
        if len(self.faults) > _MOST_FAULTS:
            del self.faults[next(iter(self.faults))]
        finding = source.findings.get(kind)
        if finding is None or self.now > finding.until:
            finding = source.findings[kind] = _Finding(verdict, since, since, until, blind)
            fault.times += 1
            if abs(self.now - fault.warned) >= _WARNS_AGAIN_S:
                fault.warned = self.now
                self.warn(str(verdict))
        fault.duration_s += max(self.now - finding.seen, 0.0)
        finding.verdict, finding.seen, finding.until = verdict, self.now, until


def _verdict(name: str, source: _Source) -> Verdict:
    """Return the worst of what stands against a source, with every cause."""
    found = [one.verdict for one in source.findings.values()]
    if not found:
        return Verdict(source=name)
    found.sort(key=lambda one: -_SEVERITY[one.health])
    return Verdict(source=name, health=found[0].health, cause="; ".join(v.cause for v in found))
