"""A few of our own recordings, laid out and named as each public corpus has its clips."""

import json
from functools import cache

import numpy as np
from recordings import write_recording
from synthetic import STORY, silence, spoken, write_wav

GO = "Please do not go into the garden."
SAID = {"go": "please do not go into the garden", "hello": "hello again my old friend"}
LIBRISPEECH = {
    "test-clean": {
        "61-70968-0006": "go",
        "8555-292519-0007": "hello",
        "121-121726-0001": "go",
        "8455-210777-0070": "hello",
    },
    "test-other": {"1688-142285-0000": "go"},
    "train-clean-100": {"1088-134315-0005": "go", "103-1240-0000": "hello"},
}
LIBRICROWD = {"go": "please do go into the kitchen", "hello": "hello again my old friend"}
CROWDSPEECH = {"go": 'Please do not go into the "pardon".', "hello": "Hello a gain my friend"}
CALLS = [
    *("02fd023b18d246d0", "0ec40e7af4444ad5", "07f1aea52b304074"),
    *("0002f70f7386445b", "05b6534dc3294138", "115e1cec78f04d1a"),
]
ORDER = {"coffeeDrink": "latte", "milkAmount": " soy milk"}
_speech = cache(spoken)


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def record(path, speech):
    samples = _speech(speech) if isinstance(speech, str) else speech
    kind = {".flac": "flac", ".mp3": "mp3", ".sph": "sphere", ".ogg": "ogg"}.get(path.suffix)
    return write_recording(put(path, ""), kind, samples) if kind else write_wav(put(path, ""), samples)


def librispeech(root):
    for part, clips in LIBRISPEECH.items():
        for name, speech in clips.items():
            speaker, chapter, _ = name.split("-")
            audio = record(root / f"LibriSpeech/{part}/{speaker}/{chapter}/{name}.flac", speech)
            put(audio.with_name(f"{speaker}-{chapter}.trans.txt"), f"{name} {SAID[speech].upper()}\n")


def libricrowd(root):
    for part in ("test-clean", "test-other"):
        lines = ["utt_id,trans_ground_truth,trans_human_synthetic,trans_human_random_before"]
        for name, speech in LIBRISPEECH[part].items():
            short = "_".join(str(int(number)) for number in name.split("-"))
            lines.append(f"{short},{SAID[speech]},made up,{LIBRICROWD[speech]}")
        put(root / f"LibriCrowd/transcription/processed/{part}_processed.csv", "\n".join(lines))


def crowdspeech(root):
    for part in ("test-clean", "test-other"):
        references, typed = "", "INPUT:audio\tOUTPUT:transcription\tASSIGNMENT:worker_id\n"
        for number, speech in enumerate(SAID):
            audio, quoted = f"librispeech/{part}/{number}.mp3", CROWDSPEECH[speech].replace('"', '""')
            references += f"{audio}\t{SAID[speech]}\n"
            typed += f'{audio}\t"{quoted} "\t7\n' * 2
        put(root / f"CrowdSpeech/data/crowdspeech-{part}-gt.txt", references)
        put(root / f"CrowdSpeech/data/crowdspeech-{part}-crowd.tsv", typed)


def music(root):
    for piece in (
        "Kevin_MacLeod_-_Vibe_Ace",
        "Kevin_MacLeod_-_P_I_Tchaikovsky_Dance_of_the_Sugar_Plum_Fairy",
        "Hungarian_Dance_number_5_-_Allegro_in_F_sharp_minor_(string_orchestra)",
    ):
        record(root / f"librosa/audio/{piece}.ogg", np.sin(np.arange(4000, dtype=np.float32) / 5) / 4)


def common_voice(root):
    def release(folder, table, clips):
        lines = ["client_id\tpath\tsentence_id\tsentence\tup_votes"]
        for speaker, number, speech, text in clips:
            audio = record(root / folder / f"clips/common_voice_{folder.split('/')[1]}_{number}.mp3", speech)
            lines.append(f"{speaker}\t{audio.name}\tf00\t{text}\t2")
        put(root / folder / table, "\n".join(lines) + "\n")

    release("cv-corpus-7.0/en", "validated.tsv", [("a", 111554, "yes", '"Yes.'), ("a", 1, "yes", "Yes.")])
    release("cv-corpus-22.0-delta/en", "other.tsv", [("b", 43199993, "go", GO)])
    release("cv-corpus-7.0/zh-CN", "validated.tsv", [("c", 19020557, "yes", "是的。")])
    for locale, text in (("de", "Bitte schalte das Licht aus."), ("zh-TW", "請把廚房的燈關掉。")):
        clips = [(name, number, "yes", text) for number, name in enumerate(("ann", "bob", "cyd") * 2)]
        release(f"cv-corpus-7.0/{locale}", "test.tsv", clips)


def ami(root):
    opening = '<nite:root xmlns:nite="http://nite.sourceforge.net/">'
    words = {
        "A": '<w starttime="0.1" endtime="0.2" trunc="true">pl</w><w starttime="0.2" endtime="0.5">Please</w>'
        '<w starttime="0.5" endtime="0.5" punc="true">.</w><w starttime="0.9" endtime="1.2">go</w><w>untimed</w>',
        "B": '<vocalsound starttime="0" endtime="1" type="laugh"/><w starttime="0.6" endtime="0.8">Um</w>',
        "C": '<w starttime="29.9" endtime="30.4">late</w>',
    }
    meetings = ""
    for name in ("EN2001a", "ES2003a"):
        record(root / f"amicorpus/{name}/audio/{name}.Mix-Headset.wav", "go")
        speakers = "".join(f'<speaker nxt_agent="{one}" global_name="MEE{one}"/>' for one in words)
        meetings += f'<meeting observation="{name}">{speakers}</meeting>'
        for one, own in words.items():
            put(root / f"ami_public_manual_1.6.2/words/{name}.{one}.words.xml", f"{opening}{own}</nite:root>")
    put(root / "ami_public_manual_1.6.2/corpusResources/meetings.xml", f"{opening}{meetings}</nite:root>")


