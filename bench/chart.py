"""Draws the ratios in arc-bench's TSV output as an SVG bar chart. Usage: chart.py TSV SVG"""

import csv
import math
import sys
from xml.sax.saxutils import escape

LEFT, WIDTH, TOP, STEP = 190, 520, 56, 22
LEAST, MOST = 0.25, 32


def position(ratio):
    share = math.log(min(max(ratio, LEAST), MOST) / LEAST) / math.log(MOST / LEAST)
    return round(LEFT + share * WIDTH, 1)


def text(x, y, content, anchor="start"):
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(content)}</text>'


def line(x, top, bottom, colour):
    return f'<line x1="{x}" x2="{x}" y1="{top}" y2="{bottom}" stroke="{colour}"/>'


def bar(row, y):
    ratio = float(row["score"])
    start, end = sorted((position(1), position(ratio)))
    colour = "#2b6cb0" if ratio >= 1 else "#c05621"
    yield text(LEFT - 10, y + 12, row["row"].replace("-batch", " (opt-in batch)"), "end")
    yield f'<rect x="{start}" y="{y}" width="{end - start:.1f}" height="15" fill="{colour}"/>'
    yield text(LEFT + WIDTH + 60, y + 12, f"{ratio:.2f}\u00d7", "end")


def chart(rows):
    bottom = TOP + STEP * len(rows)
    yield (f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 75}" '
           f'height="{bottom + 12}" font-family="sans-serif" font-size="12">')
    yield '<rect width="100%" height="100%" fill="white"/>'
    yield text(LEFT, 20, "libarc's speed over the fastest peer's")
    for tick in (0.25, 0.5, 1, 2, 4, 8, 16, 32):
        yield line(position(tick), TOP - 8, bottom, "#555" if tick == 1 else "#ddd")
        yield text(position(tick), TOP - 14, f"{tick}\u00d7", "middle")
    for index, row in enumerate(rows):
        yield from bar(row, TOP + STEP * index)
    yield "</svg>"


def main(table_path, chart_path):
    with open(table_path, encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t")
                if row["role"] == "subject" and row["score_kind"] == "speedup"
                and row["unit"].startswith("ns/")]
    if not rows:
        sys.exit("scripts/bench: none of these rows has a speed ratio to draw")
    with open(chart_path, "w", encoding="utf-8") as out:
        out.write("\n".join(chart(rows)) + "\n")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(f"scripts/bench: {error}")
