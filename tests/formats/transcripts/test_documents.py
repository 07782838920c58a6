"""HTML, Markdown, RTF and EPUB."""

import io
import zipfile

import pytest
from transcript_files import turns

from misheard import InputError

PAGE = """<!DOCTYPE html><html><head><title>No</title><style>p {}</style></head><body><nav>Home</nav>
<h1>A talk</h1><p>It&rsquo;s <b>wel</b>come
here<a epub:type="noteref">1</a><p hidden>no<p>R&amp;D<br>now<!-- no --><script>no("<p>")</script>
<footer>No</footer></body></html>"""


def epub(chapters, spine, **more):
    items = "".join(f'<item id="{name}" href="{name}%201.xhtml"/>' for name in chapters)
    parts = {
        "META-INF/container.xml": '<container><rootfile full-path="b/book.opf"/></container>',
        "b/book.opf": f"<package><manifest>{items}</manifest><spine>{spine}</spine></package>",
    }
    parts |= {f"b/{name} 1.xhtml": text for name, text in chapters.items()}
    parts |= {f"META-INF/{name}.xml": text for name, text in more.items()}
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def test_a_page_reads_as_a_browser_shows_it(read):
    assert read(PAGE).text == "A talk\nIt’s welcome here\nR&D\nnow"
    assert read("<html><div>Menu</div><main><p>Only this</p></main>").text == "Only this"


def test_markdown_reads_as_its_page(read):
    text = "---\ntitle: No\n---\n# A talk\n\n- It is *so* ~~not~~ [far](http://a.b)[^1] ![no](a.png)\n\n[^1]: No.\n"
    assert read(text).text == "A talk\nIt is so far"
    assert read("sh*t and d*mn", "a.md").text == "sh*t and d*mn"


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_rich_text_reads_as_it_looks(read, encoding):
    text = (
        r"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}}{\header No}A caf\'e9 {\b wel}come{\deleted  no}\par "
        r'It\u8217?s {\field{\*\fldinst{HYPERLINK "http://a.b"}}{\fldrslt{\ul here}}}{\footnote No}}'
    )
    assert read(text.encode(encoding)).text == "A café welcome\nIt’s here"


def test_rich_text_takes_each_fonts_code_page(read):
    fonts = r"{\fonttbl{\f0\fcharset0 Arial;}{\f1\fswiss\fcharset204 Arial;}}"
    assert read(r"{\rtf1" + fonts + r"\f0\'e4 \f1\'e4\'e0}").text == "ä да"


def test_a_book_is_read_in_the_order_of_its_spine(read):
    spine = '<itemref idref="b"/><itemref idref="notes" linear="no"/><itemref idref="a"/>'
    assert (
        read(epub({"a": "<p>Two</p>", "b": "<p>One</p>", "notes": "<p>No</p>"}, spine)).text == "One\n\nTwo"
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", "<p><b>Ann Lee:</b> Hello there.</p><p><b>Bo Day:</b> Bye.</p>"),
        (
            "a",
            "<table><tr><th>Time<tr><td>0:03<td>Ann Lee<td>Hello there.</tr><tr><td>0:07<td>Bo Day<td>Bye.</table>",
        ),
        ("a.md", "**Ann Lee** (0:03): Hello there.\n\n**Bo Day** (0:07): Bye."),
        ("a", r"{\rtf1{\b Ann Lee:}\tab Hello there.\par{\b Bo Day:}\tab Bye.}"),
    ],
)
def test_documents_have_turns_as_plain_text_does(read, name, text):
    assert turns(read(text, name)) == [("Ann Lee", "Hello there."), ("Bo Day", "Bye.")]


ONE = '<itemref idref="a"/>'
ENTITY = '<!DOCTYPE html [<!ENTITY a "hi">]><p>&a;</p>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<html><script>load()</script></html>", "a page without text"),
        (ENTITY, "never expanded"),
        (r"{\rtf1 cut {\b off", "damaged or cut off"),
        (epub({"a": ENTITY}, ONE), "never expanded"),
        (epub({}, ONE), "damaged"),
        (epub({"a": "<img/>"}, ONE), "an EPUB without text"),
        (
            epub({"a": "x"}, ONE, encryption='<e><CipherReference URI="b/a%201.xhtml"/></e>'),
            "copy protection",
        ),
        (epub({"a": " " * (1 << 20)}, ONE * 30), "limit of 200 times"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "book",
)
def test_bad_documents_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
