# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of sensors that run a firmware differ from their drivers.

Their automatic exposure hides the exposure and the gains, so what camsensor has for those is worked
out from all the calls so far.
"""

from lib.v4l2 import GRABBED, INACTIVE, MODIFY_LAYOUT

from ..recording import settings
from . import habits
from .kinds import Value, during

BY_CROP = "the driver counts a blanking from the crop's size, not the output's"
APPLIED = "the driver takes over the chip's exposure and gains unchecked, and at each stop too"


def _is_manual(moment):
    return moment["auto_exposure.value"] == 1


def _is_automatic(moment):
    return not _is_manual(moment)


def _blanking_from_output(name, axis):
    """Its range moves by what the crop has more than the output."""
    def moved(key):
        return lambda moment: (moment[key] + moment["format.crop"][2 + axis] -
                               moment["format.size"][axis])

    return [Value(f"{name}.{key}", moved(f"{name}.{key}"), BY_CROP)
            for key in ("min", "max", "default")]


def _length(moment, name, axis):
    return moment["format.size"][axis] + moment.expected[f"{name}.value"]


class Exposure:
    """Follows the exposure and the gains through the calls.

    `frames` gives the shortest and the default frame of a size. With `reads_zero`, the test's chip
    says that its automatic exposure has chosen 0 for each.
    """

    def __init__(self, defaults, lowest, margin, frames, reads_zero):
        self.defaults, self.lowest, self.margin = defaults, lowest, margin
        self.frames, self.reads_zero = frames, reads_zero

    def after(self, calls, size):
        values, manual, streaming = dict(self.defaults), False, False
        frame = self.frames(size)[1]
        for call in calls:
            asked = settings(call) if call[0] == "set" else {}
            if call[0] in ("start", "stop"):
                streaming = call[0] == "start"
            if call[0] == "format" and (new := [int(word) for word in call[2:]]) != size:
                size, frame = new, self.frames(new)[1]
            if "vertical_blanking" in asked:
                frame = max(size[1] + asked["vertical_blanking"], self.frames(size)[0])
            if asked.get("auto_exposure") and streaming and not manual and self.reads_zero:
                values = dict(self.lowest)
            manual = asked.get("auto_exposure", manual)
            values |= {name: max(asked[name], self.lowest[name]) for name in values.keys() & asked}
            values["exposure"] = min(values["exposure"], frame - self.margin)
        return values


def _written_while(condition, registers, ours):
    """They follow camsensor's values, and keep the last ones when the condition ends."""
    def byte(address, offset, name):
        def value(moment):
            if condition(moment):
                return ours(moment)[name] >> 8 * offset & 0xff
            return None if moment.call[0] == "start" else moment.before.get(address + offset)

        return Value(address + offset, value, APPLIED, lambda moment: moment.streaming)

    return [byte(address, offset, name) for address, size, name in registers
            for offset in range(size)]


def _st(array, exposure, margin, shortest, default_frame, frame_register, manual_registers):
    """Returns a function for the exposure and gains, and the allowances that ST's drivers share."""
    def frames(size):
        binning = 2 if all(2 * part <= whole for part, whole in zip(size, array)) else 1
        return binning * size[1] + shortest, default_frame

    follower = Exposure(*exposure, margin, frames, reads_zero=True)

    def ours(moment, count=None):
        return follower.after(moment.calls[:count], array)

    found = [
        *_blanking_from_output("horizontal_blanking", 0),
        Value("horizontal_blanking.value",
              lambda moment: moment.expected["horizontal_blanking.default"], BY_CROP),
        *_blanking_from_output("vertical_blanking", 1),
        Value("vertical_blanking.max", lambda moment: 0xffff - moment["format.size"][1], BY_CROP),
        *habits.as_last_set("vertical_blanking", BY_CROP, keep=False),
        Value("exposure.max", lambda moment: _length(moment, "vertical_blanking", 1) - margin,
              BY_CROP),
        Value(frame_register, lambda moment: _length(moment, "vertical_blanking", 1), BY_CROP,
              lambda moment: moment.streaming, 2, "little"),
        *(Value(f"{name}.flags", 0, "the driver refuses settings that only wait for the automatic",
                lambda moment, name=name: moment[f"{name}.flags"] == GRABBED)
          for name in ("3a_lock", "auto_exposure_bias")),
        *(Value(f"{name}.value", lambda moment, name=name: ours(moment)[name], APPLIED, _is_manual)
          for name in follower.defaults),
        *_written_while(_is_manual, manual_registers, ours),
    ]
    return ours, found


