"""`misheard serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import options
from misheard.errors import UsageError
from misheard.web.access import TOKEN_VARIABLE, Access
from misheard.web.address import LOOPBACK, bind, is_loopback

_EXTRA = (
    "fastapi",
    "fastapi_offline",
    "prometheus_client",
    "python_multipart",
    "uvicorn",
    "websockets",
    "wyoming",
)


def command(
    host: options.HostOption = LOOPBACK,
    port: Annotated[
        int, typer.Option(metavar="N", help="The port for HTTP and Vosk's websocket. 0 takes any free one.")
    ] = 8000,
    token: Annotated[
        str | None,
        typer.Option(
            "--token",
            metavar="TOKEN",
            envvar=TOKEN_VARIABLE,
            help="A secret that clients must give. One is made up if --host needs it.",
        ),
    ] = None,
    allow_origin: Annotated[
        list[str] | None, typer.Option(metavar="ORIGIN", help="A site whose pages may call the server.")
    ] = None,
    wyoming_port: Annotated[
        int | None,
        typer.Option(metavar="N", help="Also serve Home Assistant's Wyoming protocol here. 10300 is usual."),
    ] = None,
    open_wyoming: Annotated[
        bool,
        typer.Option(
            "--open-wyoming", help="Let anyone who can reach --host use Wyoming, which has no token."
        ),
    ] = False,
    grammar: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The commands, for clients that bring no grammar.")
    ] = None,
    lists: Annotated[
        Path | None, typer.Option(metavar="FILE", help="YAML with the names, areas and floors of a home.")
    ] = None,
    context: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Where the speaker is, such as area=Kitchen."),
    ] = None,
    threshold: Annotated[
        float, typer.Option(metavar="P", help="Reject a result whose probability is below P.")
    ] = 0.5,
    max_upload: Annotated[
        int, typer.Option(min=1, max=4000, metavar="MB", help="The largest request.")
    ] = 100,
    max_duration: Annotated[
        int, typer.Option(min=1, metavar="SECONDS", help="The longest recording or stream.")
    ] = 3600,
    max_queue: Annotated[int, typer.Option(min=1, metavar="N", help="The most requests under way.")] = 32,
    max_streams: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most Vosk and Wyoming connections.")
    ] = 16,
    at_once: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Requests to work on at once. By default, one for each thread, up to 8."
        ),
    ] = None,
    *,
    choice: Annotated[
        ModelChoice,
        options.model_options("quality", "model", "language", "lexicon", "calibration", "threads", "device"),
    ],
) -> None:
    """Run a server for HTTP, OpenAI, Vosk and Wyoming clients."""
    if not all(map(find_spec, _EXTRA)):
        raise UsageError("serve needs the `serve` extra; run: pip install 'misheard[serve]'")
    if grammar is None and (lists or context):
        raise UsageError("--lists and --context belong to a grammar; add --grammar")
    if open_wyoming and wyoming_port is None:
        raise UsageError("--open-wyoming needs a port; add --wyoming-port 10300")
    if wyoming_port is not None and not open_wyoming and not is_loopback(host):
        raise UsageError(
            f"Wyoming has no token, so anyone who can reach {host} could use it; to allow that, add --open-wyoming"
        )
    place = {key: value for key, _, value in (pair.partition("=") for pair in context or ())}
    if not all(place.values()):
        raise UsageError("--context takes a key and a value; write it like area=Kitchen")
    address = bind(host, port)
    access = Access.of(address, token, tuple(allow_origin or ()))
    wyoming = None if wyoming_port is None else bind(host, wyoming_port, "--wyoming-port")

    from misheard.batch.threads import shared_out
    from misheard.cli.messages import warn
    from misheard.serve.app import serve
    from misheard.serve.bounds import Bounds
    from misheard.serve.service import Service
    from misheard.tasks.listen.job import Listen
    from misheard.tasks.verify.options import check_threshold

    check_threshold(threshold)
    usual, network_threads = shared_out(choice.threads, at_once or 8)
    loaded = choice.load(threads=network_threads)
    compiled = Listen(grammar, lists=lists, context=place).read(loaded, warn) if grammar else None
    bounds = Bounds(max_upload << 20, max_duration, max_queue, max_streams)
    service = Service(loaded, compiled, threshold, bounds, at_once or usual)
    service.warm_up()
    serve(service, address, access, wyoming)
