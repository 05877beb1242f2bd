"""A homework's deadline, which is typed in the instructor's time zone."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from babel.dates import format_date

from ...language.words import say, spoken
from ...refusals import Refusal
from ..data.events import DeadlineSet
from ..data.state import GameState


def now() -> datetime:
    return datetime.now(UTC)


def deadline(local: str, zone: str) -> DeadlineSet:
    """`local` is as a wall clock shows it. Of an hour that comes twice, the second is meant."""
    try:
        place = ZoneInfo(zone)
    except (LookupError, ValueError, OSError):
        raise Refusal(f"{zone!r} is no time zone. Give one such as Europe/Paris.") from None
    try:
        typed = datetime.fromisoformat(local)
        if len(local) <= len("2027-03-05"):
            typed = typed.replace(hour=23, minute=59, second=59)
        moment = typed if typed.tzinfo else typed.replace(tzinfo=place, fold=1)
        moment = moment.astimezone(UTC).astimezone(place)
    except (ValueError, OverflowError):
        raise Refusal("Give the deadline as a date and time, such as 2027-03-05T23:59.") from None
    if not typed.tzinfo and moment.replace(tzinfo=None) != typed:
        raise Refusal(f"In {zone}, the clocks skip {typed:%H:%M} that day. Choose another time.")
    event = DeadlineSet(at=moment.astimezone(UTC), zone=zone)
    if has_passed(event):
        raise Refusal(f"{in_words(event)} has passed. Choose a later deadline.")
    return event


def has_passed(due: DeadlineSet | None) -> bool:
    return due is not None and now() >= due.at


def have_all_passed(homework: GameState) -> bool:
    """The class's deadline, and every extension."""
    return all(map(has_passed, [homework.deadline, *homework.extensions.values()]))


def wall_clock(due: DeadlineSet) -> datetime:
    return due.at.astimezone(ZoneInfo(due.zone))


def in_words(due: DeadlineSet) -> str:
    local, locale = wall_clock(due), spoken().locale
    return say(
        "{weekday} {day} {month} {year}, {time} ({zone})",
        weekday=format_date(local, "EEE", locale),
        day=local.day,
        month=format_date(local, "MMM", locale),
        year=str(local.year),
        time=local.strftime("%H:%M"),
        zone=due.zone.replace("_", " "),
    )
