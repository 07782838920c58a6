"""Every parser that misheard has of its own, with small valid files for fuzz.py to damage."""

import io
import json
import shutil
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from unittest.mock import patch

import av
import numpy as np
import pyarrow.parquet

from misheard.acoustic.phone_network import read_card
from misheard.audio.decode import load_audio
from misheard.batch.journal import read_state
from misheard.calibration.file import read_calibration
from misheard.entries import read_entries
from misheard.errors import InputError
from misheard.formats.corpora import blocks
from misheard.formats.corpora.labelled import read_labelled
from misheard.formats.corpora.listing import list_corpus
from misheard.formats.corpora.pipelines import converted_file
from misheard.formats.corpora.read import open_corpus
from misheard.formats.corrections.corpus import correct_corpus
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import correct_in_place
from misheard.formats.grammars.read import read_grammar
from misheard.formats.hints import NO_HINTS
from misheard.formats.lattices.arpa import read_arpa
from misheard.formats.lattices.files import Reading, read_lattices
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.formats.results.jsonl import read_results
from misheard.formats.transcripts.ctm import read_ctm
from misheard.formats.transcripts.read import read_transcript
from misheard.formats.transcripts.stm import read_stm
from misheard.io.parquet import opened_recording
from misheard.records import Failure, Result, Utterance, Word
from misheard.review import journal
from misheard.review.results import RankedResults
from misheard.text.asides import asides
from misheard.text.codes import language_code
from misheard.text.english.phones import ARPABET
from misheard.text.masks import bleeped_spans
from misheard.text.phones import parse_phones
from misheard.text.tokens import tokenize


@dataclass(frozen=True)
class Target:
    """Each seed is some files by name, of which `read` is given the first."""

    read: Callable[[Path], object]
    seeds: list[dict[str, str]]
    pack: Callable[[bytes], bytes] = bytes

    @cached_property
    def _places(self) -> list[tuple[dict[str, bytes], str]]:
        seeds = [
            {name: text.encode(errors="surrogateescape") for name, text in one.items()} for one in self.seeds
        ]
        return [(files, name) for files in seeds for name in files]

    def first_inputs(self) -> list[bytes]:
        """An input's first byte picks one file of one seed, and the rest takes that file's place."""
        return [bytes([number]) + files[name] for number, (files, name) in enumerate(self._places)]

    def write(self, data: bytes, folder: Path) -> Path:
        """Gives the path for `read`."""
        files, replaced = self._places[int.from_bytes(data[:1]) % len(self._places)]
        for old in folder.iterdir():
            old.unlink()
        for name, content in (files | {replaced: data[1:]}).items():
            (folder / name).write_bytes(self.pack(content))
        return folder / next(iter(files))


def alone(name: str, *texts: str) -> list[dict[str, str]]:
    return [{name: text} for text in texts]


def as_text(data: bytes) -> str:
    """Bytes go as text, through the escapes that Python has for those that are not UTF-8."""
    return data.decode(errors="surrogateescape")


def sample(name: str) -> str:
    """A stored file of the tests, with each JSON value on one line."""
    text = (Path(__file__).parents[1] / "tests/samples" / name).read_text(encoding="utf-8")
    return lines(json.loads(text)) if name.endswith(".json") else text


def lines(*rows: object) -> str:
    return "".join(json.dumps(row) + "\n" for row in rows)


def transcript(path: Path) -> None:
    found = read_transcript(path, recording="f")
    count = len(found.text.split())
    assert found.confidences is None or len(found.confidences) == count
    assert all(0 <= cue.first < cue.stop <= count for cue in found.cues)


def corpus(path: Path) -> None:
    """Read, and now and then written again as `filter` does."""
    opened = open_corpus(path)
    count = len(opened.items)
    if zlib.crc32(path.read_bytes()) % 8 == 0:
        opened.write_part(range(count), output_folder(path))


def output_folder(path: Path) -> Path:
    shutil.rmtree(folder := path.parent.with_name("output"), ignore_errors=True)
    folder.mkdir()
    return folder


