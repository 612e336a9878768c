# SPDX-License-Identifier: GPL-2.0-only
"""capture and measure with no receiver. tests/vm has them with frames."""


def test_a_simulated_camera_gives_its_snapshot_and_no_more(daemon, sim0, tmp_path):
    daemon.ctl("set-mode", "640x480")
    daemon.ctl("capture", tmp_path / "a.PNG")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")

    for arguments, status, message in [
        (["capture", "b.dng"], 1, "sim0 is simulated"),
        (["measure"], 1, "sim0 is simulated"),
        (["capture", "b.jpg"], 2, ".png, .dng or .raw"),
        (["capture", "--count", "1001", "b.raw"], 2, "from 1 to 1000"),
        (["capture", "--type", "dng", "-"], 2, "standard output"),
        (["capture", "sim1", "b.png"], 1, "no camera 'sim1'; choose from sim0"),
        (["snapshot", "sim0"], 2, "too few"),
    ]:
        result = daemon.ctl(*arguments, check=False, cwd=tmp_path)
        assert (result.returncode, message in result.stderr) == (status, True), result
    assert not list(tmp_path.glob("b.*"))
