"""The console's routes. Whatever touches the runtime is handed to the thread that drives it."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import TypeVar

import msgspec
import structlog
from aiohttp import web

from strikebook.cli.web import guards, metrics
from strikebook.cli.web.actions import Action, perform
from strikebook.cli.web.state import Query, full_state, run_state
from strikebook.cluster.errors import BadInput
from strikebook.sim.console.station import Station

PATIENCE_SECONDS = 8
ASSETS = {
    "/": ("index.html", "text/html"),
    "/console.css": ("console.css", "text/css"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
    **{
        f"/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("cluster", "console", "elements", "market")
    },
}

Result = TypeVar("Result")
log = structlog.get_logger()


class Routes:
    def __init__(self, station: Station, host: str, token: str) -> None:
        self.station = station
        self.host = host
        self.token = token
        self.polls = guards.RateLimit("polls", 20, 1)
        self.scrapes = guards.RateLimit("scrapes", 10, 5)
        self.actions = guards.RateLimit("actions", 10, 5)
        self.polled_at = float("-inf")
        self.has_told_verdict = False

    async def answer(self, request: web.BaseRequest) -> web.Response:
        try:
            response = await self._route(request)
        except web.HTTPException as refusal:
            response = web.Response(
                status=refusal.status, body=refusal.body, headers=refusal.headers
            )
        except (msgspec.DecodeError, UnicodeError, RecursionError, BadInput) as error:
            response = web.Response(status=400, text=ascii(str(error))[1:-1])
        except ConnectionError:
            raise
        except Exception as error:
            log.warning("console failed", cause=repr(error))
            response = web.Response(status=500, text="the console failed; see its log")
        response.headers.update(guards.HEADERS)
        response.force_close()
        return response

    async def _route(self, request: web.BaseRequest) -> web.Response:
        guards.check_host(request, self.host)
        guards.check_origin(request)
        routes = {
            **dict.fromkeys(ASSETS, ("GET", self._asset)),
            "/health": ("GET", self._health),
            "/metrics": ("GET", self._metrics),
            "/api/state": ("GET", self._state),
            "/api/action": ("POST", self._action),
        }
        if request.path not in routes:
            raise web.HTTPNotFound
        method, handler = routes[request.path]
        if request.method.replace("HEAD", "GET") != method:
            raise web.HTTPMethodNotAllowed(request.method, [method])
        return await handler(request)

    async def _asset(self, request: web.BaseRequest) -> web.Response:
        name, kind = ASSETS[request.path]
        body = files("strikebook.cli.web").joinpath(name).read_bytes()
        return web.Response(body=body, content_type=kind, charset="utf-8")

    async def _health(self, request: web.BaseRequest) -> web.Response:
        survey = await self._ask(self.station.survey)
        problems = survey.problems if survey else [self._why_silent()]
        return _json({"healthy": not problems, "problems": problems}, 503 if problems else 200)

    async def _metrics(self, request: web.BaseRequest) -> web.Response:
        self.scrapes.check()
        body = metrics.Readings(await self._ask(self.station.survey)).render()
        return web.Response(body=body, headers={"Content-Type": metrics.CONTENT_TYPE})

    async def _state(self, request: web.BaseRequest) -> web.Response:
        guards.check_token(request, self.token)
        self.polls.check()
        self.polled_at = time.monotonic()
        query = msgspec.convert(dict(request.query), Query, strict=False)
        state = await self._ask(partial(full_state, self.station, query))
        state = state or run_state(self.station)
        self.has_told_verdict = state["passed"] is not None
        return _json(state)

    async def _action(self, request: web.BaseRequest) -> web.Response:
        guards.check_token(request, self.token)
        guards.check_size(request)
        self.actions.check()
        action = msgspec.json.decode(await request.read(), type=Action)
        done = await self._ask(partial(perform, self.station, action))
        if done is None:
            raise web.HTTPServiceUnavailable(text=self._why_silent())
        log.info("console action", action=done)
        return _json({"done": done})

    async def _ask(self, errand: Callable[[], Result]) -> Result | None:
        """None if it was not run, and never will be."""
        station = self.station
        if not station.is_trading:
            return None
        answer = station.submit(errand)
        waiting = asyncio.wrap_future(answer)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (await asyncio.wait([waiting], timeout=0.25))[0]:
            if (time.monotonic() > deadline or not station.is_trading) and answer.cancel():
                return None
        return waiting.result()

    def _why_silent(self) -> str:
        if self.station.is_trading:
            return f"the driver has not answered for {PATIENCE_SECONDS} seconds"
        return f"not trading: {self.station.phase.lower()}"


def _json(body: object, status: int = 200) -> web.Response:
    encoded = msgspec.json.encode(body)
    return web.Response(status=status, body=encoded, content_type="application/json")
