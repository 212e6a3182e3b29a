"""The questions of all the cruises in one queue, and how each stands."""

import math
from typing import Any

from mgd77kit.compilation.study import Study, digest
from mgd77kit.errata import table as e77
from mgd77kit.errata.questions import LOOKED_AT
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.serving.folder import overview_of
from mgd77kit.serving.tables import LiveTable


def queue_of(study: Study) -> dict[str, Any]:
    """Return the `questions`, the weightiest first, and the cruises whose tables have `changed`.

    A question that has no rank is about an edit that was held back or a table that is silent, and
    comes first. One that has been answered has an `answer`, and stays so that it can be undone.
    """
    overview, questions, changed = overview_of(study), [], []
    asked: dict[str, dict[str, Any]] = {name: {} for name in overview["cruises"]}
    for question in overview["questions"]:
        asked[question["cruise"]][question["words"]] = question
    for name, open_then in asked.items():
        table = LiveTable(study, name)
        try:
            text = table.text()
        except Mgd77Error:  # which is said when one of its questions is opened
            text = ""
        changed += [name] * (digest(text) not in overview["cruises"][name])
        answers = table.journal().get("answers", {})
        earlier = {
            words: answer["question"]
            for words, answer in answers.items()
            if LOOKED_AT + words in text or e77.NEEDS_A_PERSON + words in text
        }
        for words, question in (earlier | open_then).items():
            answer = {key: answers.get(words, {}).get(key, "") for key in ("choice", "reviewer")}
            questions.append(question | {"answer": answer if LOOKED_AT + words in text else None})
    questions.sort(
        key=lambda x: (-math.inf if x["rank"] is None else -x["rank"], x["cruise"], x["words"])
    )
    return {"questions": questions, "changed": changed}
