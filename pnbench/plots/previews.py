"""Small pictures of figures and tables."""

import io

from matplotlib.figure import Figure
from PIL import Image

from pnbench.plots.rendered import Rendered
from pnbench.plots.style import plain
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_rows import body

_WIDTH, _HEIGHT = 720, 540
_MOST_ROWS, _MOST_COLUMNS = 9, 6


def preview(rendered: Rendered) -> bytes | None:
    """Return a picture of the top of the experiment's first figure, or else its first table."""
    main, rest = rendered.exhibits
    figures = [one for one in main + rest if not isinstance(one, Sheet)]
    if figures:
        return reduced(rendered.images[figures[0].name], _WIDTH, _HEIGHT)
    return reduced(_table_picture(main[0]), _WIDTH, _HEIGHT) if main else None


def reduced(png: bytes, width: int, height: int | None = None) -> bytes:
    """Scale a PNG down to `width`, and crop it at `height`."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((width, image.height), Image.Resampling.LANCZOS)
    # What is only a little too tall is shrunk instead, which keeps its legend.
    if height and image.height > 1.5 * height:
        image = image.crop((0, 0, image.width, height))
    content = io.BytesIO()
    image.save(content, "png")
    return content.getvalue()


def _table_picture(sheet: Sheet) -> bytes:
    header, *rows = (
        [plain(text, 14) for text in row[:_MOST_COLUMNS]]
        for row in [sheet.header, *body(sheet)[:_MOST_ROWS]]
    )
    figure = Figure(figsize=(6, 4))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.88))
    axes.set_title(plain(sheet.title, 70), fontsize=10)
    axes.axis("off")
    table = axes.table([header, *rows], cellLoc="center", loc="upper center", edges="B")
    table.auto_set_font_size(False)
    table.set_fontsize(8)
    heights = [1 + max(text.count("\n") for text in row) + 0.6 for row in [header, *rows]]
    for (row, _), cell in table.get_celld().items():
        cell.set(height=heights[row] / max(sum(heights), 18), linewidth=0.3 if row else 1)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=120)
    return content.getvalue()
