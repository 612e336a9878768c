# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl export, against dtc and against figures worked out from their definitions."""

import json

import pytest

from harness import DATA_DIR, run

FIVE_MEGAPIXELS = """
version = 1;
model = "x500";
i2c = { address = 0x36; };
links = ( { clock_hz = 24000000; lanes = 2; } );
formats = "SBGGR10_1X10";
modes = ( { size = [2592, 1944]; line_length = 2688; frame_length = 1984;
            pixel_rate = "160MHz"; } );
controls = {
    vertical_blanking = { min = "1984 - height"; max = "32767 - height"; };
    exposure = { min = 2; max = "frame_length - 6"; };
    analogue_gain = { min = 16; max = 256; gain = { table = ([16, 1.0], [256, 16.0]); }; };
};
fields = "0x380e:16 = frame_length; 0x3500:24 = exposure << 4; 0x350a:16 = analogue_gain";
"""
BOARD = """/dts-v1/;
/ {
    i2c1: i2c { };
    csi: receiver { };
    rail: rail { };
    osc: osc { #clock-cells = <0>; };
    gpio1: gpio { gpio-controller; #gpio-cells = <2>; };
};
"""


@pytest.fixture
def export(camsensorctl):
    return lambda *words, **options: camsensorctl("--data-dir", DATA_DIR, "export", *words,
                                                  **options)


@pytest.fixture
def apply(export, tmp_path):
    """Put an overlay on a small board. Returns a reader of the result's properties."""
    def build(*words):
        for name, text in ("board", BOARD), ("overlay", export("overlay", *words).stdout):
            result = run("dtc", "-@", "-o", tmp_path / name, "-O", "dtb", input=text)
            assert result.stderr == ""
        run("fdtoverlay", "-i", "board", "-o", "merged", "overlay", cwd=tmp_path)
        return lambda node, key: run("fdtget", tmp_path / "merged", node, key).stdout.strip()
    return build


def test_tegra_figures(export, tmp_path):
    (tmp_path / "x500.conf").write_text(FIVE_MEGAPIXELS)
    result = json.loads(export("--json", "tegra", tmp_path / "x500.conf").stdout)
    wanted = dict(min_framerate="1.816577", max_framerate="30.002", min_exp_time="34",
                  max_exp_time="550385", mclk_multiplier="6.67", mclk_khz="24000", num_lanes="2",
                  active_w="2592", active_h="1944", line_length="2688", pix_clk_hz="160000000",
                  pixel_t="bayer_bggr", min_gain_val="1", max_gain_val="16")
    assert {key: result["modes"][0][key] for key in wanted} == wanted
    assert all(f'\t{key} = "{value}";\n' in result["text"] for key, value in wanted.items())


def test_tegra_modes_compile_and_import_again(export, camsensorctl, tmp_path):
    text = export("tegra", "imx290", "--lanes", "4").stdout
    run("dtc", "-O", "dtb", "-o", tmp_path / "dtb", input=f"/dts-v1/;\n/ {{\n{text}}};")
    (tmp_path / "modes.dtsi").write_text(text)
    description = camsensorctl("import", tmp_path / "modes.dtsi").stdout
    for part in "lanes = [4]", "SRGGB12_1X12", "line_length = 3300", "frame_length = 1125":
        assert part in description


def test_an_overlay_wires_the_roles(apply):
    get = apply("imx219", "--lanes", "4", "--wire", "VANA=rail,reset=gpio1:5")
    camera = "/i2c/camera@10"
    endpoint, receiver = f"{camera}/port/endpoint", "/receiver/port/endpoint"
    assert get(camera, "compatible") == "sony,imx219 camsensor,stub"
    assert get(camera, "VANA-supply") == get("/rail", "phandle")
    # This chip's binding gives the pin's own level, so the flag is 0 though reset is low.
    assert get(camera, "reset-gpios") == f"{get('/gpio', 'phandle')} 5 0"
    assert get("/clock-camera-csi", "clock-frequency") == "24000000"
    assert get(endpoint, "data-lanes") == get(receiver, "data-lanes") == "1 2 3 4"
    assert get(endpoint, "link-frequencies") == "0 364000000"
    assert get(endpoint, "remote-endpoint") == get(receiver, "phandle")


