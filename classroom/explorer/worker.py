"""The process that does the explorer's sums, so that the server's own is free for the games."""

import faulthandler
import json
from typing import Any

from ...agents.model import SpectrumMarket
from ...analysis.report import report_html
from ...analysis.validation import validate
from ...market.errors import InputError
from ...scenarios.schema import Origin
from ..refusal import Refusal
from .knobs import Question, repeating
from .runs import Runs

_JOB_SECONDS = 60


def scenario_file(question: Question) -> dict[str, str]:
    return {"text": repeating(question).to_toml()}


def report_file(question: Question) -> dict[str, str]:
    if question.played <= question.knobs.warmup_rounds:
        raise Refusal(409, "There is nothing to report yet. Play a round after the warm-up first.")
    model = SpectrumMarket(repeating(question))
    model.run_model()
    return {"text": report_html(model, validate(model))}


_JOBS = {"view": Runs().answer, "scenario.toml": scenario_file, "report.html": report_file}


def answer(job: str, question: Question) -> tuple[int, bytes]:
    """A status and its JSON. A job that takes too long ends the process."""
    faulthandler.dump_traceback_later(_JOB_SECONDS, exit=True)
    try:
        status, body = 200, _JOBS[job](question)
    except InputError as error:
        status, body = getattr(error, "status", 422), _complaint(error)
    faulthandler.cancel_dump_traceback_later()
    return status, json.dumps(body, allow_nan=False).encode()


def _complaint(error: InputError) -> dict[str, Any]:
    text = str(error).removeprefix(f"{Origin().name}: ").rstrip(".")
    return {"error": f"{text[0].upper()}{text[1:]}."}
