import struct
import zlib

from probgen.documents.png import to_png, to_small_png
from probgen.graphics.shapes import Figure, Polygon
from tests.documents.samples import sample_figure


def test_a_small_picture_holds_the_figure_in_sixteen_greys():
    left_half = Polygon(((0, 0), (4, 0), (4, 8), (0, 8)), fill="black", pen="none")
    png = to_small_png(Figure(8, 8, "A black half.", (left_half,)), dots_per_inch=254)
    width, height, depth, colour = struct.unpack(">IIBB", png[16:26])
    assert (abs(width - 100) <= 1, abs(height - 100) <= 1, depth, colour) == (True, True, 4, 0)
    rows, length = zlib.decompress(png[41:-16]), 1 + (width + 1) // 2
    middle = rows[50 * length + 1 : 51 * length].hex()
    assert (len(rows), middle[5], middle[12:48], middle[52:98]) == (height * length, "f", "0" * 36, "f" * 46)


def test_it_is_smaller_than_a_full_one():
    assert len(to_small_png(sample_figure(), 170)) < len(to_png(sample_figure(), 170)) / 2


def test_a_picture_is_the_size_of_its_figure_and_a_margin():
    png = to_png(sample_figure(98, 48), dots_per_inch=254)
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">II", png[16:24]) == (1000, 500)
