"""English phones by their manner: vowels, stops, fricatives and affricates, nasals, and approximants."""

PHONE_CLASSES = tuple(
    tuple(group.split())
    for group in (
        "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW",
        "B D G K P T",
        "CH JH DH F HH S SH TH V Z ZH",
        "M N NG",
        "L R W Y",
    )
)
