"""Make small copies of figures for the gallery: python docs/shrink.py FROM TO"""

import sys
from pathlib import Path

from PIL import Image

SCALE = 0.6
COLOURS = 64


def shrink(source: Path, target: Path) -> None:
    with Image.open(source) as image:
        size = round(SCALE * image.width), round(SCALE * image.height)
        small = image.convert("RGB").resize(size, Image.Resampling.HAMMING)
    small.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(target, optimize=True)


if __name__ == "__main__":
    sources, targets = map(Path, sys.argv[1:])
    targets.mkdir(exist_ok=True)
    for path in sorted(sources.glob("*.png")):
        shrink(path, targets / path.name)
