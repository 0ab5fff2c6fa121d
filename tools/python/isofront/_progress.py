"""The display that `progress=True` gives."""

import sys
import time
from typing import TextIO

# A log gets a line this often, in seconds, and a terminal or notebook that often.
_LOG_INTERVAL = 10.0
_LIVE_INTERVAL = 0.1


class ProgressLine:
    """The stage, its share done and its time left: rewritten in place, or as occasional lines."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._live = stream.isatty() or "ipykernel" in sys.modules
        self._stage = ""
        self._began = self._due = self._first_share = 0.0
        self._width = 0

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=self._stream, flush=True)

    def __call__(self, stage: str, share: float) -> None:
        now = time.monotonic()
        if stage != self._stage:
            self._stage, self._began, self._first_share = stage, now, share
        elif now < self._due:
            return
        self._due = now + (_LIVE_INTERVAL if self._live else _LOG_INTERVAL)

        text = f"isofront: {stage}"
        if share > self._first_share:
            left = (now - self._began) * (1 - share) / (share - self._first_share)
            text += " {:.0%}, {}:{:02} left".format(share, *divmod(round(left), 60))
        if self._live:
            self._width = max(self._width, len(text))
            print(f"\r{text:{self._width}}", end="", file=self._stream, flush=True)
        else:
            print(text, file=self._stream, flush=True)
