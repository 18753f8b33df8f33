"""Each bundled study is run once in a process, and the tests that read its result share it."""

import contextlib
from unittest import mock

from pensionopt import studies
from pensionopt.studies import examples, run_study

_RESULTS = {}


def bundled(name):
    """Return the result of a bundled study, run as it stands."""
    if name not in _RESULTS:
        _RESULTS[name] = run_study(name)
    return _RESULTS[name]


@contextlib.contextmanager
def sharing_results(afresh=False):
    """Let the command line keep the results of bundled studies, and reuse them unless afresh."""

    def run(study, changes, **options):
        if changes or options["resume"] or str(study) not in examples():
            return run_study(study, changes, **options)
        if afresh or str(study) not in _RESULTS:
            _RESULTS[str(study)] = run_study(study, changes, **options)
        return _RESULTS[str(study)]

    with mock.patch.object(studies, "run_study", run):
        yield
