"""Draws for-print.png: python docs/images/for_print.py"""

import io
from pathlib import Path

from PIL import Image

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import compare, figures
from uavmarket.analysis.figures.style import render

with figures.column_width():
    overlay = figures.overlay_figure(SpectrumMarket())
    curves = figures.comparison_figure(compare(vary={"mbs.load": "100:200:20"}), only="revenue")
left, right = (Image.open(io.BytesIO(render(each, "png", dpi=130))) for each in (overlay, curves))
both = Image.new("RGB", (left.width + right.width, left.height), "white")
both.paste(left)
both.paste(right, (left.width, left.height - right.height))
both.quantize(128).save(Path(__file__).with_name("for-print.png"), optimize=True)
