# SPDX-License-Identifier: GPL-2.0-only
"""What has to agree between a driver's traffic and ours. Each check yields (subject, message).

How writes are cut into messages is free, and so are reads. The registers that the driver's controls
write may come in any order, and only their last values count. All other writes, and the steps of
powering on, come in the driver's order, repeats included.
"""

from collections import Counter, namedtuple

# kind: W(rite), R(ead), D(elay), V (a supply), P (a line or the clock), C (the driver's controls)
# what: the register or the role. value: the byte, the level or the microseconds.
Event = namedtuple("Event", "kind what value")


def parse(traffic):
    """One event for each register that is written."""
    events = []
    for kind, first, *rest in map(str.split, traffic):
        if kind == "W":
            events += [Event(kind, int(first, 16) + offset, int(byte, 16))
                       for offset, byte in enumerate(rest)]
        elif kind in "DC":
            events.append(Event(kind, None, int(first)))
        else:
            events.append(Event(kind, first, int(rest[0])))
    return events


def show(event):
    if event is None:
        return "nothing"
    if event.kind == "W":
        return f"{event.what:#06x}={event.value:#04x}"
    return f"{event.what}={event.value}"


def writes(events):
    return [event for event in events if event.kind == "W"]


def controlled_registers(events):
    """Those that the driver wrote while it set up its controls."""
    registers, inside = set(), False
    for event in events:
        if event.kind == "C":
            inside = event.value
        elif event.kind == "W" and inside:
            registers.add(event.what)
    return registers


def _is_rise(event):
    return event.kind in "VP" and event.value


def _is_source(event):
    return event.kind == "V" or event[:2] == ("P", "clock")


class Power:
    """Follows a driver's supplies and lines, as some are still on when it starts a stream."""

    def __init__(self):
        self.high = set()
        self.powering = []  # how it last brought the power up

    def follow(self, events, with_writes):
        """`with_writes`: the writes that follow belong to that, as they are not repeated."""
        for event in events:
            if event.kind in "VP":
                (self.high.add if event.value else self.high.discard)(event[:2])
        rises = [index for index, event in enumerate(events) if _is_rise(event)]
        if not rises:
            return
        first = max((index + 1 for index, event in enumerate(events[:rises[-1]])
                     if _is_source(event) and not event.value), default=0)
        end = next((index for index in range(rises[-1], len(events))
                    if events[index].kind in "WR" and not with_writes), len(events))
        self.powering = events[first:end]

    def level(self, theirs, ours):
        """For a start: the earlier events that the driver has no need to repeat, and ours.

        We may also raise a signal that the driver has left high.
        """
        earlier = [] if any(map(_is_rise, theirs)) or not self.high else self.powering
        ours = list(ours)
        for rise in (Event(*signal, 1) for signal in self.high):
            if ours.count(rise) > (earlier + theirs).count(rise):
                ours.remove(rise)
        return earlier, ours


def _ordered(events, free):
    """Linux switches supplies on all at once. What goes off may do so in any order."""
    result, supplies = [], []
    for event in events:
        if event.kind == "V" and event.value:
            supplies.append(event)
        elif (event.kind == "P" and event.value) or (event.kind == "W" and event.what not in free):
            result += [*sorted(supplies), event]
            supplies = []
    return result + sorted(supplies)


def check_order(theirs, ours, free):
    wanted, found = (_ordered(events, free) + [None] for events in (theirs, ours))
    for index, (their_event, our_event) in enumerate(zip(wanted, found)):
        if their_event != our_event:
            after = show(wanted[index - 1]) if index else "the call"
            yield "order", f"after {after} the driver has {show(their_event)}," \
                           f" and camsensor {show(our_event)}"
            return

    # The last write lets the frames out, so no control may come after it.
    their_last, our_last = ((writes(events) or [None])[-1] for events in (theirs, ours))
    if their_last and their_last.what not in free and their_last != our_last:
        yield "order", f"the driver ends with {show(their_last)}, and camsensor {show(our_last)}"


def _landmarks(events, free):
    """The index of each event that can be found on the other side, by a key that is the same."""
    found, seen = {}, Counter()
    for index, event in enumerate(events):
        if event.kind == "W" and event.what in free:
            found[event.what] = index
        elif event.kind in "WVP":
            seen[event] += 1
            found[event, seen[event]] = index
    return found


def check_delays(theirs, ours, free):
    """Between the same two events, we wait at least as long as the driver."""
    their_marks, our_marks = _landmarks(theirs, free), _landmarks(ours, free)
    shared = sorted((index, our_marks[key]) for key, index in their_marks.items()
                    if key in our_marks)
    shared = [(-1, -1), *shared, (len(theirs), len(ours))]

    for (first, our_first), (last, our_last) in zip(shared, shared[1:]):
        between = theirs[first + 1:last]
        wanted = sum(event.value for event in between if event.kind == "D")
        found = sum(event.value for event in ours[our_first + 1:our_last] if event.kind == "D")
        if found < wanted:
            after = show(theirs[first]) if first >= 0 else "the call"
            yield "delay", f"after {after} the driver waits {wanted} us, and camsensor {found} us"


def _waits(events):
    """Each write, and how long the wait right after it is."""
    found = []
    for event, following in zip(events, [*events[1:], None]):
        if event.kind == "W":
            found.append((event, following.value if following and following.kind == "D" else 0))
    return found


def check_probe(theirs, ours):
    """Drivers set up much at probe that the power then takes. We may do less, but nothing else."""
    remaining = iter(_waits(theirs))
    for event, found in _waits(ours):
        wanted = next((wait for their_event, wait in remaining if their_event == event), None)
        if wanted is None:
            yield "order", f"camsensor has {show(event)}, and the driver does not"
        elif found < wanted:
            yield "delay", f"after {show(event)} the driver waits {wanted} us," \
                           f" and camsensor {found} us"


def find_latch(steps):
    """The write that makes a change take effect: the driver ends exposures and gains with it."""
    ends = {"exposure": set(), "analogue_gain": set()}
    for step in steps:
        name = step.call[-1].split("=")[0]
        if len(step.call) == 2 and name in ends:
            ends[name].update(writes(parse(step.traffic))[-1:])
    latch, *others = ends["exposure"] or [None]
    return latch if not others and ends["analogue_gain"] == {latch} else None


def check_latch(theirs, ours, latch):
    """A change that the driver ends with its latch, we end with it too."""
    their_last, our_last = (writes(events)[-1:] for events in (theirs, ours))
    if their_last == [latch] and our_last not in ([], [latch]):
        yield "latch", f"the driver ends with {show(latch)}, and camsensor {show(*our_last)}"


def check_hold(ours, hold, in_stream):
    """A change to a streaming chip lies within one whole hold. Nothing else has one."""
    register, begin, *end = hold
    written = writes(ours)
    found = [(index, event.value) for index, event in enumerate(written) if event.what == register]
    wanted = []
    if in_stream and written:
        wanted = [(0, begin), *enumerate(end, len(written) - len(end))]
    if found != wanted:
        yield "hold", f"camsensor wrote {' '.join(map(show, written))}"
