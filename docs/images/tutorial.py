"""Draws the tutorial's figures, by running its examples: python docs/images/tutorial.py"""

import contextlib
import sys
import tempfile
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parent
sys.path.insert(0, str(IMAGES.parents[1] / "tests"))

from examples import faults_of  # noqa: E402

with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    for fault in faults_of((IMAGES.parent / "start/tutorial.md").read_text(encoding="utf-8")):
        print(fault)
    for path in Path().glob("tutorial-*.png"):
        with Image.open(path) as picture:
            picture.convert("RGB").quantize(128).save(IMAGES / path.name, optimize=True)
