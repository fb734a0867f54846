"""Lays labelled pictures out on one sheet."""

from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFont, ImageOps

from ninepix.golden.pixels import Array

_GAP, _CAPTION = 8, 22


def contact_sheet(rows: Sequence[Sequence[tuple[str, Array]]], side: int = 256) -> Image.Image:
    """Rows of (caption, picture). Each picture is 8-bit grey or RGB, and is fitted into a square."""
    pitch_x, pitch_y = side + _GAP, side + _CAPTION + _GAP
    sheet = Image.new("RGB", (_GAP + pitch_x * max(map(len, rows)), _GAP + pitch_y * len(rows)), "#1b1e23")
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(14)
    for y, row in enumerate(rows):
        for x, (caption, picture) in enumerate(row):
            left, top = _GAP + x * pitch_x, _GAP + y * pitch_y
            draw.text((left, top + 2), caption, "#e8e8e8", font)
            sheet.paste(ImageOps.pad(Image.fromarray(picture), (side, side)), (left, top + _CAPTION))
    return sheet
