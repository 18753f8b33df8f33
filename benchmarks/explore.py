"""The server's answer to a moved control, beside a fresh run of the same study."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from .process import quickest
from .timing import Finding, timed, within


def explore() -> Iterator[Finding]:
    yield _moved("best-policy", "an exact study")
    yield _moved("florida-2022", "5,000 paths")


def _moved(name: str, words: str) -> Finding:
    from pensionopt.explore._answer_view import charts, words_and_tables
    from pensionopt.explore._downloads import study_file
    from pensionopt.explore._frontier import Frontiers
    from pensionopt.explore._session import Answer, Session

    session = Session(name)
    if session.is_simulated:
        session.study["simulation"]["paths"] = 5000
    place = [control.key for control in session.controls].index("plan.benefits")
    texts = list(session.opening)
    if session.is_simulated:
        texts[:3] = "20", "10", "65"  # A period, smoothing and mix that meet the limits.

    def move() -> Answer:
        texts[place] = f"{float(texts[place]) * 1.001:.6g}"
        answer = session.answer(texts)
        words_and_tables(session, answer)
        charts(Frontiers(session), answer, None)
        return answer

    ours, answer = timed(move)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.toml")
        path.write_text(study_file(answer), encoding="utf-8")
        fresh = quickest(str(path)).seconds
    return within(f"A moved control, for {words}, beside a fresh run", ours, fresh, 0.25)
