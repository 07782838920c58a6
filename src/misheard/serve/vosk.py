"""Vosk's websocket."""

import json
from contextlib import suppress
from functools import partial

from starlette.websockets import WebSocket, WebSocketDisconnect

from misheard.serve.bounds import Refusal, as_refusal
from misheard.serve.http import error_response
from misheard.serve.service import Service
from misheard.serve.vosk_session import Reply, Session

_CLOSE_CODES = {400: 1008, 408: 1008, 413: 1009, 500: 1011, 503: 1001}
_MOST_REASON_BYTES = 123


async def serve_vosk(service: Service, websocket: WebSocket) -> None:
    try:
        with service.streams.place(), suppress(WebSocketDisconnect):
            await websocket.accept()
            await _converse(service, websocket)
    except Refusal as refused:
        await websocket.send_denial_response(error_response(websocket, refused))


async def _converse(service: Service, websocket: WebSocket) -> None:
    session = Session(service)
    try:
        while not session.is_over:
            frame = await service.next_message(websocket.receive())
            if frame["type"] == "websocket.disconnect":
                return
            message = frame["text"] if frame.get("bytes") is None else frame["bytes"]
            await _send(websocket, await service.streams.run(partial(session.reply, message)))
    except WebSocketDisconnect:
        return
    except Exception as error:
        refused = as_refusal(error)
        if refused.status in (408, 413, 503):
            with suppress(Refusal):
                await _send(websocket, await service.streams.run(session.last_words))
        # Clients that read `text` from every reply that is not a partial must find it here too.
        await _send(websocket, {"text": "", "error": str(refused)})
        reason = str(refused).encode(errors="replace")[:_MOST_REASON_BYTES].decode(errors="ignore")
        await websocket.close(_CLOSE_CODES[refused.status], reason)
    else:
        await websocket.close()


async def _send(websocket: WebSocket, reply: Reply | None) -> None:
    if reply is not None:
        # Laid out as Vosk does, since some clients search the reply for `"text" : `.
        text = json.dumps(reply, ensure_ascii=False, indent=2, separators=(",", " : "))
        await websocket.send_text(text.encode(errors="replace").decode())
