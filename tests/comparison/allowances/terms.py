# SPDX-License-Identifier: GPL-2.0-only
"""What the allowances of several sensors ask of a replay.Moment."""

from .kinds import ANY


def frame_length(moment):
    return moment["format.size"][1] + moment["vertical_blanking.value"]


def expected_frame(moment):
    """As frame_length(), for the blanking that the allowances before this one expect."""
    return moment.expected["format.size"][1] + moment.expected["vertical_blanking.value"]


def frame(now):
    """The frame's length, for the values that habits.register_follows() passes."""
    return now["height"] + now["vertical_blanking"]


def same_as(key):
    return lambda moment: moment[key]


def as_before(key):
    return lambda moment: moment.before[key]


def has_first_mode(moment):
    return not any(call[0] == "format" for call in moment.calls)


def keeps_its_size(moment):
    return moment.call[0] == "format" and moment["format.size"] == moment.before["format.size"]


def has_new_mode(moment):
    return any(moment.expected.get(key) != moment.before.get(key)
               for key in ("format.size", "format.crop"))


def carried_exposure(moment, limit):
    """What camsensor has: the exposure that was last asked for, cut to each limit since."""
    if moment.sets("exposure") or moment.before.get("exposure.value") in (None, ANY):
        return min(moment["exposure.value"], limit)
    step = moment["exposure.step"]
    return min((moment.before["exposure.value"] + step // 2) // step * step, limit)
