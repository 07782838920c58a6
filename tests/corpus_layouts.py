"""The same three utterances in each layout of corpus. The recordings are empty files."""

import gzip
import json

TEXTS = {"a": '"Stop, he said', "b": "it’s a café; yes", "c": 'say "hi"'}


def put(path, content=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    data = content.encode() if isinstance(content, str) else content
    path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
    return path


def _lines(path, form, header=""):
    def line(name, text):
        made = form(name, text)
        return made if isinstance(made, str) else json.dumps(made)

    return put(path, header + "".join(line(*pair) + "\n" for pair in TEXTS.items()))


def _audio(folder, suffix=".wav"):
    for name in TEXTS:
        put(folder / f"{name}{suffix}")


def _quoted(text):
    return '"' + text.replace('"', '""') + '"'


def mfa(root):
    _audio(root / "ann")
    put(root / "ann/a.lab", TEXTS["a"])
    put(root / "ann/b.txt", TEXTS["b"].encode("cp1252"))
    put(root / "ann/c.en.srt", f"1\n00:00:00,000 --> 00:00:01,000\n{TEXTS['c']}\n")
    put(root / "ann/._a.wav"), put(root / "README.txt", "not a transcript")
    return root


def texts_apart(root):
    _audio(root / "wav48/ann")
    for name, text in TEXTS.items():
        put(root / f"txt/ann/{name}.txt", text)
    return root


def librispeech(root):
    _audio(root / "19/198", ".flac")
    _lines(root / "19/198/19-198.trans.txt", "{} {}".format)
    return root


def ljspeech(root):
    _audio(root / "wavs")
    _lines(root / "metadata.csv", '{}|"1 raw|{}'.format)
    return root


def common_voice(root):
    _audio(root / "clips", ".mp3")
    header = "client_id\tpath\tsentence_id\tsentence\tup_votes\taccents\n"
    put(root / "invalidated.tsv", header)
    _lines(root / "validated.tsv", "ann\t{}.mp3\tf00\t{}\t2".format, header)
    return root


def kaldi(root):
    put(root / "audio/a.wav"), put(root / "audio/b.flac"), put(root / "audio/c.sph")
    folder = root / "data/train"
    put(
        folder / "wav.scp",
        "ra audio/a.wav\nrb flac -c -d -s audio/b.flac |\nrc sph2pipe -f wav -p -c 2 audio/c.sph|\n",
    )
    _lines(folder / "text", "{} {}".format)
    _lines(folder / "segments", "{0} r{0} 1.5 3".format)
    _lines(folder / "utt2spk", "{} ann".format)
    return folder


def nemo(root):
    _audio(root / "data/audio")
    row = lambda name, text: {"audio_filepath": f"data/audio/{name}.wav", "text": text, "lang": "en"}  # noqa: E731
    return _lines(root / "data/train.json", row)


def _recording(name):
    return {"id": f"r{name}", "sources": [{"type": "file", "channels": [0, 1], "source": f"{name}.wav"}]}


def _supervision(name, text):
    return {"id": name, "recording_id": f"r{name}", "start": 1, "duration": 2, "channel": 1, "text": text}


def lhotse_supervisions(root):
    _audio(root)
    _lines(root / "x_recordings_dev.jsonl.gz", lambda name, _: _recording(name))
    _lines(root / "x_supervisions_dev.jsonl.gz", _supervision)
    return root


def lhotse_cuts(root):
    _audio(root)
    cuts = [
        {
            "id": "cut",
            "start": 10,
            "duration": 9,
            "recording": _recording(name),
            "supervisions": [_supervision(name, text)],
        }
        for name, text in TEXTS.items()
    ]
    return put(root / "cuts.json", json.dumps(cuts, indent=1))


def hugging_face(root):
    _audio(root / "train/data")
    _lines(
        root / "train/metadata.csv",
        lambda name, text: f"data/{name}.wav,{_quoted(text)}",
        "file_name,transcription\n",
    )
    return root


def hugging_face_json(root):
    _audio(root)
    _lines(
        root / "metadata.jsonl",
        lambda name, text: {"file_name": f"{name}.wav", "sentence": text, "start": 50, "end": 53},
    )
    return root


def spreadsheet(root):
    _audio(root / "Clips")
    header = "Recordings, May;;;\n\n Audio File ;Start (s);END;Transcript\n"
    path = _lines(
        root / "list.csv", lambda n, text: f"D:\\Work\\Clips\\{n}.wav;0,5;1:02,5;{_quoted(text)}\n;;;", header
    )
    return put(path, path.read_text().replace("\n", "\r\n").encode("cp1252"))


LAYOUTS = [
    *(mfa, texts_apart, librispeech, ljspeech, common_voice, kaldi, nemo, lhotse_supervisions, lhotse_cuts),
    *(hugging_face, hugging_face_json, spreadsheet),
]
