"""Small transcripts in each format, and views of what was read from them."""


def texts(transcript):
    return [" ".join(transcript.text.split()[cue.first : cue.stop]) for cue in transcript.cues]


def turns(transcript):
    return [(cue.speaker, text) for cue, text in zip(transcript.cues, texts(transcript), strict=True)]


def times(transcript):
    return [(cue.start, cue.end) for cue in transcript.cues]


def subrip(*cues):
    """Two seconds each, end to end."""
    return "".join(
        f"{at + 1}\n00:00:{2 * at:02},000 --> 00:00:{2 * at + 2:02},000\n{text}\n\n"
        for at, text in enumerate(cues)
    )


def ass(*events):
    fields = "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text"
    return f"[Script Info]\nTitle: a\n\n[Events]\n{fields}\n" + "".join(
        f"Dialogue: 0,{one}\n" for one in events
    )


def ttml(body, attributes="", head=""):
    spaces = {"": "", ":tts": "#styling", ":ttp": "#parameter", ":ttm": "#metadata"}
    names = " ".join(f'xmlns{prefix}="http://www.w3.org/ns/ttml{part}"' for prefix, part in spaces.items())
    return f'<?xml version="1.0"?>\n<tt {names} {attributes}><head>{head}</head>\n<body><div>{body}</div></body></tt>'


def chat(lines):
    return f"@UTF8\n@Begin\n@Participants:\tCHI Target_Child, MOT Mother\n{lines}@End\n"


def tier(name, *annotations, attributes=""):
    """Each annotation is its start and end in seconds, or its parent's id, and then its text."""
    parts = []
    for at, (*place, text) in enumerate(annotations):
        kind = "REF" if len(place) == 1 else "ALIGNABLE"
        links = 'ANNOTATION_REF="{}"' if kind == "REF" else 'TIME_SLOT_REF1="t{}" TIME_SLOT_REF2="t{}"'
        parts.append(
            f'<ANNOTATION><{kind}_ANNOTATION ANNOTATION_ID="{name}{at}" {links.format(*place)}>'
            f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></{kind}_ANNOTATION></ANNOTATION>\n"
        )
    return f'<TIER TIER_ID="{name}" {attributes}>\n{"".join(parts)}</TIER>\n'


def eaf(*tiers):
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{at}" TIME_VALUE="{1000 * at}"/>' for at in range(6))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT><HEADER TIME_UNITS="milliseconds"/>\n'
        f"<TIME_ORDER>{slots}</TIME_ORDER>\n{''.join(tiers)}</ANNOTATION_DOCUMENT>\n"
    )
