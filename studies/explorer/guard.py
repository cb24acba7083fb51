"""Lets only this machine's browser open the page, and refuses requests made by other sites."""

from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]

ADDRESS = "127.0.0.1"
# The content security policy also blocks Shiny's one inline script. That script only drives busy
# indicators, which the page does not use.
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; "
        b"form-action 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]


def allowed(request: Message, port: int) -> bool:
    """Whether a request comes from the page itself, or from the user typing its address.

    Any web site can make a browser send a request to this port, or point its own host name at this
    machine. The Host, Origin and Sec-Fetch-Site headers give such a request away.
    """

    def header(name: bytes) -> list[str]:
        return [value.decode("latin-1").lower() for key, value in request["headers"] if key == name]

    hosts, origins = header(b"host"), header(b"origin")
    suffix = "" if port == 80 else f":{port}"
    if hosts not in ([ADDRESS + suffix], ["localhost" + suffix]):
        return False
    own = [f"http://{hosts[0]}"]
    if request["type"] == "websocket":
        return origins == own
    return (
        request["method"] in ("GET", "HEAD")  # so nothing can be uploaded
        and origins in ([], own)
        and header(b"sec-fetch-site") in ([], ["none"], ["same-origin"])
    )


def guarded(application: Application, port: int) -> Application:
    async def guard(request: Message, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", []), *_HEADERS]
            await send(message)

        if allowed(request, port):
            await application(request, receive, with_headers)
        elif request["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            text = f"Refused. Type http://{ADDRESS}:{port}/ into this machine's browser.\n"
            headers = [(b"content-type", b"text/plain")]
            await with_headers({"type": "http.response.start", "status": 403, "headers": headers})
            await send({"type": "http.response.body", "body": text.encode()})

    return guard
