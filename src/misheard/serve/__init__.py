"""`misheard serve`: our own routes, OpenAI's, Vosk's protocol and Wyoming, over one model."""
