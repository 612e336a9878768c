# SPDX-License-Identifier: GPL-2.0-only
"""record.py CHECKOUT ARCHIVE: keep what a release leaves behind. See README.md."""

import json
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import harness
from compat import session


def record(bus, checkout, scratch):
    content = scratch / "content"
    shutil.copytree(checkout / "conf.d", content, ignore=shutil.ignore_patterns("meson.build"))

    daemon = harness.Daemon(bus, scratch / "daemon")
    try:
        outputs = {"commands": session.play(daemon, content),
                   "settings": session.read_settings(daemon, content),
                   "dbus": session.dbus_members(daemon)}
    finally:
        daemon.stop(signal.SIGKILL)

    outputs["models"] = {}
    for model in sorted(path.stem for path in content.glob("sensors/*.conf")):
        modes = ["", *session.explain(daemon, content, model, "").get("modes", [])]
        outputs["models"][model] = {mode: session.explain(daemon, content, model, mode)
                                    for mode in modes}

    shutil.copytree(daemon.state_dir, content / "state")
    (content / "outputs.json").write_text(json.dumps(outputs, indent=1))
    return content


def main():
    bus = harness.Bus()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            content = record(bus, Path(sys.argv[1]), Path(scratch))
            harness.run("tar", "--sort=name", "--owner=0", "--group=0", "--mtime=@0", "-C", content,
                        "-cJf", Path(sys.argv[2]).resolve(), ".")
    finally:
        bus.close()


if __name__ == "__main__":
    main()
