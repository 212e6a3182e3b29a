"""`help()` shows every argument of a public function, and an example that runs."""

import doctest
import inspect
import shutil

import pytest

import mgd77kit
from mgd77kit.parallel.run import Run

FUNCTIONS = {
    name: each for name in mgd77kit.__all__ if inspect.isfunction(each := getattr(mgd77kit, name))
}
NEED_GMT = ("compile_cruises", "manage", "plot", "save_plot", "sniff")


def defaults_of(function):
    return {name: x.default for name, x in inspect.signature(function).parameters.items()}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return mgd77kit.write_demo(tmp_path_factory.mktemp("demo")).parent


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_named(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    assert not [x for x in parameters if x.kind in (x.VAR_KEYWORD, x.VAR_POSITIONAL)]


@pytest.mark.parametrize(
    ("options", "model", "marker"),
    [
        (mgd77kit.RunOptions, Run, "on_error"),
        (mgd77kit.CheckOptions, mgd77kit.sniff, "max_gap"),
        (mgd77kit.PlotOptions, mgd77kit.plot, "wiggle"),
        (mgd77kit.Choice, mgd77kit.describe, "has"),
    ],
)
def test_functions_that_share_options_take_them_all_with_the_same_defaults(options, model, marker):
    shared = {name: defaults_of(model)[name] for name in options.__annotations__}
    sharing = [x for x in map(defaults_of, FUNCTIONS.values()) if marker in x]
    assert len(sharing) > 1
    for defaults in sharing:
        assert {name: defaults[name] for name in shared} == shared


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"review_study"}))  # which never returns
def test_the_example_runs(name, demo, request):
    if name in NEED_GMT:
        request.getfixturevalue("gmt")
    shutil.copytree(demo, ".", dirs_exist_ok=True)
    text, report = inspect.getdoc(FUNCTIONS[name]), []
    example = doctest.DocTestParser().get_doctest(text, {"mgd77kit": mgd77kit}, name, None, None)
    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert tried > 0
    assert not failed, "".join(report)
