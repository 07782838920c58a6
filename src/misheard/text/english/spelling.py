"""British and American spellings of one word. Homophones are different words, and are not here."""

import re
from functools import cache, lru_cache

from misheard.text.dictionary import shipped_dictionary
from misheard.text.readings import Reading

_PREFIXES = ("", "un", "re", "dis", "mis", "de", "over", "under", "multi", "non", "en")
_E_ENDINGS = "e es ed ing e's"

# British stem ending, American stem ending, the starts of the stems, and what may follow.
_FAMILIES = (
    (
        "our",
        "or",
        "arb ard arm behavi cand clam col demean enam endeav fav ferv flav glam harb hon hum lab misdemean "
        "neighb od parl ranc rig rum savi sav splend succ tum val vap vig waterc watercol",
        "- s 's ed ing ings er ers ful fully less able ably ite ites itism hood hoods ly al y ies",
    ),
    (
        "re",
        "er",
        "amphitheat calib cent centimet epicent fib goit kilomet lit lust meag millilit millimet mit nit och "
        "lacklust sab scept sepulch somb spect theat",
        "- s 's ly piece glass",
    ),
    ("red", "ered", "cent mit sab scept", "-"),
    (
        "ll",
        "l",
        "barre beve cance channe chise counci counse dia disheve drive due ename equa fue funne grove grue "
        "imperi initia jewe labe leve libe marsha marve mode pane parce peda penci pumme quarre rave reve "
        "riva shove shrive signa snorke spira stenci swive tota towe trave tunne woo yode",
        "ed ing er ers er's or ors ous ously en ist ists",
    ),
    ("l", "ll", "appa disti enro enthra fulfi insti", "- s ment ments"),
    ("l", "ll", "ski wi", "ful fully fulness"),
    ("ence", "ense", "def lic off pret", "- s less"),
    ("ogue", "og", "anal catal dial epil monol prol", "- s"),
    ("ys", "yz", "anal breathal catal dial electrol hydrol paral psychoanal", _E_ENDINGS + " er ers"),
)
_PAIRS = (
    ("grey/gray", "- s ed ing er est ish ness"),
    ("mould/mold moult/molt smoulder/smolder plough/plow", "- s ed ing ings er y"),
    ("sceptic/skeptic", "- s al ally ism"),
    ("manoeuvre/maneuver programme/program aeroplane/airplane moustache/mustache", "- s"),
    ("judgement/judgment acknowledgement/acknowledgment instalment/installment", "- s"),
    ("artefact/artifact omelette/omelet yoghurt/yogurt doughnut/donut gaol/jail", "- s"),
    ("encyclopaedia/encyclopedia foetus/fetus oestrogen/estrogen oesophagus/esophagus", "- s"),
    ("connexion/connection waggon/wagon gramme/gram kilogramme/kilogram paedophile/pedophile", "- s"),
    ("practis/practic enquir/inquir", _E_ENDINGS + " y ies"),
    ("archaeolog/archeolog gynaecolog/gynecolog palaeontolog/paleontolog", "y ist ists ical"),
    ("paediatric/pediatric orthopaedic/orthopedic anaesthetic/anesthetic", "- s ian ians"),
    ("anaemi/anemi leukaemi/leukemi anaesthesi/anesthesi", "a c"),
    ("haemorrhag/hemorrhag", _E_ENDINGS),
    ("worshipp/worship focuss/focus", "ed ing er ers"),
    (
        "ageing/aging gipsy/gypsy axe/ax cosy/cozy cosily/cozily jewellery/jewelry pyjamas/pajamas "
        "sulphur/sulfur sulphate/sulfate mediaeval/medieval diarrhoea/diarrhea foetal/fetal faeces/feces "
        "haemoglobin/hemoglobin manoeuvred/maneuvered manoeuvring/maneuvering centring/centering "
        "tranquillity/tranquility likeable/likable sizeable/sizable liquorice/licorice whisky/whiskey "
        "catalogued/cataloged gipsies/gypsies phoney/phony",
        "-",
    ),
)
# The American form is also another word, which the British form must not stand for.
_ONE_WAY = {
    british + ending: american + ending
    for british, american in (
        ("cheque", "check"),
        ("draught", "draft"),
        ("kerb", "curb"),
        ("metre", "meter"),
        ("tyre", "tire"),
    )
    for ending in ("", "s")
}
_IZE = re.compile(r"([a-z]{3,}i)[sz](e|es|ed|ing|ingly|er|ers|able|ably|ation|ations|ational)('s)?")
# Spelled one way on both sides of the Atlantic.
_NOT_IZE = re.compile(
    r".*(pri|[^t]vi|tvi|ci(?<!ici)|wi|rai|sei|mai|bai|noi|poi|gui|rui|oui|despi|promi|premi|surmi|demi"
    r"|adverti|chasti|experti|franchi|merchandi|paradi|treati|capsi|downsi|oversi|assi|resi|beli|deni|eli)"
)


@cache
def _pairs() -> dict[str, tuple[str, str]]:
    """Both spellings, American first, under each of them."""
    stems = [
        (start + british, start + american, endings)
        for british, american, starts, endings in _FAMILIES
        for start in starts.split()
    ]
    for pairs, endings in _PAIRS:
        stems += [(british, american, endings) for british, american in re.findall(r"(\w+)/(\w+)", pairs)]
    table: dict[str, tuple[str, str]] = {}
    for british, american, endings in stems:
        for ending in endings.split():
            pair = (american + ending.strip("-"), british + ending.strip("-"))
            table |= dict.fromkeys(pair, pair)
    return table


def _variants(word: str) -> tuple[str, ...]:
    """Every spelling, American first."""
    if word in _ONE_WAY:
        return _ONE_WAY[word], word
    for prefix in _PREFIXES:
        if word.startswith(prefix) and (pair := _pairs().get(word[len(prefix) :])):
            return tuple(prefix + form for form in pair)
    if (match := _IZE.fullmatch(word)) and not _NOT_IZE.fullmatch(stem := match[1]):
        dictionary = shipped_dictionary("en")
        if any(stem + ending in dictionary for ending in ("zed", "zing", "zation")):
            return tuple(stem + letter + word[len(stem) + 1 :] for letter in "zs")
    return (word,)


def spellings(word: str) -> tuple[str, ...]:
    """A lower-case word, then its other spellings."""
    return tuple(dict.fromkeys((word, *_variants(word))))


def canonical(word: str) -> str:
    """The American spelling of a lower-case word."""
    return _variants(word)[0]


@lru_cache(maxsize=20_000)
def letters_of(reading: Reading) -> str:
    return "".join(canonical(word) for word in reading).replace("'", "").replace(".", "")


def written(reading: Reading) -> str:
    """As people write it, with capitals for the word I and for letters said by name."""
    capital = ("." in word or word.split("'")[0] == "i" for word in reading)
    return " ".join(
        w.capitalize().replace(".", "") if up else w for w, up in zip(reading, capital, strict=True)
    )