def correction(text: str) -> Correction:
    """Of the first and last words, as from `review`."""
    words = tuple(Word(word=word, start=0, end=1, confidence=0.1) for word in text.split())
    result = Result(text=text, confidence=0.1, accepted=False, words=words, audio_filepath="f.wav")
    return Correction(result, {1: "R&D", 2 * len(words) - 1: "so"} if words else {})


def corrected(path: Path) -> None:
    text = read_transcript(path, recording="f").text
    correct_in_place(path, output_folder(path) / path.name, correction(text), NO_HINTS)


def corrected_corpus(path: Path) -> None:
    opened = open_corpus(path)
    texts = {at: item.text for at, item in enumerate(opened.items[:2]) if isinstance(item, Utterance)}
    corrections = {at: correction(text) for at, text in texts.items() if text}
    correct_corpus(opened, path, output_folder(path), corrections, NO_HINTS)


def long_list(path: Path) -> None:
    """In blocks so small that it is streamed."""
    with patch.object(blocks, "_BLOCK_BYTES", 64):
        listing = list_corpus(path, NO_HINTS)
        assert len(list(listing)) == len(listing)


def lattices(path: Path) -> None:
    for lattice in list(read_lattices([path], Reading())):
        if isinstance(lattice, Failure):
            raise InputError(lattice.error)


def shard(path: Path) -> None:
    corpus(path)
    for item in open_corpus(path).items:
        if isinstance(item, Utterance):
            opened_recording(item.audio).close()


def parquet_seed() -> dict[str, str]:
    data = io.BytesIO()
    rows = [{"audio": {"bytes": b"sound", "path": "a.wav"}, "text": "hi", "speaker_id": 1}] * 2
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), data, row_group_size=1, store_schema=False)
    return {"a": as_text(data.getvalue())}


def posteriorgram_seed() -> dict[str, str]:
    data = io.BytesIO()
    np.savez(data, posteriors=np.eye(2), labels=["SIL", "a"], frame_seconds=0.02, priors=[1, 2])
    with zipfile.ZipFile(data) as archive:
        return {"a": as_text(b"\n\n".join(map(archive.read, ARRAYS)))}


def as_arrays(data: bytes) -> bytes:
    return zipped(dict(zip(ARRAYS, data.split(b"\n\n"), strict=False)))


