# SPDX-License-Identifier: GPL-2.0-only
"""Makes a recording's calls on camsensor, and compares after each one.

A subject has do(call), which returns a recording.Step, and says with `shows_probe` whether it can
show the traffic of finding the chip. Its `refusal` is the reason of a call's error, if it has one.
"""

from . import traffic
from .allowances import ALLOWANCES
from .allowances.kinds import ANY, Moved, Sequence, Value


class Moment:
    """The driver's side after a call, as an allowance sees it: moment["exposure.max"].

    `before` is the state that camsensor had to show after the call before, `calls` are all so far,
    and `registers` is what the driver has written since the chip's reset. `expected` is the state
    that camsensor has to show by the allowances so far.
    """

    def __init__(self, board, calls, state, before, registers):
        self.board, self.calls, self.call = board, calls, calls[-1]
        self.state, self.before, self.registers = state, before, registers
        self.expected = dict(state)
        self.streaming = next((call[0] == "start" for call in reversed(calls)
                               if call[0] in ("start", "stop")), False)

    def __getitem__(self, key):
        return self.state.get(key)

    def sets(self, name):
        return any(word.startswith(f"{name}=") for word in self.call)


class Replay:
    """With `warm`, the subject keeps its power between streams, and its traffic is its own."""

    def __init__(self, recording, subject, warm=False):
        self.recording, self.board = recording, recording.board
        self.subject, self.warm = subject, warm
        self.allowances = ALLOWANCES.get(self.board["sensor"], [])
        self.used = set()  # the reasons of those that made a difference
        self.theirs, self.ours = {}, {}  # what was written to each chip since its reset
        self.at_stop = {}  # what the driver wrote at its last stop
        self.calls, self.wanted = [], {}
        self.latch = traffic.find_latch(recording.steps)
        self.power = traffic.Power()  # the driver's
        self.controlled = {event.what for step in recording.steps if step.call[0] == "set"
                           for event in traffic.writes(traffic.parse(step.traffic))}

    def differences(self):
        """Yield the first difference in each subject."""
        seen, mode = set(), ""
        for number, step in enumerate(self.recording.steps):
            if step.call[0] == "format":
                mode = f" in {' '.join(step.call[1:])}"
            for subject, message in self.compare(step, self.subject.do(step.call)):
                if subject == "call.error" and self.subject.refusal:
                    message += f": {self.subject.refusal}"
                if subject not in seen:
                    seen.add(subject)
                    yield f"{subject}: {message} (call {number}, '{' '.join(step.call)}'{mode})"

    def compare(self, their_step, our_step):
        """Yield each (subject, message) of one call. Calls must come in the recording's order."""
        verb = their_step.call[0]
        self.calls.append(their_step.call)
        moment = Moment(self.board, self.calls, their_step.state, self.wanted, self.theirs)
        theirs, ours = traffic.parse(their_step.traffic), traffic.parse(our_step.traffic)
        keeps = self.board.get("keeps")
        if verb == "probe":
            yield from self._compare_probe(moment, theirs, ours)
        else:
            yield from self._compare_traffic(moment, theirs, ours)
        self.power.follow(theirs, with_writes=verb == "probe" and keeps)

        yield from self._compare_values(moment, our_step.state)
        if verb == "stop":
            self.at_stop = {event.what: event.value for event in traffic.writes(theirs)}
        if verb == "stop" and not keeps:
            self.theirs.clear()
        if verb == "stop" and not self.warm:
            self.ours.clear()

    def _compare_probe(self, moment, theirs, ours):
        if self.board.get("keeps"):
            self._write(self.theirs, theirs)
            self.controlled |= traffic.controlled_registers(theirs)
        self._expect(moment)
        if self.subject.shows_probe:
            yield from traffic.check_probe(*self._allow_sequences(moment, theirs, ours))

    def _compare_traffic(self, moment, theirs, ours):
        verb = moment.call[0]
        if hold := self.board["hold"]:
            yield from traffic.check_hold(ours, hold, moment.streaming and verb == "set")
            theirs, ours = ([event for event in events if event[:2] != ("W", hold[0])]
                            for events in (theirs, ours))
        if moment.streaming and verb == "set":
            yield from traffic.check_latch(theirs, ours, self.latch)
        if any(map(self._is_reset, ours)):
            self.ours.clear()
        # What the driver did earlier counts for the order, and is in its registers already.
        earlier, ours = self.power.level(theirs, ours) if verb == "start" else ([], ours)
        if earlier:
            earlier, ours = self._allow_sequences(moment, earlier, ours)
        theirs, ours = self._allow_sequences(moment, theirs, ours)
        self._write(self.theirs, theirs)
        self._write(self.ours, ours)
        self.controlled |= traffic.controlled_registers(theirs)
        is_idle = not moment.streaming and verb != "stop"
        if is_idle and self.board.get("keeps"):
            self.controlled |= {event.what for event in traffic.writes(theirs)}

        allowed = self._expect(moment)
        if not self.warm and (traffic.writes(ours) or not (is_idle or verb == "set")):
            yield from self._compare_order(moment, earlier + theirs, ours,
                                           self.controlled | allowed)

    def _compare_order(self, moment, theirs, ours, free):
        for allowance in self._in_force(Moved, moment):
            if any(traffic.check_order(theirs, ours, free)):
                self.used.add(allowance.why)
            free.add(allowance.register)
        yield from traffic.check_order(theirs, ours, free)
        yield from traffic.check_delays(theirs, ours, free)

    def _expect(self, moment):
        """Work out moment.expected, and return the keys that allowances have a say in."""
        moment.expected |= self.theirs
        allowed = set()
        for allowance in self.allowances:
            if isinstance(allowance, Value) and allowance.when(moment):
                wanted = allowance.wanted(moment)
                if any(moment.expected.get(key) != value for key, value in wanted.items()):
                    self.used.add(allowance.why)
                moment.expected |= wanted
                allowed.update(wanted)
        return allowed

    def _is_reset(self, event):
        register, mask = self.board["reset"] or (None, 0)
        return event[:2] == ("W", register) and event.value & mask

    def _write(self, registers, events):
        for event in traffic.writes(events):
            if self._is_reset(event):
                registers.clear()
            else:
                registers[event.what] = event.value

    def _in_force(self, kind, moment):
        return [allowance for allowance in self.allowances
                if isinstance(allowance, kind) and allowance.when(moment)]

    def _allow_sequences(self, moment, theirs, ours):
        for allowance in self._in_force(Sequence, moment):
            edited = allowance.apply(theirs, ours)
            if edited != (theirs, ours):
                self.used.add(allowance.why)
            theirs, ours = edited
        return theirs, ours

    def _compare_values(self, moment, our_state):
        theirs, ours = moment.expected, our_state | self.ours
        if moment.call[0] != "crop":
            self.wanted = theirs

        if not moment.streaming:  # the registers count only in a stream
            theirs, ours = ({key: value for key, value in side.items() if isinstance(key, str)}
                            for side in (theirs, ours))
        for key in [key for key in theirs | ours if theirs.get(key) != ours.get(key)]:
            wanted, found = theirs.get(key), ours.get(key)
            if wanted is ANY or self._is_open(moment, key, wanted, found):
                continue
            recorded = (self.theirs if isinstance(key, int) else moment.state).get(key)
            source = "the driver has" if wanted == recorded else "an allowance expects"
            if isinstance(key, int):
                wanted, found = ("nothing" if value is None else f"{value:#04x}"
                                 for value in (wanted, found))
                key = f"{key:#06x}"
            yield key, f"{source} {wanted}, and camsensor {found}"

    def _is_open(self, moment, key, wanted, found):
        if isinstance(key, int):
            return self.warm and wanted is None and self._is_spare(key)
        if moment.call[0] == "crop":  # it is half of a mode, and the format comes next
            # Some drivers take any crop and ignore it. The stub says that it has no such call.
            return key not in ("format.crop", "call.error") or found == "ENOTTY"
        if key.endswith(".menu"):  # the kernel names the items of a standard menu
            return found is None
        # Not every driver tells these.
        return not wanted and (key.startswith("sizes.") or key == "format.colorspace")

    def _is_spare(self, register):
        """It has its reset value or the last stop's, or its control is now switched off."""
        return register in self.controlled or self.ours[register] in (0, self.at_stop.get(register))