def test_an_overlay_follows_a_camera_file(apply, tmp_path):
    (tmp_path / "rear.conf").write_text(
        'version = 1; model = "ov5640"; i2c = { bus = 1; address = 0x3d; };\n'
        'bus_type = "parallel"; clock_hz = 24000000; vsync_low = true; rotation = 180;')
    get = apply(tmp_path / "rear.conf", "--wire", "clock=osc,reset=gpio1:2")
    camera = "/i2c/camera@3d"
    assert get(camera, "rotation") == "180"
    assert get(camera, "clocks") == get("/osc", "phandle")
    assert get(camera, "reset-gpios").endswith(" 2 1")
    assert get(f"{camera}/port/endpoint", "bus-type") == "5"
    assert get(f"{camera}/port/endpoint", "vsync-active") == "0"


@pytest.mark.parametrize("model, gain, delays", [
    ("imx219", "AnalogueGainLinear{ 0, 256, -1, 256 }", [2, 1, 2, 2]),
    ("imx477", "AnalogueGainLinear{ 0, 1024, -1, 1024 }", [2, 2, 3, 3]),
    ("ov5647", "AnalogueGainLinear{ 1, 0, 0, 16 }", [2, 2, 2, 2]),
    ("imx290", "AnalogueGainExp{ 1.0, expGainDb(0.3) }", [2, 2, 2, 2]),
])
def test_libcamera_gets_the_figures_that_it_has_for_known_models(export, model, gain, delays):
    result = json.loads(export("--json", "libcamera", model).stdout)
    assert gain in result["text"] and f'REGISTER_CAMERA_SENSOR_HELPER("{model}"' in result["text"]
    assert list(result["delays"].values()) == delays


@pytest.mark.parametrize("words, message", [
    (["overlay", "imx219", "--wire", "vana=rail"], "the roles are: reset VANA"),
    (["overlay", "imx219", "--wire", "reset=gpio1"], "reset=LABEL:PIN"),
    (["overlay", "imx219", "--i2c", "a { }; &b"], "no device-tree label"),
    (["overlay", "dw9714"], "is no sensor"),
    (["tegra", "ov772x"], "CSI-2"),
    (["pdf", "imx219"], "name overlay, tegra or libcamera"),
])
def test_refusals(export, words, message):
    result = export(*words, check=False)
    assert result.returncode and not result.stdout and message in result.stderr


@pytest.mark.parametrize("model, black_level, patterns", [
    ("imx219", 4096, dict(Off=0, ColorBars=1, SolidColor=2, ColorBarsFadeToGray=3, Pn9=4)),
    ("imx708", 4096, dict(Off=0, ColorBars=1, SolidColor=2, ColorBarsFadeToGray=3, Pn9=4)),
    ("ov5640", 1024, dict(Off=0, ColorBars=1)),
    ("ov5693", None, dict(Off=0, ColorBars=2)),
])
def test_libcamera_patterns_and_black_level_are_those_of_libcamera(export, model, black_level,
                                                                   patterns):
    result = json.loads(export("--json", "libcamera", model).stdout)
    assert (result.get("black_level"), result["test_patterns"]) == (black_level, patterns)
    assert (f"blackLevel_ = {black_level};" in result["text"]) == bool(black_level)
    for name, index in patterns.items():
        assert f"{{ controls::draft::TestPatternMode{name}, {index} }}," in result["text"]


@pytest.mark.parametrize("model, delays", [("imx219", [2, 1, 2, 2]), ("imx296", [2, 2, 2, 2]),
                                           ("imx477", [2, 2, 3, 3]), ("ov5647", [2, 2, 2, 2])])
def test_libcamera_delays_are_those_of_libcamera(export, model, delays):
    result = json.loads(export("--json", "libcamera", model).stdout)
    assert list(result["delays"].values()) == delays


def test_libcamera_takes_what_was_measured(camsensorctl, tmp_path):
    def export(check=True, **results):
        path = tmp_path / "measured.json"
        path.write_text(json.dumps(dict(version=1, delays={}) | results))
        return camsensorctl("export", "libcamera", "--measured", path, "imx219", check=check)

    text = export(gain=dict(measured=dict(step_db=0.3)), black_level=dict(measured=50.2, bits=10),
                  delays=dict(exposure=dict(measured=3), analogue_gain=dict(measured=None))).stdout
    for part in "expGainDb(0.3)", "blackLevel_ = 3200", "exposureDelay = 3", "gainDelay = 1":
        assert part in text
    assert export().stdout == camsensorctl("export", "libcamera", "imx219").stdout

    points = [dict(code=0, gain=1), dict(code=16, gain=2.5)]
    assert "{ 16, 2.5 }" in export(gain=dict(measured=dict(text="table"), points=points)).stdout
    refused = export(False, delays=dict(exposure=dict(measured=-1)))
    assert "measured.json: 'delays'" in refused.stderr
    assert "not a result" in export(False, version=2).stderr
