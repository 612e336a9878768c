#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Write the tables of docs/sensors.md from the descriptions, as `camsensorctl models` sees them."""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parent.parent
START = "<!-- From here to the next such comment, scripts/sensor-tables.py writes this page. -->\n"
END = "<!-- End of the tables. -->\n"
BUSES = {"csi2-dphy": "D-PHY", "csi2-cphy": "C-PHY", "parallel": "parallel", "bt656": "BT.656"}

Model = dict[str, Any]


def escape(text: str) -> str:
    return re.sub(r"([\\|*<\[`])", r"\\\1", text)


def bus(model: Model) -> str:
    text = ", ".join(BUSES[name] for name in model["bus_types"])
    lanes = " or ".join(str(count) for count in sorted(model["lanes"]))
    return text + ("; 1 lane" if lanes == "1" else f"; {lanes} lanes" if lanes else "")


def formats(model: Model) -> str:
    """Such as "Bayer 10, 8; YUV"."""
    depths: dict[str, dict[str, None]] = {}
    for code in model["formats"]:
        if raw := re.match(r"(S[RGB]{4}|Y)(\d+)", code):
            depths.setdefault("grey" if raw[1] == "Y" else "Bayer", {})[raw[2]] = None
        else:
            depths["JPEG" if "JPEG" in code else "YUV" if "V" in code else "RGB"] = {}
    return "; ".join(f"{kind} {', '.join(bits)}".strip() for kind, bits in depths.items())


def sizes(model: Model) -> str:
    listed = sorted(model["sizes"], key=lambda size: [-int(side) for side in size.split("x")])
    if model["any_size"]:
        return "any crop"
    if len(listed) > 3:
        return f"{len(listed)}, from {listed[0]} to {listed[-1]}"
    return ", ".join(listed)


def remarks(model: Model) -> str:
    origin = model["origin"]
    lacks = f"Lacks {'; '.join(origin['lacks'])}." if origin["lacks"] else ""
    return f"{lacks} {origin['note']}".strip()


COLUMNS = {
    "What it is": lambda model: model["summary"],
    "Clock (MHz)": lambda model: ", ".join(model["clocks_mhz"]) or "any",
    "Bus": bus,
    "Formats": formats,
    "Sizes": sizes,
    "Follows": lambda model: model["origin"]["driver"].replace(" drivers/media/i2c/", ", "),
    "Verified": lambda model: model["origin"]["verified"],
    "Remarks": remarks,
}


def table(heading: str, models: list[Model], *columns: str) -> str:
    rows = [["Description", *columns]]
    rows += [[f"`{model['name']}`", *(escape(COLUMNS[column](model)) for column in columns)]
             for model in models]
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    return f"\n## {heading}\n\n{lines[0]}{'|---' * len(rows[0])}|\n{''.join(lines[1:])}"


def tables(camsensorctl: Path) -> str:
    files = sorted((TOP / "conf.d/sensors").glob("*.conf"))
    output = subprocess.check_output([camsensorctl, "--json", "--data-dir", TOP / "conf.d",
                                      "models", *files])
    models = [model | {"name": Path(model["file"]).stem} for model in json.loads(output)["models"]]
    sensors = [model for model in models if model["kind"] == "sensor"]
    others = [model for model in models if model["kind"] != "sensor"]
    return (table("Sensors", sensors, "What it is", "Clock (MHz)", "Bus", "Formats", "Sizes") +
            table("Where their values come from", sensors, "Follows", "Verified", "Remarks") +
            table("Lenses and flashes", others, "What it is", "Follows", "Verified", "Remarks"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build directory")
    parser.add_argument("--check", action="store_true", help="only fail if the tables are stale")
    arguments = parser.parse_args()

    page = TOP / "docs/sensors.md"
    old = page.read_text()
    made = tables(arguments.build / "tools/camsensorctl")
    new = f"{old[:old.index(START)]}{START}{made}\n{old[old.index(END):]}"
    if not arguments.check:
        page.write_text(new)
    elif new != old:
        sys.exit(f"docs/sensors.md is stale: run scripts/sensor-tables.py {arguments.build}")


if __name__ == "__main__":
    main()
