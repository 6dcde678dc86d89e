import pypdfium2

from probgen.documents import merge_pdfs


def test_every_page_looks_as_it_does_in_its_own_paper(course, monkeypatch):
    def pictures(source):
        return [bytes(page.render(scale=0.5).buffer) for page in pypdfium2.PdfDocument(source)]

    course.build(3, format="pdf", solutions=False)
    papers = sorted((course.out / "papers").iterdir())
    monkeypatch.setattr(merge_pdfs, "PAPERS_PER_BATCH", 2)
    merged = b"".join(merge_pdfs.print_file(papers))
    printed = [picture for picture in pictures(merged) if set(picture) != {255}]
    assert printed == [picture for path in papers for picture in pictures(path)]