def zipped(parts: dict[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def as_document(body: bytes) -> bytes:
    return zipped({"word/document.xml": body})


def as_book(lines: bytes) -> bytes:
    """Each line is one of its files."""
    return zipped(
        dict(zip(("META-INF/container.xml", "a.opf", "a.html"), lines.split(b"\n", 2), strict=False))
    )


def in_code_page(data: bytes) -> bytes:
    text = data.decode(errors="replace")
    return text.encode("gbk" if "好" in text else "utf-16-le" if "wide" in text else "cp1252", "replace")


def words(path: Path) -> None:
    """The file is named after its language."""
    text = path.read_bytes().decode(errors="replace")
    assert "".join(token.text for token in tokenize(text, path.name)) == "".join(text.split())


def notes(path: Path) -> None:
    text = path.read_bytes().decode(errors="replace")
    asides(text)
    assert all(0 <= start < end <= len(text) for start, end in bleeped_spans(text))


def recording(container: str, codec: str) -> bytes:
    """A second and a half of a tone."""
    frame = av.AudioFrame.from_ndarray(np.sin(np.arange(12000, dtype=np.float32))[None] / 4, "fltp", "mono")
    frame.sample_rate, frame.pts, data = 8000, 0, io.BytesIO()
    with av.open(data, "w", format=container) as file:
        stream = file.add_stream(codec, rate=8000, layout="mono", bit_rate=8000)
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return data.getvalue()


KINDS = [
    ("wav", "pcm_mulaw"),
    ("ogg", "libopus"),
    ("webm", "libopus"),
    ("mp3", "libmp3lame"),
    ("ipod", "aac"),
]
WORD = {"word": " hi", "text": "hi", "start": 0.5, "end": 1, "confidence": 0.5, "speaker": "A"}
SEGMENT = {"start": 0, "end": 2, "text": " Hi, you", "words": [WORD, WORD | {"speaker": "B", "score": 1}]}
ITEM = {"start_time": "0.5", "end_time": "1", "alternatives": [{"confidence": "1", "content": "hi"}]}
GOOGLE = {"startTime": {"seconds": "1", "nanos": 5}, "endTime": "2.5s", "word": "hi", "speakerTag": 1}
AZURE = {
    "offsetInTicks": 1,
    "durationInTicks": 9,
    "channel": 0,
    "nBest": [{"display": "Hi 2", "words": [WORD]}],
}
TOKENS = [{"text": "[_BEG_]", "p": 1}, {"text": " h", "p": 0.5}, {"text": "i", "p": 0.5}]
AWS = {"transcripts": [], "items": [ITEM, {"type": "punctuation", "alternatives": [{"content": "."}]}]}
RECOGNISED = [
    {"text": "Hi", "segments": [SEGMENT, {"start": 2, "end": 3, "text": "hi"}], "words": [WORD]},
    {"transcription": [{"offsets": {"from": 0, "to": 9}, "text": " hi", "tokens": TOKENS}]},
    {"text": "hi", "chunks": [{"timestamp": [0, None], "text": "hi"}]},
    {"result": [WORD], "text": "hi"},
    {
        "results": AWS
        | {"speaker_labels": {"segments": [{"items": [{"start_time": "0.5", "speaker_label": "s"}]}]}}
    },
    {"results": AWS | {"channel_labels": {"channels": [AWS | {"channel_label": "ch_0"}]}}},
    {"results": [{"channelTag": 1, "alternatives": [{"transcript": "hi", "words": [GOOGLE]}]}] * 2},
    {"recognizedPhrases": [AZURE, AZURE | {"channel": 1}]},
    {"results": {"channels": [{"alternatives": [SEGMENT]}], "utterances": [SEGMENT | {"channel": 0}]}},
    {"audio_url": "a", "status": "completed", "words": [WORD, WORD | {"channel": "2"}]},
]
RECORDING = {
    "id": "r",
    "sources": [
        {"type": "file", "channels": [0, 1], "source": "a.wav"},
        {"type": "command", "source": "cat a"},
    ],
    "transforms": [{"name": "Resample"}],
}
SUPERVISION = {"id": "s", "recording_id": "r", "start": 0, "duration": 1, "channel": 1, "text": "hi"}
ROW = {"id": "a", "audio_filepath": "a.wav", "text": "hi you", "offset": 0.5, "duration": 1, "speaker": "s"}
TIMED = {"word": "hi", "start": 0, "end": 1, "phones": [{"phone": "HH", "start": 0, "end": 1}]}
LABELS = {
    "reference": "hi",
    "wrong": [1],
    "reference_words": [TIMED],
    "phone_scores": [1],
    "slots": {"a": "b"},
}
RECORDINGS = [{"a": as_text(recording(*kind))} for kind in KINDS]
ARRAYS = ("posteriors.npy", "labels.npy", "frame_seconds.npy", "priors.npy")
NUMBERS = "1.200,50 € -3,5% 10:30 2.5.1984 2024-05-02 5-7 km 3/4 XIV [1]"
SPACED = {
    "de": "Am 3. Mai",
    "fr": "l'an 1er 1 200",
    "ru": "в 5-м году",
    "tr": "İl %5 3'te",
    "ar": "عام ١٩٨٤",
    "hi": "१२ लाख 1,00,000",
    "sr": "Ljudi људи",
    "ko": "사과 3개",
}
UNSPACED = {"ja": "今日はコーヒー3杯、二〇二四年", "th": "วันที่๒๕ดีๆ", "km": "ឆ្នាំ២០", "yue": "我喺度2個"}
PHONES = sorted(set(ARPABET.values()))
STM = ";; note\nf A ann 0.5 1.5 <o> hi { um / uh / @ } a\\;b;tag\nf B bo 1.0 2.0 ignore_time_segment_in_scoring\n"
CTM = "f 1 0.5 0.2 hi 0.9\nf 1 * * <ALT_BEGIN>\nf 1 1.0 1 uh 1\nf 1 * * <ALT>\nf 1 1 1 @\nf 1 * * <ALT_END>\n"
GRID = 'File type = "ooTextFile"\nObject class = "TextGrid"\nxmin = 0\n2\n<exists>\n3\n"TextTier" "p" 0 2 1 1 "x"\n'
GRID += '"IntervalTier" "Ann" 0 2 2\nintervals [1]:\n0 1 "say ""hi"""\n1 2 ""\n"IntervalTier" "{}" 0 2 1\n1 2 "yes"\n'
SLF = 'VERSION=1.0\nUTTERANCE="a b"\nbase=10 lmscale=2\nstart=0\nend=2\nN=3 L=3\nI=0 t=0\nI=1 t=0.5 W=go\nI=2 t=1\n'
SLF += "J=0 S=0 E=1 a=-1 l=-2\nJ=1 S=1 E=2 W=on a=-1 p=0.5\nJ=2 S=0 E=2 W=!NULL a=-9\n"
ARPA = "\\data\\\nngram 1=3\nngram 2=2\n\n\\1-grams:\n-99 <s> -0.5\n-1 a -0.3\n-1 </s>\n\n"
ARPA += "\\2-grams:\n-0.2 <s> a\n-0.3 a </s>\n\n\\end\\\n"
SRGS_XML = """<?xml version="1.0" encoding="UTF-8"?>
<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="a">
<rule id="a" scope="public"><item repeat="0-2" repeat-prob=".5">go</item><ruleref uri="#b"/><tag>out.x="y"</tag></rule>
<rule id="b"><one-of><item weight="2"><token>on</token></item><item><ruleref special="GARBAGE"/></item></one-of></rule>
</grammar>"""
HASSIL = """language: en
intents:
  Set:
    data:
      - sentences: ["<do> [the] (lamp|{colour:c}) to {level}", "(a;b) {any}"]
        slots: {domain: light}
      - sentences: ["stop {1..3:n}"]
        requires_context: {area: {slot: true}}
        excludes_context: {domain: [fan]}
lists:
  colour: {values: [red, {in: blue, out: 2}]}
  level: {range: {from: 0, to: 10, step: 5}}
  any: {wildcard: true}
expansion_rules: {do: "set|turn"}
skip_words: [please]
"""
ASS = "[Script Info]\n[Events]\nFormat: Start, End, Style, Name, Text\n"
ASS += "Dialogue: 0:00:01.00,0:00:02.00,A,Ann,{\\k5}hi\\Nyou\nDialogue: 0:00:02.00,0:00:03.00,B,,{\\p1}m 0{\\p0}you\n"
TTML = """<?xml version="1.0" encoding="UTF-8"?>
<tt ttp:timeBase="smpte" ttp:frameRate="30" ttp:frameRateMultiplier="1000 1001" ttp:tickRate="10">
<head><ttm:agent xml:id="a"><ttm:name>Ann</ttm:name></ttm:agent></head><body><div timeContainer="seq" xml:lang="en">
<p begin="01:00:01:05.1" dur="20t" ttm:agent="a">R&amp;D<br/><span end="1.5s">hi</span></p><p dur="0:01.5">you</p>
</div></body></tt>"""
SCC = "Scenarist_SCC V1.0\n\n00:00:01;00\t9420 9420 9470 97a1 c8e9 92a4 91ae 9137 94a1 942f\n\n"
SCC += "00:00:03:00\t942c 9425 94ad 9470 79ef 7580 94ad c8e9\n"
CHAT = "@UTF8\n@Begin\n*CHI:\t<I go> [x 2] &-uh (be)cause\n\txxx b@l +... \x150_900\x15\n"
CHAT += "%com:\thi\n*MOT:\t&+n no .\n@End\n"
EAF = """<ANNOTATION_DOCUMENT><HEADER><MEDIA_DESCRIPTOR TIME_ORIGIN="5"/></HEADER>
<TIME_SLOT TIME_SLOT_ID="s" TIME_VALUE="0"/><TIME_SLOT TIME_SLOT_ID="t"/><TIER TIER_ID="ref" PARTICIPANT="Ann">
<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a" TIME_SLOT_REF1="s" TIME_SLOT_REF2="t"/></ANNOTATION></TIER>
<TIER TIER_ID="tx" PARENT_REF="ref"><ANNOTATION><REF_ANNOTATION ANNOTATION_ID="b" ANNOTATION_REF="a">
<ANNOTATION_VALUE>hi you</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"""
PAGE = '<!DOCTYPE html><meta charset="utf-8"><main><p><b>Ann:</b> hi&#33;<br><!-- a --><pre>a\nb</pre><tr><th>no<tr>'
BOOK = (
    '<a><rootfile full-path="a.opf"/></a>\n<a><item id="a" href="a.html"/><itemref idref="a"/></a>\n<p>hi</p>'
)
DOCX = '<?xml version="1.0" encoding="UTF-8"?><w:p><w:t>a &amp;</w:t><w:del><w:tab/></w:del></w:p>'
RTF = r"{\rtf1\ansicpg1252{\fonttbl{\f0\fcharset0 A;}}\uc1\u8217?\'e9{\deleted no}\cell{\pict\bin1 x}hi\par}"

TARGETS = {
    "text": Target(
        transcript,
        alone(
            "a",
            "Ann Lee  0:03\nIt’s a café.\nBo 1:10\nhi",
            "你好，北京\n",
            "wide text",
            "[00:01.0 --> 00:02.0] hi",
            "Ann (00:01): hi\nBo [01:05]: you\n",
            "00:00:01:10 - 00:00:03:05\nSpeaker 1\nhi\n0:01:05 - 0:01:06\nSpeaker 2\nyou",
        ),
        in_code_page,
    ),
    "subtitles": Target(
        transcript,
        alone(
            "a",
            "1\n00:00:01,000 --> 00:00:02,500\n<i>Hi</i>\n\n2\n00:00:03,000 --> 00:00:04,000\n42\n",
            "WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 line:0\n<v.a Ann>R&amp;D<00:01.500><c> &#65;</c></v>\n",
            "0.5\t1.5\t[hi?] 0.10 not said\n2,0\t3,0\tyou there\n",
            '0.5;1;"hi; you"\n2,0;3,0;you\n',
            "0 9000 hi\n9000 50000 you\n",
            "0:00:01.000,0:00:03.000\nAnn\nhi\n\n0:01:05.000,0:01:06.000\nAnn\nyou",
        ),
    ),
    "structure": Target(
        transcript,
        alone(
            "a",
            "Ann Lee\n0 minutes 3 seconds\nhi\n\nBo Day\n1m5s\nyou\n",
            "**Ann (she/her):** hi\n>> BO: you\n[Ann] so\nAnn\thi\n",
            "00:01.0 --> 00:02.0\nhi you\n\n00:02.0 --> 00:03.0\nhi you\nso\n\n00:03.0 --> 00:04.0\nso\n<u>far</u>\n",
        ),
    ),
    "ass": Target(transcript, alone("a", ASS)),
    "ttml": Target(transcript, alone("a", TTML, TTML.replace("<p dur", '<p xml:lang="de" dur'))),
    "scc": Target(transcript, alone("a", SCC)),
    "chat": Target(transcript, alone("a", CHAT)),
    "eaf": Target(transcript, alone("a", EAF)),
    "html": Target(transcript, alone("a", PAGE)),
    "markdown": Target(
        transcript, alone("a.md", "---\na: b\n---\n# So\n\n> *hi* sh*t [you](a)[^1]\n\n|a|\n|---|\n")
    ),
    "rtf": Target(transcript, alone("a", RTF)),
    "epub": Target(transcript, alone("a", BOOK), as_book),
    "timed-table": Target(
        transcript,
        alone(
            "a",
            "start\tend\ttext\n0\t900\thi you\n",
            'Title\nSpeaker;Begin (ms);Duration;Word;Confidence\nAnn;1 200,5;0:01;"hi";0,5\nBo;;;you;\n',
            "kind,word,start,end,doubted\nword,'=hi,0.5,1.0,true\nomission,,1.0,2.0,true\n",
        ),
    ),
    "textgrid": Target(transcript, alone("a", GRID.format("Bo"), GRID.format("Bo - words"))),
    "docx": Target(transcript, alone("a", DOCX), as_document),
    "zip": Target(
        transcript, alone("a", as_text(as_document(DOCX.encode())), as_text(as_book(BOOK.encode())))
    ),
    "recognisers": Target(transcript, alone("a", *map(lines, RECOGNISED))),
    "stm": Target(lambda path: (transcript(path), read_stm(path)), alone("a.stm", STM)),
    "ctm": Target(lambda path: (transcript(path), read_ctm(path)), alone("a.ctm", CTM)),
    "manifest": Target(
        corpus, alone("a", lines(ROW, {"file_name": {"path": "C:\\a\\b.wav"}, "end": "1:02"}))
    ),
    "table": Target(
        corpus,
        alone(
            "a",
            'Title\n\npath;Start (s);end;text\na.wav;0,5;1;"x; ""y"""\n',
            "a|x|y\nb|x|y\n",
            "a.wav\thi you\n",
            "a.wav hi you\n/b/c.wav hi\n",
            "ID,duration,wav,start,stop,wrd\nx,1.5,é.wav,8000,32000,hi\n",
        ),
    ),
    "long-lists": Target(
        long_list, alone("a", lines(ROW, ROW, ROW), "path,text\n" + 'a.wav,"hi, you"\nb.wav,so\n' * 5)
    ),
    "parquet": Target(shard, [parquet_seed()]),
    "kaldi-data": Target(
        corpus,
        [
            {
                "wav.scp": "r a.wav\nq cat b |\n",
                "segments": "a r 0 1.5\nb q 1 -1 0\n",
                "text": "a hi\n",
                "utt2spk": "a s\n",
            }
        ],
    ),
    "pipelines": Target(
        lambda path: converted_file(path.read_bytes().decode(errors="replace")),
        alone(
            "a",
            "sph2pipe -f wav -c 1 'a b' | sox -t wav - -t wav - remix 1 |",
            "ffmpeg -i a -map_channel 0.0.1 -",
        ),
    ),
    "lhotse": Target(
        corpus,
        [
            {"supervisions.jsonl": lines(SUPERVISION), "recordings.jsonl": lines(RECORDING)},
            {"cuts.jsonl": lines({"start": 1, "recording": RECORDING, "supervisions": [SUPERVISION] * 2})},
        ],
    ),
    "librispeech": Target(
        lambda path: open_corpus(path.parent),
        [{name: "a HI\nb YOU\n", "a.flac": ""} for name in ("1.trans.txt", "transcripts.txt")],
    ),
    "audio": Target(lambda path: load_audio(path, offset=1.2 * (path.stat().st_size % 2)), RECORDINGS),
    "words-en": Target(
        words,
        alone("en", "HOST: <i>Dr.</i> Li paid $1,200.50 (3.5%) on 2nd May 1984, at 10:30 [um] $5-7 million"),
    ),
    "words-zh": Target(words, alone("zh", "你好，2个 ni3 1984年5月2日 10:30 3.5% ¥1,200 [um]")),
    "words-spaced": Target(words, [{code: f"{text} {NUMBERS}"} for code, text in SPACED.items()]),
    "words-unspaced": Target(words, [{code: f"{text}{NUMBERS}"} for code, text in UNSPACED.items()]),
    "notes": Target(
        notes, alone("a", "ANN: so (laughs) f*** it.¹ [inaudible 0:03] <i>sh-t</i> ♪ la ♪ [ __ ]")
    ),
    "language-names": Target(
        lambda path: language_code(path.read_bytes().decode(errors="replace")),
        alone("a", "pt_BR.UTF-8", "ger", "Haitian Creole", "Deutsch"),
    ),
    "phones": Target(
        lambda path: parse_phones(path.read_bytes().decode(errors="replace"), PHONES),
        alone("a", "HH AY1 | j u", "ˈtʃaɪld | ɡ oʊ"),
    ),
    "labelled": Target(read_labelled, alone("a", lines(ROW | LABELS))),
    "results": Target(
        lambda path: (RankedResults(path), read_results(path)),
        alone("a", sample("results/segments-1.jsonl"), sample("results/format-1.jsonl")),
    ),
    "decisions": Target(journal.read_entries, alone("a", sample("review/results.jsonl.decisions"))),
    "run-state": Target(
        lambda path: read_state(path.with_name("a")), alone(".a.run", sample("run/format-1.json"))
    ),
    "calibration": Target(
        read_calibration, alone("a", sample("calibration/format-1.json"), sample("calibration/format-2.json"))
    ),
    "model-card": Target(
        lambda path: read_card(path.parent), alone("model.json", sample("model-format-1/model.json"))
    ),
    "posteriorgram": Target(read_posteriorgram, [posteriorgram_seed()], as_arrays),
    "lexicon": Target(
        lambda path: read_entries(path, PHONES),
        alone(
            "a",
            ";;; a\ngo G OW1 # b\ngo(2) G UW\n",
            "go\t0.5\t0.1\t1\t1\tɡ ow\n",
            'word;phones\ngo;"G OW"\n',
            "Title,\n,\ngo,G OW\n",
        ),
    ),
    "slf": Target(lattices, alone("a", SLF)),
    "kaldi-lattice": Target(
        lattices,
        [
            {"a": text, "a.words.txt": "<eps> 0\ngo 1\non 2\n"}
            for text in (
                "a\n0 1 1 1.5,2,1_1\n1 2 2 0,1,2\n0 2 0 3,3,1_1_1\n2 0,0,\n\n",
                "a\n0 1 3 1 1,2\n1\n",
            )
        ],
    ),
    "arpa": Target(read_arpa, alone("a", ARPA)),
    "phrases": Target(read_grammar, alone("a.txt", "# note\nturn on the lamp\nstop\nset 5 timers\n")),
    "jsgf": Target(
        read_grammar,
        [
            {
                "a.gram": '#JSGF V1.0 UTF-8 en;\ngrammar a;\nimport <b.*>;\n/* c */ public <a> = [<b>] (/2/ go {x} | /1/ "on it")+ <NULL> <c>*;\n<c> = up | up <c>;',  # noqa: E501
                "b.gram": "#JSGF V1.0;\ngrammar b;\npublic <b> = please;",
            }
        ],
    ),
    "srgs-abnf": Target(
        read_grammar,
        alone(
            "a.gram",
            '#ABNF 1.0 UTF-8;\nlanguage en;\nroot $a;\n$a = go<0-2 /.5/> $b {x};\n$b = /2/ "on"!en | [$NULL];',
        ),
    ),
    "srgs-xml": Target(
        read_grammar,
        [{"a.grxml": SRGS_XML}, {"a.grxml": SRGS_XML.replace("#b", "b.grxml#a"), "b.grxml": SRGS_XML}],
    ),
    "hassil": Target(read_grammar, alone("a.yaml", HASSIL)),
}
_CORRECTED = ("subtitles", "structure", "ass", "ttml", "eaf", "timed-table", "textgrid", "recognisers", "ctm")
TARGETS["corrections"] = Target(
    corrected,
    [TARGETS[name].seeds[0] for name in _CORRECTED]
    + alone(
        "a", CHAT.replace("<I go> [x 2]", "go"), "WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann>hi &amp; you\n"
    ),
)
TARGETS["corrections-docx"] = Target(
    corrected, alone("a", DOCX.replace("<w:t>a &amp;</w:t>", "<w:r><w:t>a &amp; b</w:t></w:r>")), as_document
)
TARGETS["corrections-corpus"] = Target(
    corrected_corpus,
    [seed for name in ("manifest", "table", "kaldi-data", "lhotse") for seed in TARGETS[name].seeds],
)
