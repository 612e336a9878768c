# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's output."""


class Report:
    """Markdown tables."""

    def table(self, title, *columns):
        print(f"\n## {title}\n")
        self.row(*columns)
        print("|---" * len(columns) + "|")

    def row(self, *cells):
        def spell(cell):
            if isinstance(cell, str):
                return cell
            if isinstance(cell, float) and cell < 0.1:
                return f"{cell:.3f}"
            return f"{cell:.2f}" if isinstance(cell, float) and cell < 20 else f"{cell:,.0f}"

        print("| " + " | ".join(map(spell, cells)) + " |")
