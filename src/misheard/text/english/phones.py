"""The phones of English: their names, where they are made, and which may begin a syllable together."""

import re
import unicodedata

from misheard.text.ipa import BREAKS, STRESS, is_detail

# Each ARPAbet phone, then its other names: TIMIT's, and the IPA of dictionaries, MFA and eSpeak.
_NAMES = """
AA ɑ ɒ a; AE æ; AH ʌ ə ɐ AX; AO ɔ o; AW aʊ aw ɑʊ æʊ; AY aɪ aj ai ʌɪ ɑɪ; EH ɛ e
ER ɝ ɚ ɜ ɜɹ ɜr ə˞ ɜ˞ ɹ̩ r̩ AXR; EY eɪ ej ei; IH ɪ ɨ ᵻ IX; IY i; OW oʊ əʊ ow əw ou
OY ɔɪ ɔj oɪ ɔi; UH ʊ ᵿ; UW u ʉ UX
B b; CH tʃ ʧ; D d; DH ð; F f; G ɡ g ɟ; HH h ç ɦ HV; JH dʒ ʤ; K k c; L l ɫ ʎ EL; M m ɱ EM
N n ɲ ɾ̃ EN NX; NG ŋ ENG; P p; R ɹ r ɻ; S s; SH ʃ; T t ɾ ʔ ʈ DX; TH θ; V v ʋ; W w ʍ WH; Y j; Z z; ZH ʒ
"""
ARPABET = {name: names[0] for names in map(str.split, re.split("[;\n]", _NAMES)) for name in names}
_PLACES = ("P B M", "F V", "TH DH", "T D N", "S Z", "SH ZH CH JH", "K G NG")
PLACE_OF = {phone: place for place in _PLACES for phone in place.split()}
CLUSTERS = frozenset(
    (*start.split("+"), last)
    for last, starts in {
        "R": "P B T D K G F TH SH S+P S+T S+K",
        "L": "P B K G F S S+P S+K",
        "W": "T D K G S TH HH S+K",
        "Y": "P B K G F V M HH S+P S+K",
        **dict.fromkeys(("P", "T", "K", "M", "N", "F"), "S"),
    }.items()
    for start in starts.split()
)


def to_arpabet(phone: str) -> str | None:
    if re.fullmatch("[A-Za-z]+[012]?", phone) and (name := phone.rstrip("012").upper()) in ARPABET:
        return ARPABET[name]
    phone = phone.strip(STRESS + BREAKS)
    bare = "".join(character for character in unicodedata.normalize("NFD", phone) if not is_detail(character))
    return ARPABET.get(re.sub("[ːˑ]", "", phone)) or ARPABET.get(bare)


def by_arpabet(labels: tuple[str, ...]) -> dict[str | None, str]:
    """A model's label for each ARPAbet phone; none unless its labels are those of English."""
    english = {to_arpabet(label): label for label in reversed(labels)}
    english |= {label: label for label in labels if label in english}
    english.pop(None, None)
    # English habits, such as ɾ for t, would silently misread another language's phones.
    return english if len(english) >= 35 and {"DH", "TH", "AE"} <= english.keys() else {}
