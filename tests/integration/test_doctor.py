# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl doctor where no hardware is needed. The VM tests plant the hardware faults."""

import json

SIMULATED = 'version = 1; model = "imx219"; simulate = true;'


def causes(result):
    return {report["name"]: report["cause"] for report in json.loads(result.stdout)["cameras"]}


def test_a_simulated_camera_is_stepped_through(daemon, sim0):
    text = daemon.ctl("doctor").stdout
    places = [text.index(part) for part in ("VANA on", "clock on", "reset released",
                                            "the id of imx219", "starts", "No fault found")]
    assert places == sorted(places)
    assert sim0["State"] == "off"


def test_refused_cameras_get_their_own_causes(daemon):
    daemon.write("conf.d/good.conf", SIMULATED)
    daemon.write("conf.d/clock.conf", SIMULATED + "clock_hz = 26000000;")
    daemon.write("conf.d/lanes.conf", SIMULATED + "lanes = 3;")
    daemon.write("conf.d/typo.conf", SIMULATED + "lane = 2;")
    daemon.start()
    daemon.write("conf.d/new.conf", SIMULATED)

    result = daemon.ctl("--json", "--config-dir", daemon.config_dir, "doctor", check=False)
    assert result.returncode == 1
    assert causes(result) == {"good": "", "clock": "clock", "lanes": "lanes", "typo": "file",
                              "new": "not-loaded"}
    assert causes(daemon.ctl("--json", "doctor", "good")) == {"good": ""}
    assert "no camera" in daemon.ctl("doctor", "nothing", check=False).stderr


def test_a_refused_edit_is_reported_while_the_camera_runs_on(daemon, sim0):
    daemon.write("sensors/imx219.conf", 'version = 1; model = "imx219"; oops = 1;')
    daemon.ctl("reload", check=False)
    result = daemon.ctl("--json", "doctor", check=False)
    assert causes(result) == {"sim0": "", "": "file"}
    assert "imx219.conf:1" in result.stdout


def test_it_notices_that_there_is_no_daemon(daemon):
    path = daemon.write("conf.d/good.conf", SIMULATED)
    assert causes(daemon.ctl("--json", "doctor", path, check=False)) == {"good": "no-daemon"}
