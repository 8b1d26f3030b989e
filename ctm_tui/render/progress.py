"""A session's status in one line."""

from ctm_tui import text
from ctm_tui.kernels import compiling
from ctm_tui.render.look import Look
from ctm_tui.store.session import Status


def percent(status: Status) -> str:
    return f"{int(100 * status.progress)}%"


def progress_line(status: Status, bar_width: int, look: Look) -> str:
    if status.state == "done":
        return f"done in {text.duration(status.seconds)}"
    filled, (full, empty) = int(bar_width * status.progress), "#-" if look.ascii else "█░"
    if status.state != "running":
        remark: str = status.state
    elif compiling.in_progress.is_set():
        remark = compiling.MESSAGE
    else:
        remark = status.message or (
            "running"
            if status.seconds_left is None
            else f"{text.duration(status.seconds_left)} left"
        )
    return (
        f"{full * filled}{empty * (bar_width - filled)} {percent(status)} {text.printable(remark)}"
    )
