"""Results as files. `output` picks the writer, which for a transcript or corpus format is beside its reader."""
