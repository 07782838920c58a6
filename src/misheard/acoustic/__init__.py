"""Audio to posteriorgrams, the decoder's opinions, and the model store."""
