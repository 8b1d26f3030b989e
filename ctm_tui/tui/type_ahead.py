"""Makes keys that arrive together, as they do over a slow link, act one after the other.

Textual hands each key at once to the widget that has the focus, and runs its binding only later.
So `↓ 5` would type the 5 into the field that the arrow is about to leave.
"""

from collections import deque
from functools import partial

from textual import events
from textual.app import App
from textual.message import Message

_LAPS = 2  # the second follows the key's own messages, and any screen that it has opened
_PATIENCE_SECONDS = 0.3  # a marker is lost if its widget is removed


class Marker(Message):
    """Bubbles up to the app behind a key."""

    def __init__(self, key: events.Event, laps: int) -> None:
        super().__init__()
        self.key, self.laps = key, laps


class TypeAheadApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._typed: deque[events.Event] = deque()

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self._typed.append(event)
        if len(self._typed) == 1:
            await self._release()

    async def on_marker(self, marker: Marker) -> None:
        if not self._typed or self._typed[0] is not marker.key:
            return
        if marker.laps:
            self._send(Marker(marker.key, marker.laps - 1))
            return
        self._typed.popleft()
        if self._typed:
            await self._release()

    async def _release(self) -> None:
        key = self._typed[0]
        await super().on_event(key)
        self._send(Marker(key, _LAPS - 1))
        self.set_timer(_PATIENCE_SECONDS, partial(self.post_message, Marker(key, 0)))

    def _send(self, marker: Marker) -> None:
        if self.screen_stack:
            (self.focused or self.screen).post_message(marker)
