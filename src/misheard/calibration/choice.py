"""Which calibrations and witnesses a model uses."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from misheard.acoustic.letter_head import ENGLISH_FOLDER
from misheard.acoustic.letter_head import FOLDER as HEAD_FOLDER
from misheard.acoustic.networks import Networks
from misheard.acoustic.store import SHIPPED
from misheard.calibration.calibrator import Calibrator
from misheard.calibration.cascade import BOUNDS, Cascade
from misheard.calibration.file import Calibration, read_calibration
from misheard.errors import ModelError
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.roster import QUALITIES, STAGES, Panel, panels_for
from misheard.witnesses.witness import Witness

Witnesses = Mapping[str, Witness]


def shipped_calibrations(networks: Networks, at_hand: Witnesses, panel: Panel) -> list[Calibration]:
    """English's read no particular phone or word. So they serve for phones and letters that lack their own."""
    own = [SHIPPED / networks.language, *([networks.phones.folder] if networks.phones else [])]
    files = {
        file: folder in own
        for folder in [SHIPPED / "en", *own]
        for file in sorted(folder.glob("calibration/*.json"))
    }
    if "head" in panel:
        files |= dict.fromkeys((panel_file(HEAD_FOLDER, one) for one in (("head",), panel)), True)
    elif networks.sturdy_phones and (file := panel_file(networks.sturdy_phones.folder, panel)).exists():
        files[file] = True
    found = []
    for file, is_own in files.items():
        found.append(_read_shipped(file) if file.is_relative_to(SHIPPED) else read_calibration(file))
        if is_own:
            _check_networks(file, _of_those_at_hand(found[-1], at_hand), at_hand, networks.brought)
    return found


_read_shipped = cache(read_calibration)  # one file serves many languages


def shipped_cascade(quality: str, networks: Networks, at_hand: Witnesses) -> Cascade:
    """Its `letters` has seven bits. No user's calibration reads a cascade, so none needs the eighth."""
    if networks.quick_letters:
        at_hand = {**at_hand, "letters": LetterWitness("letters", networks.quick_letters)}
    bounds = BOUNDS[quality]
    return Cascade(STAGES[: len(bounds) + 1], bounds, partial(_stage, at_hand))


def _stage(at_hand: Witnesses, panel: Panel) -> Calibrator:
    file = panel_file(ENGLISH_FOLDER, panel)
    _check_networks(file, _read_shipped(file), at_hand, ())
    return Calibrator(tuple(at_hand[name] for name in panel), _read_shipped(file))


def panel_file(folder: Path, panel: Panel) -> Path:
    """These are large, so each panel has its own and only one is read."""
    return folder / "calibration" / f"{'-'.join(panel)}.json"


def chosen_calibration(name: str | Path, networks: Networks, at_hand: Witnesses) -> Calibration:
    """`name` is that of a file, or of one that is shipped."""
    shipped = SHIPPED / networks.language / "calibration" / "named" / f"{name}.json"
    is_shipped = str(name).isidentifier() and shipped.exists()
    calibration = read_calibration(shipped if is_shipped else Path(name))
    if serves_many(calibration):
        # It serves many languages, and each has only some of its witnesses.
        _check_networks(name, _of_those_at_hand(calibration, at_hand), at_hand, ())
        return calibration
    _check_networks(name, calibration, at_hand, networks.brought if is_shipped else ())
    if any(set(panel) - set(at_hand) for panel in calibration.panels("word", "transcribed")):
        raise ModelError(
            f"{name}: needs a network that this model lacks; give the --model that it was fitted with, "
            "or upgrade misheard"
        )
    return calibration


def chosen_panel(chosen: Calibration, quality: str, networks: Networks, at_hand: Witnesses) -> Panel | None:
    """The witnesses that a calibration brings in, if it judges words. None if they are another quality's."""
    own = panels_for(quality, networks, at_hand)
    fitted = chosen.panels("word", "transcribed")
    if serves_many(chosen):
        fitted = [panel for panel in fitted if panel[:2] == own[0][:2]]
    others = {panel for other in QUALITIES for panel in panels_for(other, networks, at_hand)} - set(own)
    return next((panel for panel in fitted or own if panel not in others), None)


def serves_many(calibration: Calibration) -> bool:
    """Whether it was fitted with the letter head, and so holds for any language that has the same witnesses."""
    return any("head" in panel for panel in calibration.panels("word", "transcribed"))


def _of_those_at_hand(calibration: Calibration, at_hand: Witnesses) -> Calibration:
    """For a file with scorers for several panels, of which a model may fill only some."""
    named = {witness: network for witness, network in calibration.networks.items() if witness in at_hand}
    return replace(calibration, networks=named)


def _check_networks(
    name: str | Path, calibration: Calibration, at_hand: Witnesses, excused: Collection[str]
) -> None:
    for witness, network in calibration.networks.items():
        present = at_hand[witness].network if witness in at_hand else None
        if present != network and present not in excused:
            raise ModelError(
                f"{name}: was fitted for another model ({network}); use that --model, or fit it again"
            )
