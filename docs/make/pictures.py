"""Where the manual's pictures go, and how they are kept small."""

from pathlib import Path

from PIL import Image, ImageOps  # Matplotlib brings it

IMAGES = Path(__file__).resolve().parents[1] / "images"


def shrink(path: Path, border: int = 0) -> None:
    """Rewrite a PNG with a palette, which takes about a third of the space."""
    with Image.open(path) as picture:
        framed = ImageOps.expand(picture.convert("RGB"), border, "grey")
    framed.quantize(256).save(path, optimize=True)
