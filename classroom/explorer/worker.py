"""The process that does the explorer's sums, so that the server's own is free for the games."""

import contextlib
import faulthandler
import json
import os
import pickle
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


def serve() -> None:
    """Answer each job with a status and JSON, until the pipes close, however the server ends."""
    jobs = {"view": Runs().answer, "scenario.toml": scenario_file, "report.html": report_file}
    questions, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints is no answer
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), answers:
        while True:
            job, question = pickle.load(questions)
            faulthandler.dump_traceback_later(_JOB_SECONDS, exit=True)
            try:
                status, body = 200, jobs[job](question)
            except InputError as error:
                status, body = getattr(error, "status", 422), _complaint(error)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump((status, json.dumps(body, allow_nan=False).encode()), answers)
            answers.flush()


def _complaint(error: InputError) -> dict[str, Any]:
    text = str(error).removeprefix(f"{Origin().name}: ").rstrip(".")
    return {"error": f"{text[0].upper()}{text[1:]}."}
