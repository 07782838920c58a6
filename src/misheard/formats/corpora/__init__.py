"""Lists and folders of utterances."""
