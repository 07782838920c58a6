"""Results with chosen doubts, and the review command as a running server."""

import json
import re
import subprocess
import sys
import urllib.error
import urllib.request

from misheard import Result, Word
from misheard.formats.results.output import write_output
from misheard.review.state import Review


def made_result(text, doubts=None, words=None, unclear=(), order=None, **fields):
    """Each word takes 0.3 s. `doubts` gives some indices a confidence and what was heard.

    `unclear` are indices, and `order` is all the indices as they were said.
    """
    made = []
    for index, word in enumerate(words or text.split()):
        confidence, heard = (doubts or {}).get(index, (0.99, None))
        start = round(0.2 + 0.3 * (order.index(index) if order else index), 2)
        times = {"start": start, "end": round(start + 0.28, 2)}
        made.append(Word(word=word, **times, confidence=confidence, heard=heard, unclear=index in unclear))
    return Result(
        **{"id": "a", "text": text, "confidence": 0.1, "accepted": False, "words": tuple(made)} | fields
    )


def reviewed(path, results, decisions):
    """`decisions` holds {place: text} for each result."""
    write_output(path, results)
    review = Review(path)
    for utterance, own in enumerate(decisions):
        for place, text in own.items():
            review.decide(utterance, place, text, None)
    return review


class Server:
    def __init__(self, results, *options):
        command = [sys.executable, "-m", "misheard", "review", results, "--no-browser", *options]
        self.process = subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True)
        self.said = ""
        for line in self.process.stderr:
            self.said += line
            if found := re.match(r"listening: (http://127\.0\.0\.1:(\d+))", line):
                self.url, self.port = found.groups()
                return
        raise AssertionError(self.said)

    def ask(self, path, body=None, method="GET", **headers):
        """The status, and the body: parsed, if it is JSON."""
        data = None if body is None else json.dumps(body).encode()
        headers = {"content-type": "application/json"} | headers
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=300)
        except urllib.error.HTTPError as error:
            answer = error
        with answer:
            is_json = answer.headers.get_content_type() == "application/json"
            return answer.status, json.load(answer) if is_json else answer.read()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        assert "Traceback" not in self.process.communicate(timeout=60)[1]
