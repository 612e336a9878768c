# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl import --list: each format gives its steps, or names the line that it cannot."""

import pytest

from harness import TOP

SAMPLES = sorted(path.with_suffix("") for path in (TOP / "tests/import-samples").glob("*.expected"))
SPELLINGS = [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
             ("utf-32", "\n"), ("cp1252", "\r")]
TRACE = "cam-1 [000] ..... 1.0: "


@pytest.fixture
def listing(camsensorctl, tmp_path):
    def run(text, *options, check=True):
        (tmp_path / "input").write_bytes(text if isinstance(text, bytes) else text.encode())
        return camsensorctl("import", "--list", *options, "input", cwd=tmp_path, check=check)
    return run


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_sample_gives_its_listing_however_it_is_saved(listing, sample):
    expected = sample.with_name(sample.name + ".expected").read_text()
    text = sample.read_text(encoding="utf-8-sig")
    assert listing(sample.read_bytes()).stdout == expected
    for encoding, line_end in SPELLINGS:
        data = text.rstrip("\n").replace("\n", line_end).encode(encoding)
        assert listing(data).stdout == expected, encoding


# A name, the input, its listing with "|" between the steps, and what must be remarked on.
GOOD = [
    ("c widths from the struct",
     "struct r { u8 reg; u16 data; };\nstruct r t[] = { { 3, 1 }, { .data = 2, .reg = 4 } };",
     "0x03 00 01|0x04 00 02", "assumption: values of a 16-bit type"),
    ("c typedef with mask and delay",
     "typedef struct { u16 reg_addr; u8 val, mask; u32 delay_ms; } r;\n"
     "const r t[] = { {0x3008, 0x42, 0, 5}, {0x3820, 0xff, 0x06, 0} };",
     "0x3008 42|delay 5000|0x3820 06 mask 06", ""),
    ("c macros and expressions",
     "#define HI(v) ((v) >> 8)\n#define PAIR(r, v) {r, HI(v)}, {r + 1, (u8)(v)}\n"
     "enum { A = 0x3808, B = A + 2, C };\nstatic const u16 W = 2 + 3 * 426;\n"
     "struct reg_8 t[] = { PAIR(A, W), {C, ~BIT(0)}, {B, W > 5 ? 010 : 1}, {B, 0b11 | 4U} };",
     "0x3808 05|0x3809 00|0x380b fe|0x380a 08|0x380a 07", ""),
    ("c conditions",
     "#define LANES 4\nstruct reg_8 t[] = {\n#if LANES == 2\n{0x114, 1},\n#elif defined(LANES)\n"
     "{0x114, 3},\n#else\n{0x114, 0},\n#endif\n};", "0x0114 03", "input:3: note: left out"),
    ("c a macro holds until it is redefined",
     "#define V 1\nstruct reg_8 main[] = {{0x100, V}};\n#undef V\n#define V 2\n"
     "struct reg_8 other[] = {{0x100, V}};", "0x0100 01", "one of 2 tables"),
    ("c registers that sound like markers",
     "#define CROP_END 0x3804\n#define FRAME_DELAY 0x484e\n#define REG_NULL 0xffff\n"
     "#define REG_DELAY 0xfffe\nstruct x t[] = {{CROP_END, 1}, {FRAME_DELAY, 2}, {REG_DELAY, 3},\n"
     "{REG_NULL, 0},\n{0x100, 1}};", "0x3804 01|0x484e 02|delay 3000", "input:7: note: left out"),
    ("c a macro with no semicolon",
     "EXPORT name(x)\nstruct r { u8 val; u16 addr; };\nstruct r t[] = {{1, 0x100}};",
     "0x0100 01", ""),
    ("c a bare end marker", "u8 t[][2] = {{0xff, 1}, {0x12, 0x80}, {0xff, 0xff}};",
     "0xff 01|0x12 80", "end marker"),
    ("c a flat list", "u16 init_regs[] = {\n0x3000, 0x1234,\n0x3002, 1,\n};",
     "0x3000 12 34|0x3002 00 01", "taken as 16 bits"),
    ("c a pasted fragment", "{0x0100,\u00a00x00}, // 5 \u00b5s\n{0x0103, 0x01},",
     "0x0100 00|0x0103 01", ""),
    ("devware bursts, fields and polls",
     "[a]\nREG_BURST= 0x3000, 0x0001, 0x0203\nBITFIELD= 0x3040, 0xC000, 2\nSTATE= Gain, 1\n"
     "POLL_REG= 0x0080, 0x8000, !=0, DELAY=10, TIMEOUT=100\nREG= 0xC800, 0x00010002",
     "0x3000 00 01|0x3002 02 03|0x3040 80 00 mask c0 00|"
     "poll 0x0080 00 00 mask 80 00 timeout 1000000|0xc800 00 01 00 02", "input:4: note"),
    ("omnivision masks, tool commands and other devices",
     "@@ a\n102 80 1\n42 12 80\nsl 5 5\n42 11 01 3f\n18 02 01",
     "0x12 80|delay 5000|0x11 01 mask 3f", "input:6: note: left out: a write to another device"),
    ("csv quotes, bits and delays",
     'Register Address,Bits,Value,Remarks\n0x3000,[7:0],0x01,"a, ""b""\nc"\nwait 1.5ms,,,\n'
     "0x3009,[5:4],2,", "0x3000 01|delay 1500|0x3009 20 mask 30", ""),
    ("csv bare hex", "addr\tvalue\n3000\t10\n30AB\t20", "0x3000 10|0x30ab 20", ""),
    ("csv no header", "0x3000,0x01,standby\n0x3001,0x02,", "0x3000 01|0x3001 02", ""),
    ("script i2cset",
     'D="i2cset -y 1 0x21"\n$D 0x12 0x80 && usleep 50\n$D 0x03 0x1234 w; echo done\n'
     "i2cset -y -m 0x0f 1 0x21 0x11 0xf1\n$D 0x20 1 2 \\\n 3 i > /dev/null",
     "0x12 80|delay 50|0x03 34 12|0x11 01 mask 0f|0x20 01 02 03", "input:3: note"),
    ("script suffixes", "i2ctransfer 1 w5@0x10 0x30 0 7+ w3 0x30 010 9",
     "0x3000 07 08 09|0x3008 09", "taking 16 bits"),
    ("ftrace buses interleave",
     f"{TRACE}i2c_write: i2c-1 #0 a=010 f=0000 l=3 [30-00-01]\n"
     f"{TRACE}i2c_write: i2c-2 #0 a=050 f=0000 l=3 [00-00-01]\n"
     f"{TRACE}i2c_result: i2c-2 n=1 ret=-6\n{TRACE}i2c_result: i2c-1 n=1 ret=1",
     "0x3000 01", "1 messages for 0x50 on bus 2"),
    ("ftrace smbus counts once",
     f"{TRACE}smbus_write: i2c-1 a=021 f=0000 c=12 BYTE_DATA l=1 [80]\n"
     f"{TRACE}i2c_write: i2c-1 #0 a=021 f=0000 l=2 [12-80]\n{TRACE}i2c_result: i2c-1 n=1 ret=1\n"
     f"{TRACE}smbus_result: i2c-1 a=021 f=0000 c=12 BYTE_DATA wr res=0\n"
     f"{TRACE}smbus_write: i2c-1 a=021 f=0000 c=11 BYTE_DATA l=1 [01]\n"
     f"{TRACE}smbus_result: i2c-1 a=021 f=0000 c=11 BYTE_DATA wr res=0", "0x12 80|0x11 01", ""),
]


