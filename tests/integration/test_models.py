# SPDX-License-Identifier: GPL-2.0-only
"""What descriptions say of their origin, as `models` and the manual show it."""

import json

import pytest

from harness import BUILD, DATA_DIR, TOP, run


@pytest.fixture
def models(camsensorctl, tmp_path):
    """Run `models` with one more description, which extends the IMX219."""
    def ask(origin, *arguments, **options):
        (tmp_path / "sensors").mkdir(exist_ok=True)
        (tmp_path / "sensors/mine.conf").write_text(f'version = 1; extends = "imx219";\n{origin}')
        return camsensorctl("--data-dir", DATA_DIR, "--config-dir", tmp_path, "models",
                            *arguments, **options)
    return ask


def test_the_tables_of_the_manual_are_those_of_the_files():
    run(TOP / "scripts/sensor-tables.py", "--check", BUILD)


def test_shipped_files_name_their_driver_and_pass_nothing_on(models):
    origins = {model["name"]: model["origin"]
               for model in json.loads(models("", "--json").stdout)["models"]}
    assert origins.pop("mine") == {"driver": "", "verified": "no", "note": "", "lacks": []}
    assert [name for name, origin in origins.items()
            if not origin["driver"] or origin["verified"] == "no"] == ["gpio-flash"]


def test_each_shipped_id_leads_to_the_file_that_lists_it(models):
    """So no two files claim one id, and the quick search of the catalogue misses none."""
    wanted = [(name, model["file"]) for model in json.loads(models("", "--json").stdout)["models"]
              for name in model["compatibles"] if model["name"] != "mine"]
    found = json.loads(models("", "--json", *dict(wanted)).stdout)["models"]
    assert [(model["name"], model["file"]) for model in found] == wanted


def test_the_list_has_only_rows_and_says_that_none_ran_on_hardware(models):
    result = models("")
    rows = {line.split()[0]: line.split()[1:3] for line in result.stdout.splitlines()[1:]}
    assert rows.keys() == {"mine"} | {path.stem for path in DATA_DIR.glob("sensors/*.conf")}
    assert (rows["imx219"], rows["mine"]) == (["sensor", "compared"], ["sensor", "no"])
    assert "None of these has run on real hardware." in result.stderr


def test_one_model_in_full(models):
    result = models('''origin = { driver = "Acme 1.2 x.c"; verified = "hardware";
                       note = "On a bench."; lacks = ["flips", "HDR"]; };''', "mine")
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[2:]] == [
        "ids sony,imx219", "clock, MHz 24", "buses csi2-dphy", "lanes 2, 4",
        "formats SRGGB10_1X10, SRGGB8_1X8",
        "sizes 3280x2464, 1920x1080, 1640x1232, 640x480", "follows Acme 1.2 x.c",
        "verified hardware: has run on a real camera", "note On a bench.", "lacks flips", "HDR", ""]
    assert result.stderr == ""


@pytest.mark.parametrize("origin, refusal", [
    ('verified = "fully";', "compared"),
    ('verified = "hardware";', "needs a 'note' that names the board"),
    ('drivers = "x";', "did you mean 'driver'"),
    ("lacks = [1];", "'lacks' must be"),
])
def test_a_bad_origin_is_refused(models, origin, refusal):
    result = models(f"origin = {{ {origin} }};", "mine", check=False)
    assert result.returncode == 1 and "mine.conf:2: " in result.stderr and refusal in result.stderr


def test_a_sensor_that_claims_to_agree_with_its_driver_has_a_recording(models):
    recorded = {path.stem.split("-")[0] for path in (TOP / "tests/recordings").iterdir()}
    claiming = {model["name"] for model in json.loads(models("", "--json").stdout)["models"]
                if model["kind"] == "sensor" and
                model["origin"]["verified"] in ("recorded", "compared")}
    assert claiming - recorded == set()