def _grey_flips():
    return [Value(f"{name}.flags", lambda moment, key=f"{name}.flags": moment[key] ^ MODIFY_LAYOUT,
                  "the driver says that a flip changes the layout of a grey picture")
            for name in habits.FLIPS]


def _manual_registers(first):
    return [(first, 1, "analogue_gain"), (first + 1, 2, "exposure"),
            *((first + 3 + 2 * channel, 2, "digital_gain") for channel in range(4))]


def _vd56g3_family():
    exposure = ({"exposure": 1420, "analogue_gain": 0, "digital_gain": 256},
                {"exposure": 5, "analogue_gain": 0, "digital_gain": 256})
    ours, found = _st([1124, 1364], exposure, 75, 110, 2168, 0x0458, _manual_registers(0x044d))
    return [
        *found,
        Value("exposure.default", lambda moment: min(1420, moment.expected["exposure.max"]),
              BY_CROP),
        *_written_while(_is_automatic, [(0x042a, 2, "exposure"), (0x042c, 1, "analogue_gain"),
                                        (0x042e, 2, "digital_gain")], ours),
    ]


def _vd55g1_family():
    exposure = ({"exposure": 500, "analogue_gain": 19, "digital_gain": 256},
                {"exposure": 0, "analogue_gain": 0, "digital_gain": 256})
    ours, found = _st([804, 704], exposure, 64, 86, 1860, 0x050c, _manual_registers(0x0501))

    def first_exposure_us(moment):
        start = max(index for index, call in enumerate(moment.calls) if call[0] == "start")
        then = ours(moment, start)
        line_us = -(-_length(moment, "horizontal_blanking", 0) * 10**6 //
                    moment["pixel_rate.value"])
        divisor = 32 - then["analogue_gain"]
        return (then["exposure"] * ((then["digital_gain"] + 128) // 256) *
                ((32 + divisor // 2) // divisor) * line_us)

    return [*found,
            Value(0x0374, first_exposure_us, APPLIED, lambda moment: moment.streaming, 4, "little")]


def vd56g3():
    return [*_vd56g3_family(), *_grey_flips()]


def vd66gy():
    return [*_vd56g3_family(), *habits.late_flipped_code()]


def vd55g1():
    return [*_vd55g1_family(), *_grey_flips()]


def vd65g4():
    return [*_vd55g1_family(), *habits.late_flipped_code()]


def mt9m114():
    follower = Exposure({"exposure": 16, "analogue_gain": 32}, {"exposure": 1, "analogue_gain": 1},
                        2, lambda size: (997, 997), reads_zero=False)

    def ours(name):
        return lambda moment: follower.after(moment.calls, [1288, 968])[name]

    def streaming(moment):
        return moment.streaming

    fixed_rate = "the description has no frame interval"
    dropped = "the driver takes and drops an exposure or gain while they are automatic"
    found = [Value("sizes.SGRBG10_1X10", [[1296, 976]],
                   "the driver lists the present format's size for every code"),
             Value("format.intervals", None, fixed_rate),
             Value("call.error", "ENOTTY", fixed_rate, during("interval")),
             *habits.bayer_not_raw(),
             *(Value(address, 30 << 8, fixed_rate, streaming, 2) for address in (0xc88c, 0xc88e))]
    for name, axis, address in ("horizontal_blanking", 0, 0xc814), ("vertical_blanking", 1, 0xc812):
        found += [*_blanking_from_output(name, axis),
                  *habits.as_last_set(name, BY_CROP, keep=False),
                  Value(address, lambda moment, name=name, axis=axis: _length(moment, name, axis),
                        BY_CROP, streaming, 2)]
    found.append(Value("exposure.max", lambda moment: _length(moment, "vertical_blanking", 1) - 2,
                       "the driver's exposure limit does not follow the frame"))
    for name, address in ("exposure", 0xc83c), ("analogue_gain", 0xc836):
        found += [Value(f"{name}.flags", INACTIVE, dropped, _is_automatic),
                  Value(f"{name}.value", None, dropped, _is_automatic),
                  Value(f"{name}.value", ours(name), dropped, _is_manual),
                  Value(address, ours(name), dropped, streaming, 2)]
    return found


SENSORS = [mt9m114, vd55g1, vd56g3, vd65g4, vd66gy]