@pytest.mark.parametrize("text, steps, remark", [c[1:] for c in GOOD], ids=[c[0] for c in GOOD])
def test_forms(listing, text, steps, remark):
    result = listing(text)
    assert result.stdout.splitlines() == steps.split("|")
    assert remark in result.stderr if remark else not result.stderr


ARDUCAM = "[camera parameter]\nI2C_MODE = 2\n[register parameter]\n"
BAD = [
    ("struct reg_8 t[] = {\n{0x100, 0x100}};", "2: 0x100 does not fit the 8 bits"),
    ("struct x t[] = {{0x101, 1},\n{0x102, 0x100}};", "2: 0x100 does not fit"),
    ("struct reg_8 t[] = {\n{0x100, GAIN}};", "2: GAIN is not defined"),
    ("struct reg_8 t[] = {\n{0x100, 1 / 0}};", "2: a division by zero"),
    ("struct reg_8 t[] = {\n{0x100, 1}\n{0x101, 1}};", "2: expected { ADDRESS, VALUE } and"),
    ("struct reg_8 t[] = {\n{0x100, 1},", "1: the braces of t never close"),
    ("struct reg_8 t[] = {{0x100, 1}};\n/* x", "2: this comment never ends"),
    ("struct reg_8 t[] = {{0x100, " + "(" * 999 + "1" + ")" * 999 + "}};", "1: the expression"),
    ("struct reg_8 a[] = {{0x100, 1}}; see page-3\nu16 b[][2] = {{0x100, 2}};",
     "1: stray text keeps the next array"),
    (ARDUCAM + "REG = 0x3000, 0x1O", "4: expected REG = ADDRESS, VALUE"),
    (ARDUCAM + "REG 0x3000, 1", "4: expected KEY = VALUE"),
    ("[a]\nREG= 0x3000, 1\nLOAD= a", "3: [a] loads itself"),
    ("[a]\nFIELD_WR= RESET_REGISTER, STREAM, 1", "2: FIELD_WR needs DevWare's register database"),
    ("[a]\nBITFIELD= 0x301A, 0x0004, 4", "2: 4 does not fit the mask"),
    ("@@ a\n6c 3000", "2: expected DEVICE REGISTER VALUE"),
    ("Address,Value\n0x3000,10", "2: 10 may be hex or decimal"),
    ("Address,Value\n3.00E+00,0x10", '2: "3.00E+00" is not a number'),
    ("i2ctransfer -y 1 w3@0x10 1 2", "1: expected byte 3 of 3"),
    ("i2ctransfer -y 1 w3@0x10 1 2 3\nfor i in 1 2; do :; done", '2: cannot follow "for"'),
    (f"{TRACE}i2c_write: i2c-1 #0 a=010 f=0000 l=70 [30-00]", "1: the bytes are not all there"),
    ("# tracer: nop\n# entries-in-buffer/entries-written: 5/9", "2: the trace lost events"),
    ("Time [s],Packet ID,Address,Data,ACK/NAK\n0,0,0x10,0x30,ACK", '1: the column "read/write"'),
    ("Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n0,0,0x10,0x30,,ACK", "2: this is marked"),
    ("Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n0,0,0x10,0x30,Write,ACK\n"
     "0.00002,0,0x10,0,Write,ACK\nn/a,0,0x10,1,Write,ACK", "4: there is no time"),
    ("Dear customer", " no register table in a known format"),
]


