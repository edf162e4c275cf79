"""Where the manual's pictures go, and how they are kept small."""

from pathlib import Path

from PIL import Image  # Matplotlib brings it

IMAGES = Path(__file__).resolve().parents[1] / "images"


def shrink(path: Path) -> None:
    """Rewrite a PNG with a palette, which takes about a third of the space."""
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(path, optimize=True)
