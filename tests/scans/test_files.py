import struct
import zipfile
import zlib

import numpy as np
import pytest
from PIL import Image

from probgen.common.errors import InputError
from probgen.scans import files
from probgen.scans.files import find_files, load_page

# Black on the left, and white on the right.
HALVES = np.repeat(np.array([[0, 255]], np.uint8), 40, axis=1).repeat(60, axis=0)


@pytest.fixture
def find(tmp_path_factory):
    warnings = []

    def found(*paths):
        return find_files(paths, tmp_path_factory.mktemp("unpacked"), lambda path: False, warnings.append)

    found.warnings = warnings
    return found


def png_header(side):
    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR" + struct.pack(">II5B", side, side, 8, 0, 0, 0, 0))
        + chunk(b"IDAT")
    )


@pytest.mark.parametrize(
    ("suffix", "image"),
    [
        *((suffix, Image.fromarray(HALVES).convert("RGB")) for suffix in (".pdf", ".jpg", ".heic")),
        (".jpg", Image.fromarray(HALVES).convert("CMYK")),
        (".tif", Image.fromarray(HALVES > 0)),
        (".png", Image.fromarray(HALVES.astype(np.uint16) * 240 + 1000)),
        (".png", Image.fromarray(np.dstack([0 * HALVES, 255 - HALVES]))),
    ],
)
def test_each_kind_is_known_by_its_content_and_loads_in_grey(tmp_path, find, suffix, image):
    path = tmp_path / f"page{suffix}"
    image.save(path)
    (tmp_path / "unnamed").write_bytes(path.read_bytes())
    assert [(file.suffix, file.pages) for file in find(tmp_path / "unnamed")] == [(suffix, 1)]
    page = load_page(path, 1)
    assert page.shape[1] / page.shape[0] == pytest.approx(4 / 3, rel=0.01)
    assert page[20, 10] < 20 and page[20, -10] > 235


def test_folders_and_zips_are_searched_and_a_members_name_is_never_a_path(tmp_path, find):
    (tmp_path / "in/day 2").mkdir(parents=True)
    page = Image.fromarray(HALVES)
    page.save(tmp_path / "in/day 2/a.tif", save_all=True, append_images=[page, page])
    (tmp_path / "in/notes.txt").write_text("notes")
    (tmp_path / "in/.DS_Store").write_text("clutter")
    with zipfile.ZipFile(tmp_path / "in/more.zip", "w") as archive:
        archive.writestr("../b.tif", (tmp_path / "in/day 2/a.tif").read_bytes())
        archive.writestr("__MACOSX/._b.tif", "clutter")
    found = find(tmp_path / "in")
    assert [(file.name, file.pages) for file in found] == [("day 2/a.tif", 3), ("more.zip/../b.tif", 3)]
    assert found[1].path.parent.name.startswith("unpacked") and not list(tmp_path.parent.glob("b.tif"))
    assert len(find.warnings) == 1 and find.warnings[0].endswith("left out: notes.txt.")


@pytest.mark.parametrize("side", [11_000, 60_000])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, find, side):
    (tmp_path / "huge.png").write_bytes(png_header(side))
    with pytest.raises(InputError, match=r"huge\.png: .*limit of 120 million"):
        find(tmp_path)


@pytest.mark.parametrize(
    ("limit", "value", "name", "message"),
    [
        ("MAX_PAGES", 2, "stack.pdf", "limit of 2 pages"),
        ("MAX_PAGES", 2, "stack.tif", "limit of 2 pages"),
        ("MAX_PIXELS", 4000, "stack.pdf", "80 by 60 pixels"),
        ("MAX_FILE_BYTES", 100, "stack.pdf", "larger than the limit"),
        ("MAX_UNPACKED_BYTES", 1000, "stack.zip", "unpacks to more than"),
    ],
)
def test_each_limit_names_the_file(tmp_path, find, monkeypatch, limit, value, name, message):
    page = Image.fromarray(HALVES)
    for suffix in ("pdf", "tif"):
        page.save(tmp_path / f"stack.{suffix}", save_all=True, append_images=[page, page])
    with zipfile.ZipFile(tmp_path / "stack.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "stack.tif", "stack.tif")
    monkeypatch.setattr(files, limit, value)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        find(tmp_path / name)


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.4 cut short", b"PK\x03\x04 cut short", b"II*\0\xff\xff\0\0"]
)
def test_a_damaged_file_is_named(tmp_path, find, content):
    (tmp_path / "stack").write_bytes(content)
    with pytest.raises(InputError, match="stack: is damaged"):
        find(tmp_path / "stack")
