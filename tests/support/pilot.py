"""Drives the app with Textual's Pilot, at 80x24."""

import asyncio
import time
from contextlib import asynccontextmanager
from functools import wraps

from ctm_tui.render.look import Look
from ctm_tui.tui.app import CtmApp


def driven(test):
    @wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


class User:
    def __init__(self, pilot):
        self.pilot, self.app, self.press = pilot, pilot.app, pilot.press

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def sees(self, wanted):
        deadline = time.monotonic() + 60
        while not (wanted() if callable(wanted) else wanted in self.text):
            assert time.monotonic() < deadline, f"no {wanted!r} in\n{self.text}"
            await self.pilot.pause(0.02)

    async def answers(self, key, title, answer):
        await self.press(key)
        await self.sees(title)
        await self.press(*answer, "enter")


@asynccontextmanager
async def opened(bench, name=None, **look):
    async with CtmApp(bench, Look(**look), name).run_test(
        size=(80, 24), notifications=True
    ) as pilot:
        yield User(pilot)
