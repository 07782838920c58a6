"""Listen to the doubts of a results file, decide each, and export the corrected transcripts."""
