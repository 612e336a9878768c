# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl import on C: it takes what a driver's code shows, and says what it guesses."""

import json
import re

import pytest

from harness import TOP

SAMPLES = TOP / "tests/import-samples"


@pytest.fixture
def importer(camsensorctl, tmp_path):
    """Import a sample by its name, or else the text that is given."""
    def run(source, *options, check=True):
        path = SAMPLES / source if re.fullmatch(r"[\w.-]+", source) else tmp_path / "input.c"
        if path.parent == tmp_path:
            path.write_text(source)
        return camsensorctl("import", *options, path, check=check)
    return run


@pytest.fixture
def steps(importer):
    def run(source, table, *options):
        return "|".join(importer(source, "--list", "--table", table, *options).stdout.splitlines())
    return run


def assumptions(result):
    return "\n".join(re.findall(r": assumption: (.*)", result.stderr))


def figures(description, key):
    return re.findall(rf"^\t\t{key} = (.*);", description, re.MULTILINE)


def test_a_mode_is_all_that_the_driver_writes_to_start_it(steps):
    assert steps("driver-v4l2.c", "modes[1]") == (
        "0x3001 01|delay 12000|0x0306 00 32|0x3200 20 03|0x3100 07|0x3a01 03|"
        "0x3500 10 mask 30|0x3e00 01")


def test_options_pick_among_the_boards_that_a_driver_serves(steps, importer):
    said = assumptions(importer("driver-v4l2.c"))
    assert re.search(r"a clock of 24000000 Hz.*\(--clock\)", said)
    assert re.search(r"4 lanes.*\(--lanes\)", said)
    assert "0x4040 that depends on bus_flags (--assume bus_flags=VALUE)" in said

    options = "--clock", "12MHz", "--lanes", "2", "--assume", "bus_flags=3"
    assert "0x0306 00 65|0x3200 20 03|0x3100 07|0x3a01 01|0x4040 01" in steps(
        "driver-v4l2.c", "modes[1]", *options)
    result = importer("driver-v4l2.c", *options)
    assert figures(result.stdout, "link_hz") == ["600000000", "303000000"]
    assert not assumptions(result)

    refused = importer("driver-v4l2.c", "--clock", "27MHz", check=False)
    assert refused.returncode == 1 and "no links for this board" in refused.stderr


def test_what_a_driver_states_is_in_the_description(importer):
    text = importer("driver-v4l2.c").stdout
    assert figures(text, "size") == ["[1600, 1200]", "[800, 600]"]
    assert figures(text, "frame_length") == ["1250", "625"]
    assert figures(text, "pixel_rate") == ["150000000", "75000000"]
    for part in ('model = "q1"', 'compatible = "acme,q1"', "expect 0x0016:16 == 0x0a51",
                 "enable vana; enable VDIG", "release xshutdown", '["SGRBG10_1X10"]',
                 'stream_on = "\n\t0x3e00 0x01', 'stream_off = "\n\t0x3e00 0x00',
                 "# all columns", "_flipped: nothing runs it"):
        assert part in text


def test_each_assumption_is_a_todo(importer):
    result = importer("driver-v4l2.c", "--json")
    answer = json.loads(result.stdout)
    said = [remark["text"] for remark in answer["remarks"] if remark["assumption"]]
    assert len(said) == 3
    for text in said:
        assert re.search(f"^# TODO assumed: line \\d+: {re.escape(text)}$", answer["description"],
                         re.MULTILINE)
        assert any(text in todo for todo in answer["todo"])


def test_a_global_table_goes_with_the_modes_that_are_picked_beside_it(steps, importer):
    assert steps("driver-revisions.c", "modes_2lane[0]") == "0x3018 32|delay 40|0x3800 01|0x0100 01"
    assert steps("driver-revisions.c", "modes_4lane[0]") == "0x3018 72|0x3800 02|0x0100 01"
    result = importer("driver-revisions.c")
    assert figures(result.stdout, "when") == ['"lanes == 2"', '"lanes == 4"']
    assert figures(result.stdout, "pixel_rate") == ["15000000", "50000000"]
    assert 'identify = "expect 0x300a:16 == 0x0a52"' in result.stdout


