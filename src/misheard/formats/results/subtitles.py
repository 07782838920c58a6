"""Another name for the writers of `formats.transcripts.subtitles`."""

from misheard.formats.transcripts.subtitles import subrip_lines, webvtt_lines

__all__ = ["subrip_lines", "webvtt_lines"]