def interview(root):
    record(
        root / "Data/Audio Recordings/CAR0001.mp3",
        np.concatenate([_speech("story"), silence(1), _speech("go")]),
    )
    put(root / "Data/Clean Transcripts/CAR0001.txt", f"D: {STORY}\n\nP: {GO}\n")


def harper_valley(root):
    """The recording starts a second before the conversation."""
    times = {"offset_ms": 1000, "start_ms": 0, "duration_ms": 400, "transcript": "guess"}
    segments = [
        times | {"index": index, "speaker_role": role, "human_transcript": text}
        for index, (role, text) in enumerate([("agent", "yes"), ("caller", "yes"), ("agent", "[noise]")], 1)
    ]
    for call in CALLS:
        put(root / f"harper-valley/data/transcript/{call}.json", json.dumps(segments))
        for role in ("agent", "caller"):
            samples = np.concatenate([silence(0.8), _speech("yes"), silence(1)])
            record(root / f"harper-valley/data/audio/{role}/{call}.wav", samples)


def arctic(root):
    for name in ("arctic_a0001", "arctic_a0002"):
        record(root / f"cmu_us_slt_arctic/wav/{name}.wav", "go")
    put(root / "cmu_us_slt_arctic/etc/txt.done.data", f'( arctic_a0001 "{GO}" )\n( arctic_a0002 "{GO}" )\n')


def speechocean(root):
    scores = {}
    for name, phones in (("000010035", "Y EH1 S"), ("000030024", ["Y", "EH1", "S"])):
        record(root / f"speechocean762/WAVE/SPEAKER{name[1:5]}/{name}.WAV", "yes")
        scores[name] = {"text": "YES", "words": [{"phones": phones, "phones-accuracy": [2, 1.4, 0]}]}
    put(root / "speechocean762/resource/scores.json", json.dumps(scores))


def speech_commands(root):
    for listing, speaker in (("validation_list.txt", "0a"), ("testing_list.txt", "0b")):
        files = {f"yes/{speaker}_nohash_0.wav": "yes", f"stop/{speaker}_nohash_0.wav": "commands/stop"}
        files[f"tree/{speaker}_nohash_1.wav"] = "please"
        for file, speech in files.items():
            record(root / "speech_commands" / file, speech)
        put(root / "speech_commands" / listing, "\n".join(files))
    record(root / "speech_commands/_background_noise_/white_noise.wav", _hiss())


def spoken_digits(root):
    for name in ("0_jackson_0", "3_theo_7", "4_theo_10", "4_theo_20"):
        write_wav(
            put(root / f"free-spoken-digit-dataset/recordings/{name}.wav", ""), _speech("yes")[::2], 8000
        )


def dsp_speech(root):
    for speaker in ("16307110258", "16307130194", "17307130001"):
        for label in ("00", "02", "12"):
            record(root / f"DSPSpeech-20/{speaker}/{speaker}-{label}-02.wav", "yes")


def aishell(root):
    record(root / "data_aishell/wav/train/S0252/BAC009S0252W0144.wav", "yes")
    put(root / "data_aishell/transcript/aishell_transcript_v0.8.txt", "BAC009S0252W0144 是 的 \n")


def aishell_sample(root):
    audio = record(root / "AISHELL-1_sample/S0150/S0150_mic/BAC009S0150W0001.wav", "yes")
    put(audio.with_suffix(".txt"), "是的\n")


def coffee(root):
    others = {"coffeeDrink": "mocha", "numberOfShots": "one shot", "roast": "dark", "size": "small"}
    orders = {"0075d273-aaaa.wav": others | {"sugarAmount": "sugar"}, "16245b86-bbbb.wav": ORDER}
    for file in orders:
        record(root / f"speech-to-intent-benchmark/data/speech/clean/{file}", "please")
    record(root / "speech-to-intent-benchmark/data/noise/kitchen.wav", _hiss())
    labels = {file: {"intent": "orderDrink", "slots": slots} for file, slots in orders.items()}
    put(root / "speech-to-intent-benchmark/data/label/label.json", json.dumps(labels))


def esc(root):
    lines = [
        "1-100032-A-0.wav,1,0,dog,True",
        "1-100032-A-14.wav,1,14,birds,False",
        "5-203128-A-0.wav,5,0,dog,True",
    ]
    for line in lines:
        record(root / "ESC-50-master/audio" / line.split(",")[0], _hiss())
    put(root / "ESC-50-master/meta/esc50.csv", "\n".join(["filename,fold,target,category,esc10", *lines]))


def an4(root):
    record(root / "an4/wav/an4_clstk/fash/an251-fash-b.sph", "yes")
    put(root / "an4/etc/an4_train.transcription", "<s> YES </s> (an251-fash-b)\n")
    put(root / "an4/etc/an4_test.transcription", "NO (an1-fxyz-b)\n")


def _hiss():
    return np.random.default_rng(0).normal(0, 0.05, 8000).astype(np.float32)


EVERY = (
    *(librispeech, libricrowd, crowdspeech, music, common_voice, ami, interview, harper_valley, arctic),
    *(speechocean, speech_commands, spoken_digits, dsp_speech, aishell, coffee, esc, an4),
)
