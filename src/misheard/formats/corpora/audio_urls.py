"""Where the audio is that a list at a URL names. Every look costs a request, so few places are tried."""

from collections.abc import Sequence
from pathlib import Path

from misheard.io.urls import Url

_PROBES = 5


class UrlFinder:
    """Names start from the first of `folders`, beside the list, to hold any of `probes`.

    Those without one of `known_suffixes` get the one of `implied_suffixes` that the first recording has.
    """

    def __init__(
        self,
        folder: Url,
        probes: Sequence[str],
        folders: Sequence[str],
        implied_suffixes: Sequence[str],
        known_suffixes: tuple[str, ...],
    ) -> None:
        self._known_suffixes = known_suffixes
        places = (
            (folder / inner, suffix)
            for name in [name for name in probes if "://" not in name][:_PROBES]
            for suffix in (("",) if self._has_suffix(name) else (*implied_suffixes, ""))
            for inner in ("", *folders)
            if (folder / inner / (name + suffix)).is_file()
        )
        found: tuple[Path, str] = next(places, (folder, ""))
        self._base, self._suffix = found

    def _has_suffix(self, name: str) -> bool:
        return name.lower().endswith(self._known_suffixes)

    def __call__(self, name: str) -> Path:
        return self._base / (name.replace("\\", "/") + ("" if self._has_suffix(name) else self._suffix))
