# SPDX-License-Identifier: GPL-2.0-only
"""Our PLL calculator beside Linux's ccs-pll.c, compiled here from Debian's kernel source."""
import collections
import pathlib
import subprocess

ROOT = pathlib.Path(__file__).resolve().parents[2]
HERE = ROOT / "tests/integration/pll"
SENSORS = 100_000

Row = collections.namedtuple("Row", "seed tree ours linux our_pix_div linux_pix_div message")


def build(directory):
    source = subprocess.run([ROOT / "scripts/kernel", "6.12", "source"], check=True,
                            stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1]
    drivers = pathlib.Path(source) / "source/drivers/media/i2c"
    (directory / "linux").mkdir()
    for header in ("bits", "device", "gcd", "lcm", "module"):
        (directory / f"linux/{header}.h").touch()

    cc = ["cc", "-O1", "-I", directory]
    subprocess.run(cc + ["-include", HERE / "kernel-shim.h", "-c", drivers / "ccs-pll.c"],
                   cwd=directory, check=True)
    includes = [f"-I{drivers}", *(f"-I{ROOT / path}" for path in ("lib", "include", "tests/unit"))]
    ours = [HERE / "compare.c", ROOT / "lib/engine/pll.c", ROOT / "lib/description/types.c"]
    # Of types.c it needs only the clock nodes' names.
    subprocess.run(cc + ["-D_GNU_SOURCE", "-ffunction-sections", "-Wl,--gc-sections", *includes,
                         *ours, "ccs-pll.o", "-o", "compare"], cwd=directory, check=True)
    return directory / "compare"


def test_we_solve_whatever_linux_solves(tmp_path):
    output = subprocess.check_output([build(tmp_path), str(SENSORS)], text=True)
    rows = [Row(*line.split("\t")) for line in output.splitlines()]
    assert len(rows) == SENSORS
    assert [row for row in rows if row.ours not in ("valid", "none")] == []

    # Linux also returns dividers that break a limit. Those are no solutions.
    solved = [row for row in rows if row.linux == "valid"]
    assert [row for row in solved if row.ours != "valid"] == []
    assert [row for row in solved if row.our_pix_div != row.linux_pix_div] == []

    trees = collections.Counter(row.tree for row in solved)
    assert len(solved) > 10_000 and len(trees) == 4 and min(trees.values()) > 100
