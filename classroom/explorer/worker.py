"""The process that does the explorer's sums, so that the server's own is free for the games."""

import faulthandler
import json

from ...agents.model import SpectrumMarket
from ...analysis.reports.run_page import report_html
from ...analysis.validation.verdict import validate
from ...market.errors import InputError
from ...scenarios.schema.demand_keys import Origin
from ..language.catalogue import ENGLISH, Catalogue
from ..language.words import say, speak
from ..refusals import NotNow, Refusal
from .knobs import ExplorerRequest, repeating
from .lesson import lesson
from .runs import Runs

_JOB_SECONDS = 60


def scenario_file(question: ExplorerRequest) -> dict[str, str]:
    return {"text": repeating(question).to_toml()}


def report_file(question: ExplorerRequest) -> dict[str, str]:
    if question.played <= question.knobs.warmup_rounds:
        raise NotNow(say("There is nothing to report yet. Play a round after the warm-up first."))
    model = SpectrumMarket(repeating(question))
    model.run_model()
    return {"text": report_html(model, validate(model))}


_JOBS = {
    "view": Runs().answer,
    "scenario.toml": scenario_file,
    "report.html": report_file,
    "lesson": lesson,
}


def answer(job: str, question: ExplorerRequest, catalogue: Catalogue) -> bytes | InputError:
    """The answer as JSON, or why there is none. A job that takes too long ends the process."""
    speak(ENGLISH if job == "lesson" else catalogue)  # only the instructor reads a lesson
    faulthandler.dump_traceback_later(_JOB_SECONDS, exit=True)
    try:
        return json.dumps(_JOBS[job](question), allow_nan=False).encode()
    except Refusal as refusal:
        return refusal
    except InputError as error:  # a scenario's own, which is not yet a sentence
        text = str(error).removeprefix(f"{Origin().name}: ").rstrip(".")
        return type(error)(f"{text[0].upper()}{text[1:]}.")
    finally:
        faulthandler.cancel_dump_traceback_later()