@pytest.mark.parametrize("text, message", BAD, ids=[message for _, message in BAD])
def test_a_bad_line_is_named_and_nothing_is_printed(listing, text, message):
    result = listing(text, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"input:{message}" in result.stderr


def test_options_answer_what_a_file_leaves_open(listing):
    assert listing("Address,Value\n0x3000,10", "--radix", "10").stdout == "0x3000 0a\n"
    assert listing("Address,Value\n0x30,1", "--address-bits", "16",
                   "--value-bits", "16").stdout == "0x0030 00 01\n"
    assert listing("i2cset 1 0x21 1 2\ni2cset 1 12 3 4", "--address", "0x0c").stdout == "0x03 04\n"

    result = listing(ARDUCAM + "REG = x\nREG = 0x100, 1", "--keep-going")
    assert result.stdout == "0x0100 01\n" and "input:4: expected" in result.stderr


def test_a_broken_table_spoils_no_other(listing):
    text = "struct reg_8 good[] = {{0x100, 1}};\nstruct reg_8 bad[] = {{0x100, X}};"
    assert listing(text, "--table", "good").stdout == "0x0100 01\n"
    assert "did you mean 'good'" in listing(text, "--table", "god", check=False).stderr
    assert "there are 2 tables" in listing(text, check=False).stderr


def test_an_arducam_variant_has_the_common_sections_in_their_places(listing):
    text = ARDUCAM + ("REG = 1, 1\n[register parameter][dev3][inf2]\nREG = 2, 2\n"
                      "[register parameter][dev3][inf3]\nREG = 2, 3\n"
                      "[register parameter]\nREG = 3, 4")
    assert listing(text, "--table", "dev3-inf3").stdout == "0x0001 01\n0x0002 03\n0x0003 04\n"


def test_a_header_beside_the_file_is_read(listing, tmp_path):
    (tmp_path / "regs.h").write_text('#include "regs.h"\n#define MODE 0x100')
    assert listing('#include "regs.h"\nstruct reg_8 t[] = {{MODE, 1}};').stdout == "0x0100 01\n"


def test_a_script_is_never_run(listing, tmp_path):
    result = listing("i2cset 1 0x21 1 $(touch ran)\ntouch ran", check=False)
    assert result.returncode == 1 and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("text", [
    "".join(f"[s{i}]\n" + f"LOAD= s{i + 1}\n" * 10 for i in range(12)) + "[s12]\nREG= 1, 1",
    "".join(f"#define M{i} " + f"M{i + 1} " * 10 + "\n" for i in range(12)) +
    "#define M12\nstruct reg_8 t[] = { M0 };",
], ids=["presets", "macros"])
def test_a_small_file_cannot_grow_without_end(listing, text):
    assert "past the limit" in listing(text, check=False).stderr
