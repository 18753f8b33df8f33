from pensionopt.explore._search import Search
from pensionopt.explore._session import Session


def test_a_cancelled_search_loads_no_policy():
    session = Session("closed-plan")
    search = Search(session, session.opening)
    search.cancel()
    search.thread.join()
    assert (search.found, search.outcome) == (None, "The search was cancelled.")
