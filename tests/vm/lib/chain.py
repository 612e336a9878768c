# SPDX-License-Identifier: GPL-2.0-only
"""A driver's pixel array and image processor, seen as the one entity that camsensor has."""

import errno

SOURCE_PAD = 1


class Chain:
    """Offers what a tour needs of v4l2.Subdev. The array keeps its default crop."""

    def __init__(self, array, processor):
        self.array, self.processor = array, processor
        self.owners = {name: subdev for subdev in (processor, array) for name in subdev.controls()}
        self.selection, self.colorspace = array.selection, lambda: processor.colorspace(SOURCE_PAD)

    def controls(self):
        return self.processor.controls() | self.array.controls()

    def menu(self, name):
        return self.owners[name].menu(name)

    def get(self, name):
        return self.owners[name].get(name)

    def get_numbers(self, names):
        return {name: self.get(name) for name in names}

    def set(self, **values):
        for subdev in (self.array, self.processor):
            if own := {name: values[name] for name in values if self.owners[name] is subdev}:
                subdev.set(**own)

    def format(self):
        return self.processor.format(pad=SOURCE_PAD)

    def set_format(self, width, height, code, active=True):
        return self.processor.set_format(width, height, code, active, SOURCE_PAD)

    def codes(self):
        return self.processor.codes(SOURCE_PAD)

    def sizes(self, code):
        return self.processor.sizes(code, SOURCE_PAD)

    def intervals(self, code, width, height):
        return self.processor.intervals(code, width, height)

    def set_interval(self, numerator, denominator):
        return self.processor.set_interval(numerator, denominator)

    def set_selection(self, rectangle, active=True):
        raise OSError(errno.ENOTTY, "a crop would have to be passed on to the processor")
