# SPDX-License-Identifier: GPL-2.0-only
"""An imported description passes `check`, and programs a chip as the vendor's tables did."""

import json

import pytest

from harness import TOP, wait_for

SAMPLES = TOP / "tests/import-samples"
X100 = TOP / "docs/tutorial/x100.txt"


def c_table(name, *writes, order="big"):
    """Each write is an address and a byte, or an address, a value and its number of bytes."""
    pairs = [(address + i, byte) for address, value, *size in writes
             for i, byte in enumerate(value.to_bytes(*size or [1], order))]
    return f"struct reg_8 {name}[] = {{" + "".join(f"{{{a:#x}, {v}}},\n" for a, v in pairs) + "};\n"


def ccs_mode(width, height, exposure):
    return [(0x0112, 0x0c0c, 2), (0x0114, 3), (0x0342, 5000, 2), (0x0340, height + 60, 2),
            (0x034c, width, 2), (0x034e, height, 2), (0x0202, exposure, 2), (0x0204, 300, 2),
            (0x0101, 3)]


# For each family: a file, then what must follow for its first mode.
FAMILIES = {
    "ccs": (c_table("common", (0x0136, 0x1333, 2), (0x3000, 7)) +
            c_table("full", *ccs_mode(2000, 1500, 1000), (0x0100, 1)) +
            c_table("half", *ccs_mode(1000, 750, 500), (0x0100, 1)) + c_table("stop", (0x0100, 0)),
            "2000x1500", dict(exposure=1000, analogue_gain=300, vertical_blanking=60,
                              horizontal_blanking=3000, horizontal_flip=1, vertical_flip=1)),
    "omnivision": (X100.read_text(), "1280x800",
                   dict(exposure=0x2a0, analogue_gain=32, vertical_blanking=200,
                        horizontal_blanking=320)),
    "onsemi": ("[a]\nREG= 0x301A, 0x0001\nDELAY= 1\nREG= 0x301A, 0x10D8\nREG= 0x3002, 0x0004\n"
               "REG= 0x3004, 0x0002\nREG= 0x3006, 0x03C3\nREG= 0x3008, 0x0501\nREG= 0x300A, 990\n"
               "REG= 0x300C, 1650\nREG= 0x3012, 0x0100\nREG= 0x3060, 0x000B\nREG= 0x3070, 0x00F0\n"
               "BITFIELD= 0x3070, 0x0505, 0x101\nBITFIELD= 0x3070, 0x0030, 1\nREG= 0x301A, 0x10DC",
               "1280x960", dict(exposure=256, analogue_gain=11, vertical_blanking=30)),
    "starvis": (c_table("t", (0x3000, 1), (0x3002, 1), (0x3014, 9), (0x3018, 1125, 3),
                        (0x301c, 2200, 2), (0x3020, 124, 3), (0x3418, 1080, 2), (0x3472, 1920, 2),
                        (0x3000, 0), (0x3002, 0), order="little"),
                "1920x1080", dict(exposure=1000, analogue_gain=9, vertical_blanking=45)),
}


@pytest.fixture
def describe(camsensorctl, tmp_path):
    """Import into x.conf. Returns its text."""
    def run(text, *options):
        (tmp_path / "input").write_text(text)
        camsensorctl("import", "--model", "x", "-o", "x.conf", *options, "input", cwd=tmp_path)
        return (tmp_path / "x.conf").read_text()
    return run


def final_registers(listing):
    registers = {}
    for line in listing.splitlines():
        if line.startswith("0x"):
            data, _, mask = line[7:].partition(" mask ")
            masks = bytes.fromhex(mask) or b"\xff" * 4
            for i, byte in enumerate(bytes.fromhex(data)):
                address = int(line[:6], 16) + i
                registers[address] = registers.get(address, 0) & ~masks[i] | byte
    return registers


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_streams_with_the_vendors_registers(describe, camsensorctl, daemon, tmp_path,
                                                     family):
    text, mode, controls = FAMILIES[family]
    daemon.write("sensors/x.conf", describe(text, "--frame-rate", "30"))
    camsensorctl("check", tmp_path / "x.conf")

    camera = daemon.start(simulate="x").camera()
    assert wait_for(lambda: camera["Mode"]) == mode
    assert camera["FrameRate"] == pytest.approx(30)
    values = camera.call("GetControls", "as", len(controls), *controls)
    assert values == controls

    camera.call("Start")
    tables = "1,2" if family == "ccs" else "1"
    wanted = final_registers(camsensorctl("import", "--list", "--table", tables,
                                          tmp_path / "input").stdout)
    assert {a: camera.call("ReadRegisters", "uu", a, 1)[0] for a in wanted} == wanted


def test_common_writes_are_split_off_and_the_start_is_moved(describe):
    text = describe(X100.read_text())
    init, modes = text[text.index("\ninit = "):].split("\nmodes = ")
    assert "reset 0x0103 0x01\t# software reset\n\tdelay 5ms\n" in init
    assert "0x0302" not in modes and "0x3814 0x31\t# every other pair of columns" in modes
    assert "0x0100 0x01" not in text and 'stream_on = "mode_select 1"' in text


