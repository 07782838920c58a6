import pytest
from serving import TOKEN, Server

GRAMMAR = (
    "public <a> = stop | start | set the (kitchen | hall) {room} lights to (nine | fifty) {level} percent;"
)


@pytest.fixture(scope="session")
def server():
    """Every default: no token and no grammar."""
    running = Server()
    yield running
    running.stop()


@pytest.fixture(scope="session")
def strict(tmp_path_factory):
    """With a token, a grammar and small bounds."""
    grammar = tmp_path_factory.mktemp("grammar") / "home.gram"
    grammar.write_text(GRAMMAR)
    bounds = ("--max-upload", 1, "--max-duration", 8, "--max-queue", 2, "--max-streams", 2)
    running = Server(
        "--grammar", grammar, "--quality", "fast", "--allow-origin", "https://app.test", *bounds, token=TOKEN
    )
    yield running
    running.stop()