def test_a_condition_that_cannot_be_known_is_named(steps, importer):
    said = assumptions(importer("driver-revisions.c"))
    assert "is taken to be false (--assume has_otp=VALUE)" in said
    assert "(-D Q2_HAS_PATCH_REGS=1)" in said
    assert "0x3800 02|0x6000 12 34|0x0100 01" in steps("driver-revisions.c", "modes_4lane[0]",
                                                       "--assume", "has_otp=1")


def test_it_asks_which_revision(steps, importer):
    result = importer("driver-revisions.c", "-DQ2_HAS_PATCH_REGS", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert "--assume q2_patch_regs=NAME from: q2_patch_r1 q2_patch_r2" in result.stderr
    options = "-D", "Q2_HAS_PATCH_REGS", "--assume=q2_patch_regs=q2_patch_r2"
    assert "0x3018 72|0x5000 a2|" in steps("driver-revisions.c", "modes_4lane[0]", *options)


def test_widths_come_from_the_message_and_not_from_the_struct(steps, importer):
    assert steps("driver-alternatives.c", "sensor_win_sizes[0]") == (
        "0x12 40|delay 5000|0x0e 11|0x12 00")
    assert steps("driver-alternatives.c", "sensor_win_sizes[1]") == (
        "0x12 40|0x0e 13|0x0f 01|0x12 00")
    assert steps("driver-alternatives.c", "sensor_init_regs_slow") == "0x12 40|0x0e 13|0x0f 01"
    assert not assumptions(importer("driver-alternatives.c"))


def test_each_way_through_the_function_that_picks_is_a_mode(steps, importer):
    sequencer = "0x3086 00 10|0x3086 00 11|" + "".join(
        f"{0x3100 + 2 * i:#x} 00 {i + 1:02x}|" for i in range(6))
    assert steps("driver-calls.c", "q4_linear_720p60_init") == (
        f"0x3200 02 d0|delay 3000|{sequencer}0x3300 00 01")
    result = importer("driver-calls.c")
    assert figures(result.stdout, "size") == ["[1920, 1080]", "[1280, 720]"]
    assert "loop that depends on n_exposure_regs" in assumptions(result)


def test_scenarios_follow_the_common_writes(steps, importer):
    assert steps("driver-scenarios.c", "capture") == (
        "0x6028 00 40|0x6010 00 01|delay 2000|0x0900 00 11|0x0100 01")
    text = importer("driver-scenarios.c").stdout
    assert figures(text, "size") == ["[800, 600]", "[1600, 1200]"]
    assert figures(text, "pixel_rate") == ["48000000", "96000000"]


def test_a_struct_pairs_tables_where_there_is_no_code(steps, importer):
    text = ("struct reg_8 a[] = {{0x3000, 1}}, b[] = {{0x3000, 2}}, c[] = {{0x3001, 3}};\n"
            "struct mode modes[] = {{ .width = 64, .height = 48, .regs = c, .global_regs = b }};")
    assert steps(text, "modes[0]") == "0x3000 02|0x3001 03"
    assert "no code was found that starts a mode" in assumptions(importer(text))


def test_a_buffer_for_an_unknown_function_is_not_taken_for_a_register(importer):
    result = importer("#include <x.h>\nu8 patch[] = { 1, 2, 3 };\n"
                      "void x_init(void) { x_write(0x3000, 1); x_write_block(patch, 3, 0); }",
                      "--list")
    assert result.stdout == "0x3000 01\n"
    assert "left out: what x_write_block() writes here" in assumptions(result)


def test_each_column_of_a_table_is_a_mode(steps, importer):
    text = importer("driver-columns.c").stdout
    assert figures(text, "size") == ["[1920, 1080]", "[1280, 720]"]
    full = steps("driver-columns.c", "Q8_1080P_LINEAR_MODE")
    assert "0x3003 04|0x3100 10|0x3101 11|" in full and full.endswith("|0x3110 1f")
    small = steps("driver-columns.c", "Q8_720P_LINEAR_MODE")
    assert "0x3003 04|0x3100 20|0x3102 00|" in small and small.endswith("|0x3110 2f|0x3200 01")
    assert steps("driver-columns.c", "q8_init", "--assume", "mode=1") == small


def test_it_asks_for_the_column_if_that_of_the_addresses_is_among_the_others(importer):
    rows = "".join(f"{{ 1, {0x3000 + i:#x}, 2 }},\n" for i in range(20))
    text = (f"static const u16 g_CfgSeq[][3] = {{\n{rows}}};\nvoid x_init(void) {{\n"
            "for (int i = 0; i < 20; i++) x_write(g_CfgSeq[i][1], g_CfgSeq[i][state->column]); }")
    result = importer(text, check=False)
    assert result.returncode == 1 and "depend on column (--assume column=VALUE)" in result.stderr
    assert "0x3013 0x02" in importer(text, "--assume", "column=2").stdout


def test_a_list_of_resolutions_gives_each_function_its_output_size(importer):
    result = importer("driver-resolutions.c")
    assert figures(result.stdout, "size") == [
        "[2056, 1544]", "[1032, 776]", "[1032, 776]", "[1928, 1088]"]
    assert "--size" not in result.stderr


def test_a_function_that_is_listed_with_two_sizes_is_an_assumption(importer):
    text = (SAMPLES / "driver-resolutions.c").read_text()
    text = text.replace("= q6_init_fast_2lane", "= q6_init_full")
    assert "lists for q6_init_full, 1032x776 is taken (--size)" in assumptions(importer(text))


def test_named_frame_sizes_are_modes(steps, importer):
    result = importer("driver-frame-sizes.c")
    assert figures(result.stdout, "size") == ["[160, 120]", "[640, 480]"]
    assert "with the pixel format that these leave" in assumptions(result)
    reset = "0x12 80|0x11 01|0x13 e7|"
    assert steps("driver-frame-sizes.c", "FRAMESIZE_QQVGA") == reset + "0x29 28|0x2c 1e|0x40 22"
    assert steps("driver-frame-sizes.c", "FRAMESIZE_VGA") == reset + "0x29 a0|0x2c 78"


def test_the_kits_own_header_may_number_the_frame_sizes(steps, tmp_path):
    (tmp_path / "sensor.h").write_text(
        "typedef enum { FRAMESIZE_QQVGA, FRAMESIZE_QCIF, FRAMESIZE_VGA, FRAMESIZE_SVGA } "
        "framesize_t;\nextern const resolution_info_t resolution[];\n")
    assert steps("driver-frame-sizes.c", "FRAMESIZE_VGA", "-I", tmp_path).endswith(
        "|0x29 a0|0x2c 78")


def test_openmv_names_its_frame_sizes_in_its_own_way(steps):
    text = (SAMPLES / "driver-frame-sizes.c").read_text().replace("sensor_t", "omv_csi_t")
    text = text.replace("FRAMESIZE_", "OMV_CSI_FRAMESIZE_").replace("resolution", "csi->resolution")
    text = text.replace(".width", "[0]").replace(".height", "[1]")
    assert steps(text, "OMV_CSI_FRAMESIZE_VGA").endswith("|0x29 a0|0x2c 78")


def test_the_size_option_picks_the_frame_size_if_the_driver_sets_it(importer):
    result = importer("driver-frame-sizes.c", "--size", "800x600")
    assert figures(result.stdout, "size") == ["[800, 600]"] and "0x29 0xc8" in result.stdout
    for size in "1280x720", "176x144", "100x100":
        result = importer("driver-frame-sizes.c", "--size", size)
        assert f"set_framesize() was not seen to set {size}" in assumptions(result)
        assert "0x29" not in result.stdout


CALLS = "".join(f"x_write({0x3000 + i:#x}, {i});\n" for i in range(8))


@pytest.mark.parametrize("text, size, evidence", [
    ("void x_vga120_init(void) { CALLS }", "640x480", "a name"),
    ("void x_1296p30(void) { CALLS }\nvoid x_init(void) { x_1296p30(); }", "2304x1296", "a name"),
    ("#define X_WIDTH 2688\n#define X_HEIGHT 1520\nvoid x_init(void) { CALLS }", "2688x1520",
     "the constants for WIDTH and HEIGHT"),
    ('void x_init(void) { CALLS puts("960P ready"); }', "1280x960", "a message"),
    ("void x_init(void) {\n// raw, 1288x728\nCALLS }", "1288x728", "a comment"),
])
def test_a_size_on_weak_evidence_is_an_assumption(importer, text, size, evidence):
    result = importer("#include <x.h>\n" + text.replace("CALLS", CALLS))
    assert figures(result.stdout, "size") == [f"[{size.replace('x', ', ')}]"]
    assert f"is taken to give {size}, going by {evidence} (--size)" in assumptions(result)


@pytest.mark.parametrize("text", [
    "#define A_WIDTH 640\n#define B_WIDTH 800\n#define A_HEIGHT 480\nvoid x_init(void) { CALLS }",
    "void x_init(void) {\n// 1288x728, or 640x480\n// 640x480\nCALLS }",
])
def test_evidence_that_disagrees_gives_no_size(importer, text):
    assert "TODO size:" in importer("#include <x.h>\n" + text.replace("CALLS", CALLS)).stderr


def test_registers_win_over_weak_evidence_for_a_size(importer):
    result = importer("#include <x.h>\nvoid x_vga_init(void) {\n" + CALLS + "x_write(0x3808, 2); "
                      "x_write(0x3809, 0x88); x_write(0x380a, 1); x_write(0x380b, 0xe8); }")
    assert figures(result.stdout, "size") == ["[648, 488]"] and "--size" not in result.stderr


def test_a_family_that_would_give_an_absurd_size_is_dropped(importer):
    writes = "".join(f"x_write({0x3208 + i:#x}, 0xff);" for i in range(8))
    result = importer(f"#include <x.h>\nvoid x_720p_init(void) {{ {writes} }}")
    assert "not to be of the family smartsens, as x_720p_init would be 65535" in assumptions(result)
    assert figures(result.stdout, "size") == ["[1280, 720]"]


def test_a_mode_whose_table_only_waits_is_left_out(importer):
    text = (SAMPLES / "driver-alternatives.c").read_text()
    text = re.sub(r"(sensor_init_regs_slow\[\] = \{).*?\};",
                  r"\1 { SENSOR_REG_DELAY, 5 }, { SENSOR_REG_END, 0 } };", text, flags=re.DOTALL)
    result = importer(text)
    assert "sensor_win_sizes[1] is left out" in assumptions(result)
    assert len(figures(result.stdout, "size")) == 1


@pytest.mark.parametrize("link, is_doubted", [("249MHz", True), ("250MHz", False)])
def test_a_link_that_is_too_slow_for_its_mode_is_a_todo(importer, link, is_doubted):
    # Half of each line is 10-bit pixels, at 200 MHz: 1 Gbit/s, over two lanes and both edges.
    text = ("struct reg_8 a[] = {{0x3000, 1}};\nstruct mode modes[] = {{ .width = 640, "
            ".height = 480, .hts = 1280, .vts = 500, .pclk = 200000000, .regs = a }};")
    result = importer(text, "--lanes", "2", "--link-frequency", link)
    assert ("the link cannot carry modes_0" in result.stderr) == is_doubted


def test_a_model_of_which_no_letter_is_left_is_a_todo(importer):
    assert "TODO model:" in importer("no-size.c", "--model", "\uff51\uff11").stderr


def test_each_clock_has_a_link_with_the_lanes_of_its_modes(importer, camsensorctl, tmp_path):
    importer("struct reg_8 a[] = {{0x3000, 1}}, b[] = {{0x3000, 2}};\nstruct mode modes[] = {\n"
             "{ .width = 64, .height = 48, .regs = a, .mclk = 24000000, .lanes = 2 },\n"
             "{ .width = 96, .height = 64, .regs = b, .mclk = 27000000, .lanes = 4 }};",
             "-o", tmp_path / "x.conf")
    assert re.findall(r"clock_hz = \[(.*?)\]; lanes = \[(.*?)\]", (tmp_path / "x.conf").read_text()
                      ) == [("24000000", "2"), ("27000000", "4")]
    camsensorctl("check", tmp_path / "x.conf")


def test_alternative_common_tables_are_not_all_run(importer):
    result = importer("alt-init.c", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert "choose with --common or --table" in result.stderr

    text = importer("alt-init.c", "--common", "q20_global_regs_2lane").stdout
    used, unused = text.split("\ntables = ")
    assert "0x3018 0x32" in used and "0x3018 0x72" not in used and "0x3018 0x72" in unused


def test_the_loop_gives_the_unit_of_a_delay(importer):
    result = importer("delay-unit.c", "--list")
    assert result.stdout == "0x0103 01\ndelay 32\n0x3106 15\n"
    assert "milliseconds" not in result.stderr


@pytest.mark.parametrize("sample, option, value, listing", [
    ("bare-delay.c", "--delay-marker", "none", "0x3000 01\n0xffff 14\n"),
    ("bare-delay.c", "--delay-unit", "us", "0x3000 01\ndelay 20\n"),
    ("byte-triples.c", "--end-marker", "none", "0x301b f0\n0x0000 00\n"),
    ("narrow-address.c", "--address-bits", "16", "0x0012 41\n"),
    ("call-list.c", "--value-bits", "16", "0x3000 00 01\n"),
    ("ov-board-first.txt", "--address", "0x64", "0x02 e1\n0x11 40\n"),
])
def test_a_guess_names_the_option_that_overrides_it(importer, sample, option, value, listing):
    assert f"({option}" in assumptions(importer(sample, "--list"))
    result = importer(sample, "--list", option, value)
    assert listing in result.stdout and f"({option}" not in assumptions(result)


def test_flat_pairs_are_tables(steps):
    assert steps("flat-pairs.c", "2") == "0x0112 0a|0x0340 09|0x0341 2e"


def test_a_flip_table_is_no_mode(importer):
    text = importer("flip-table-as-mode.c").stdout
    assert figures(text, "size") == ["[640, 480]"]
    assert re.search(r"# TODO tables.table1_mode_640x480_vflip\w*: nothing runs it", text)


def test_tables_in_headers_are_read(importer, tmp_path):
    assert re.findall(r"q60\w+", importer("included-tables.h", "--tables").stdout) == [
        "q60_reset_regs", "q60_1280x720_regs"]

    text = '#include "q_settings.h"\nstruct reg_8 a[] = {{0x100, 1}};'
    assert "q_settings.h is not there" in assumptions(importer(text, "--tables"))
    (tmp_path / "far").mkdir()
    (tmp_path / "far/q_settings.h").write_text("\nstruct reg_8 b[] = {{0x100, X}};")
    result = importer(text, "--list", "--table", "b", "-I", tmp_path / "far", check=False)
    assert "far/q_settings.h:2: X is not defined" in result.stderr


def test_an_undefined_condition_is_named_and_can_be_defined(importer):
    result = importer("unknown-condition.c", "--list", check=False)
    assert result.returncode == 1 and "CAM_Q70_ENABLE is undefined" in result.stderr
    assert importer("unknown-condition.c", "--list", "-D", "CAM_Q70_ENABLE=1").stdout == (
        "0x12 06\n0x2a 31\n")


def test_a_register_with_sleep_in_its_name_is_no_delay(importer):
    result = importer("name-like-marker.h", "--list", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert ":3: Q31_REG_SLEEP_MODE is not defined in this file" in result.stderr


def test_an_i2cdump_is_refused(importer):
    result = importer("i2cdump.txt", check=False)
    assert result.returncode == 1 and "values and not the order of writes" in result.stderr


def test_a_size_is_taken_from_a_name(importer, camsensorctl, tmp_path):
    importer("no-size.c", "-o", tmp_path / "x.conf")
    assert figures((tmp_path / "x.conf").read_text(), "size") == ["[1920, 1080]"]
    camsensorctl("check", tmp_path / "x.conf")


@pytest.mark.parametrize("options", [(), ("--family", "sony-starvis")])
def test_a_family_that_contradicts_the_tables_is_not_used(importer, options):
    result = importer("wrong-family.c", *options)
    assert not re.search("64563|0x3014|0x3020|0x3002", result.stdout)
    if options:
        assert "not to be of the family sony-starvis" in assumptions(result)
        assert "0x0100 0x01" in result.stdout
    else:
        assert 'mode_select = "0x0100:8"' in result.stdout
        assert figures(result.stdout, "frame_length") == ["600"]


def test_a_family_whose_controls_would_change_a_register_is_dropped(importer):
    # The family's flips would clear bit 2 of 0x0101. Only running the description shows that.
    writes = {0x34c: 2, 0x34d: 0, 0x34e: 1, 0x34f: 0, 0x101: 4}
    result = importer("struct reg_8 t[] = {%s};" % "".join(
        f"{{{address:#x}, {value}}}," for address, value in writes.items()))
    assert "would leave 0x00 in register 0x101, and not 0x04" in assumptions(result)
    assert "fields" not in result.stdout.split("\nversion")[1]


WRITER = "int wr(u16 reg, u8 val) { return i2c_smbus_write_byte_data(c, reg, val); }\n"


@pytest.mark.parametrize("code, listing", [
    ("for (u8 i = 250; i; i += 3) wr(1, i);", "0x01 fa|0x01 fd"),
    ("int n = 2; while (n--) wr(1, n);", "0x01 01|0x01 00"),
    ("int n = 0; wr(1, n++); wr(1, n++); wr(1, ++n);", "0x01 00|0x01 01|0x01 03"),
    ("do { wr(1, 1); } while (0); goto out; wr(1, 2); out: wr(1, 3);", "0x01 01|0x01 03"),
    ("switch (2) { case 1: wr(1, 1); case 2: wr(1, 2); case 3: wr(1, 3); break; default: "
     "wr(1, 4); }", "0x01 02|0x01 03"),
    ("wr(1, 1); while (!(i2c_smbus_read_byte_data(c, 2) & 1)) ; wr(1, 2);", "0x01 01|0x01 02"),
    ("int v = 1; if (unknown) v = 2; wr(1, v); wr(2, 0);", "0x02 00"),
    ("u8 t[] = { 4, 5, 6 }; for (u8 *p = &t[1]; p < t + 3; p++) wr(1, *p);", "0x01 05|0x01 06"),
    ("wr(1, 3 / (float)2 * 10); wr(2, 0);", "0x02 00"),
    ("int v = 1; { int v = 2; wr(1, v); } wr(1, v);", "0x01 02|0x01 01"),
])
def test_code_is_followed_as_c_means_it(steps, code, listing):
    assert steps(f"#include <x.h>\n{WRITER}void x_init(void) {{ wr(0, 0); {code} }}",
                 "x_init") == "0x00 00|" + listing


def many_tables(n_tables, n_entries):
    rows = "".join(f"{{{0x4000 + i:#06x}, {i & 255:#04x}}},\n" for i in range(n_entries))
    return "".join(f"static const struct reg_8 m{m}[] = {{\n{rows}}};\n" for m in range(n_tables))


def test_steps_under_the_stated_limit_are_taken(importer):
    assert importer(many_tables(40, 6000), "--tables").stdout.count(" 6000 ") == 40


def test_what_macros_can_do(steps):
    text = ("#define REG(name) Q_##name\n#define Q_GAIN 0x3500\n#define ROW(...) { __VA_ARGS__ }\n"
            "#define ENTRY ROW\nstruct reg_8 t[] = { ENTRY(REG(GAIN), VALUE) };")
    assert steps(text, "t", "-DVALUE=2+3") == "0x3500 05"


def test_a_long_table_is_followed_with_what_the_code_changes_in_it(steps):
    text = many_tables(1, 3000).replace("const ", "") + (
        "void x_init(void) { m0[5].val = 0xee;\n"
        "for (int i = 0; i < ARRAY_SIZE(m0); i++) x_write(m0[i].addr, m0[i].val);\n"
        "x_write(1, m0[5].val); x_write(2, m0[6].val); }")
    assert steps(text, "x_init").split("|") == [
        f"{0x4000 + i:#06x} {0xee if i == 5 else i & 255:02x}" for i in range(3000)
    ] + ["0x0001 ee", "0x0002 06"]


@pytest.mark.parametrize("text, limit", [
    (many_tables(4097, 1), "4096 tables"),
    ("@@ a\n" + ("6c 3000" + " 00" * 250 + "\n") * 4001, "1000000 steps"),
    ("".join(f"#define M{i} M{i + 1}\n" for i in range(70)) + "int a[] = { M0 };", "64 macros"),
    ("#include <x.h>\nvoid x_init(void) { for (;;) { x_write(0x3000, 1); "
     "for (int i = 0; i < 4000; i++) ; } }", "2000 operations"),
], ids=["tables", "steps", "macros", "operations"])
def test_the_limit_that_is_named_is_the_one_that_was_hit(importer, text, limit):
    assert f"past the limit of {limit}" in importer(text, "--tables", check=False).stderr
