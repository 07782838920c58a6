"""The errors that users see. Each message is one line: the file, the cause and the fix."""


class MisheardError(Exception):
    """Base of every error that misheard raises on purpose."""


class InputError(MisheardError):
    """A recording, text or other file cannot be used."""


class ModelError(MisheardError):
    """A model or calibration cannot be fetched, read or applied."""


class UsageError(MisheardError):
    """The call is wrong, whatever the files hold."""
