"""The page's addresses. Each takes JSON, which unlike a form is never spooled to disk."""

import traceback
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import quote

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from solvency.folders import shipped_folder
from solvency.readers.files.capacity import MEGABYTE
from solvency.web import messages
from solvency.web.answers import Answer, Answers, Download, page
from solvency.web.guard import Guard
from solvency.web.open_files import Closed
from solvency.web.worker import Stopped, Worker

_M = TypeVar("_M", bound=messages.Message)
_MOST_ASKED = MEGABYTE // 10
_MOST_SENT = messages.MOST_UPLOADED * 4 // 3 + _MOST_ASKED  # as base64


def application(worker: Worker, port: int, token: str) -> ASGIApp:
    return Guard(Starlette(routes=routes(worker, token)), port, token)


def routes(worker: Worker, token: str) -> list[Route]:
    answers, html = Answers(), page(token)
    script = shipped_folder("templates").joinpath("web.js").read_bytes()

    async def show_page(_: Request) -> Response:
        return HTMLResponse(html)

    async def show_script(_: Request) -> Response:
        return Response(script, media_type="text/javascript")

    def route(answer: Callable[[_M], Answer], kind: type[_M], most: int = _MOST_ASKED) -> Route:
        async def respond(request: Request) -> Response:
            asked = await _read(request, kind, most)
            return _response(await _answered(worker, lambda: answer(asked)))

        return Route(f"/{answer.__name__}", respond, methods=["POST"])

    return [
        Route("/", show_page),
        Route("/web.js", show_script),
        route(answers.open, messages.OpenRequest, _MOST_SENT),
        route(answers.view, messages.ViewRequest),
        route(answers.best, messages.BestMixRequest),
        route(answers.report, messages.ReportRequest),
        route(answers.blank, messages.Message),
        route(answers.close, messages.FileRequest),
    ]


async def _read(request: Request, kind: type[_M], most: int) -> _M:
    body = bytearray()
    too_large = HTTPException(413, "That is more than the page takes. Use the command line.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise too_large
        return kind.model_validate_json(body)
    except ClientDisconnect:
        raise HTTPException(400) from None
    except ValidationError as error:
        faults = (f"{' '.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors())
        raise HTTPException(400, " ".join(faults)) from None


async def _answered(worker: Worker, job: Callable[[], Answer]) -> Answer:
    try:
        return await worker.done(job)
    except Closed:
        raise HTTPException(410, "This file is no longer open. Open it again.") from None
    except Stopped:
        raise HTTPException(503, "The server has been stopped.") from None
    except MemoryError:
        raise HTTPException(500, "There is not enough memory. Use fewer scenarios.") from None
    except Exception:
        traceback.print_exc()
        message = "This failed through a fault in solvency. The server's window has the details."
        raise HTTPException(500, message) from None


def _response(answer: Answer) -> Response:
    if not isinstance(answer, Download):
        return JSONResponse(answer, 422 if "problems" in answer else 200)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(answer.name)}"}
    return Response(answer.data, media_type="application/octet-stream", headers=headers)
