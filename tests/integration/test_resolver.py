# SPDX-License-Identifier: GPL-2.0-only
"""check, explain, doctor and the daemon agree on each camera file.

The files that need a stub's firmware are in tests/vm/test_resolver.py.
"""

from verdicts import ask, assert_agreement

SIMULATED = 'version = 1; simulate = true;\nmodel = "imx219";\n'
WIRED = 'version = 1;\ni2c = { bus = "nowhere"; };\n'

GOOD = {
    "plain": SIMULATED,
    "near_clock": SIMULATED + "clock_hz = 24100000;",
    "settings": SIMULATED + 'mode = "1920x1080"; controls = { exposure = "10ms"; };',
    "lens": SIMULATED + 'lens = "dw9714"; controls = { focus_absolute = 100; };',
    "source_1": SIMULATED.replace("imx219", "imx477") + 'sync = { group = "g"; role = "source"; };',
    "auto": WIRED + 'model = "auto";',
    "several": WIRED + 'model = ["imx219", "ov5647"]; roles = { pwdn = { gpio = "X"; }; };',
}

# Each is the file, and then the cause, the line and a part of the message.
REFUSED = {
    "auto_unknown_role": (WIRED + 'model = "auto"; roles = { nonsense = { gpio = "X"; }; };',
                          "file", 3, "no description with a chip id suits"),
    "auto_odd_bus": (WIRED + 'model = "auto"; bus_type = "bt656"; clock_hz = 100000;',
                     "file", 3, "no description with a chip id suits"),
    "unknown_role": (SIMULATED + 'roles = { rest = { gpio = "X"; }; };',
                     "file", 3, "did you mean 'reset'?"),
    "unknown_key": (SIMULATED + "lane = 2;", "file", 3, "did you mean 'lanes'?"),
    "unknown_model": (WIRED + 'model = ["imx219",\n"nonesuch"];', "file", 4, "no description of"),
    "lens_as_sensor": (WIRED + 'model = "dw9714";', "file", 3, "is a lens, not a sensor"),
    "sensor_as_lens": (SIMULATED + 'lens = "imx219";', "file", 3, "is a sensor, not a lens"),
    "bus_type": (SIMULATED + 'bus_type = "parallel";', "file", 3, "a parallel bus"),
    "clock": (SIMULATED + "lanes = 2;\nclock_hz = 26000000;", "clock", 4, "26000000"),
    "lanes": (SIMULATED + "clock_hz = 24000000;\nlanes = 3;", "lanes", 4, "lanes is 3"),
    "frequency": (SIMULATED + "lanes = 2;\nlink_frequencies_hz = 400000000;",
                  "link-frequency", 4, "400000000"),
    "second_candidate": (WIRED + 'model = ["ov5647", "imx219"];\nclock_hz = 25000000;',
                         "clock", 4, "imx219 supports only"),
    "mode": (SIMULATED + 'mode = "1x1";', "file", 3, "1x1"),
    "control": (SIMULATED + "controls = {\nexposur = 1; };", "file", 4, "did you mean 'exposure'?"),
    "lens_control": (SIMULATED + 'lens = "dw9714";\ncontrols = { focus_absolute = "1ms"; };',
                     "file", 4, "cannot be given as a time"),
    "source_2": (GOOD["source_1"], "file", 3, "source of the sync group"),
    "no_model": (WIRED, "file", 2, "no model is given"),
}


def test_all_agree_on_each_file(daemon):
    for name, text in GOOD.items():
        daemon.write(f"conf.d/{name}.conf", text)
    paths = {name: daemon.write(f"conf.d/{name}.conf", case[0]) for name, case in REFUSED.items()}

    messages = assert_agreement(daemon, {name: case[1:] for name, case in REFUSED.items()},
                                "--config-dir", daemon.config_dir)
    assert {camera["name"] for camera in ask(daemon, "list")["cameras"]} >= set(GOOD)

    del messages["source_2"]  # it clashes only with another file
    for name, message in messages.items():
        assert ask(daemon, "explain", paths[name])["error"] == message


def test_a_file_that_leaves_the_model_to_the_firmware_is_only_doubted(daemon):
    result = ask(daemon, "check", daemon.write("conf.d/a.conf", WIRED))
    assert result["ok"] and [finding["severity"] for finding in result["findings"]] == ["warning"]


def test_a_place_is_not_read_back_out_of_the_message(daemon):
    path = daemon.write("conf.d/at:12:30.conf", 'name = "a";' + SIMULATED + "lanes = 3;")
    finding, = ask(daemon, "check", path)["findings"]
    assert (finding["file"], finding["line"]) == (str(path), 3)


def test_an_id_of_zero_detects_nothing(camsensorctl, tmp_path):
    """Such a description would pass for nearly any chip on the connector."""
    (tmp_path / "sensors").mkdir()
    (tmp_path / "a.conf").write_text(GOOD["auto"])
    for chip_id, refused in (0, True), (1, False):
        (tmp_path / "sensors/x.conf").write_text(f'''version = 1; model = "x"; formats = "Y8_1X8";
            i2c = {{ address = 0x10; }}; modes = {{ size = [8, 8]; }};
            identify = "expect 0x3000 == {chip_id}";''')
        result = camsensorctl("--data-dir", tmp_path, "check", tmp_path / "a.conf", check=False)
        assert ("no description with a chip id" in result.stdout + result.stderr) == refused