def test_c_comments_and_register_names_are_kept(describe):
    text = describe((SAMPLES / "array.c").read_text(), "--table", "main")
    steps = [line.strip() for line in text[text.index("table = "):].splitlines()]
    assert steps[1:7] == ["0x0100 0x00\t# standby", "0x30eb 0x05", "0x30eb 0x0c",
                          "# { CCI_REG8(0x3000), 0x01 },",
                          "0x0342:16 0x0898\t# CAM_REG_LINE_LENGTH",
                          "0x3018:24le 0x000465\t# CAM_REG_FRAME_LENGTH"]


def test_shared_runs_keep_their_places(describe):
    shared = [(0x4000 + i, i) for i in range(10)]
    text = describe(c_table("a_640x480", (0x5000, 1), *shared, (0x5001, 1)) +
                    c_table("b_320x240", (0x5000, 2), (0x5002, 2), *shared))
    steps = [line.strip() for line in text.splitlines() if line.strip().startswith(("0x5", "use"))]
    assert steps == ["0x5000 0x01", "use common1", "0x5001 0x01",
                     "0x5000 0x02", "0x5002 0x02", "use common1"]
    assert text.count("0x4009 0x09") == 1


def test_what_is_missing_is_named(describe, camsensorctl, tmp_path):
    text = describe((SAMPLES / "script.sh").read_text())
    assert "# TODO size: " in text and "# TODO stream_on" in text
    result = camsensorctl("check", tmp_path / "x.conf", check=False)
    assert "\t\t# TODO size = [WIDTH, HEIGHT];\n" in text
    assert result.returncode == 1
    assert "size" in result.stdout + result.stderr and "variable" not in result.stderr


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.expected")), ids=lambda path: path.stem)
def test_with_a_size_every_sample_passes_check(describe, camsensorctl, tmp_path, sample):
    text = sample.with_suffix("").read_text()
    describe(text, "--table", "main" if "main" in text else "1", "--size", "640x480")
    camsensorctl("check", tmp_path / "x.conf")


def test_a_tegra_tree_completes_the_table_of_its_size(describe, camsensorctl, tmp_path):
    text = describe(X100.read_text(), "--table", "1,2", SAMPLES / "modes.dtsi")
    camsensorctl("check", tmp_path / "x.conf")
    for part in ('compatible = "acme,x100"', "SGRBG12_1X12", "pixel_rate = 80000000",
                 "clock_hz = [24000000]; lanes = [2]", "0x3809 0x00"):
        assert part in text


def test_a_capture_gives_a_mode_for_each_start(describe, camsensorctl, tmp_path):
    def start(width):
        return ["01-00-00", f"03-4c-{width}-00-01-e0", "03-40-02-00-08-00", "02-02-01-00",
                "01-00-01", "02-02-01-11", "01-00-00"]

    messages = ["01-00-01", "01-00-00", "30-00-07"] + start("02") + start("04") + start("02")
    text = describe("".join(
        f"a-1 [0] . {i / 1e4 + (i > 2) * 0.005:.6f}: i2c_write: i2c-1 #0 a=010 f=0000 "
        f"l={m.count('-') + 1} [{m}]\n" for i, m in enumerate(messages)))
    camsensorctl("check", tmp_path / "x.conf")
    assert text.count("size = [") == 2 and "size = [1024, 480]" in text
    assert "lp11_on" in text and "delay 6ms" in text
    assert "0x01 0x11" not in text and "3 writes that changed them while streaming" in text


def test_a_vendors_text_stays_text(describe, camsensorctl, tmp_path):
    text = describe('@@ "; x = 1; \\\n6c 3000 01 ; \\"; init = "0x100 1 \x1b[2J\\', "--size=64x64")
    camsensorctl("check", tmp_path / "x.conf")
    assert "\x1b" not in text and "\ninit" not in text


def test_an_edited_description_is_not_overwritten(camsensorctl, tmp_path):
    (tmp_path / "x.conf").write_text("mine")
    result = camsensorctl("import", "-o", tmp_path / "x.conf", X100, check=False)
    assert result.returncode == 1 and (tmp_path / "x.conf").read_text() == "mine"


def test_comments_in_a_legacy_code_page(camsensorctl, tmp_path):
    (tmp_path / "a").write_bytes("6c 0103 01 ; \u590d\u4f4d\r\n".encode("gbk"))
    assert "# \u590d\u4f4d\n" in camsensorctl("import", "--encoding", "GBK", tmp_path / "a").stdout
    result = camsensorctl("import", "--encoding", "ASCII", tmp_path / "a", check=False)
    assert "byte 14 is not ASCII" in result.stderr


def test_json(camsensorctl):
    result = json.loads(camsensorctl("--json", "import", SAMPLES / "ftrace.txt").stdout)
    assert "0x0160 0x06 0xe3" in result["description"] and result["todo"]
    remarks = [(r["line"], r["error"], r["assumption"]) for r in result["remarks"]]
    assert (7, False, False) in remarks and (0, False, True) in remarks
    tables = json.loads(camsensorctl("--json", "import", "--tables", X100).stdout)["tables"]
    assert [(t["name"], t["writes"]) for t in tables] == [("1280x800 60fps", 21),
                                                          ("640x400 120fps", 21)]
