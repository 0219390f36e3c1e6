"""The examples in the docstrings run."""

import doctest
import importlib
import inspect
import pkgutil
import shutil

import pytest

import xlmilk
from tests.pay.plant import write_plant
from workbooks.build import FOLDER
from xlmilk import api, errors
from xlmilk.pay.rules import exact_units, terms_text
from xlmilk.units import measure, system

API_MODULES = [
    importlib.import_module(each.name) for each in pkgutil.iter_modules(api.__path__, "xlmilk.api.")
]


@pytest.mark.parametrize(
    "module",
    [*API_MODULES, errors, measure, system, exact_units, terms_text],
    ids=lambda module: module.__name__,
)
@pytest.mark.slow
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FOLDER, tmp_path / "workbooks"))
    if module is api.settling:
        write_plant("plant.xlsx")
    names = {name: getattr(api, name) for name in api.__all__} | {"xlmilk": xlmilk}
    if module in (api.results, errors):
        names["results"] = api.solve("paper-case-m2.xlsx")
    failed, tried = doctest.testmod(module, extraglobs=names)
    assert (failed, tried > 0) == (0, True)


def test_every_public_function_and_class_has_an_example():
    public = [getattr(xlmilk, name) for name in xlmilk.__all__ if name != "__version__"]
    methods = [
        each
        for owner in (api.Study, api.Results, api.Settlement)
        for name, each in vars(owner).items()
        if inspect.isfunction(each) and name[0] != "_"
    ]
    assert [each.__name__ for each in public + methods if ">>>" not in (each.__doc__ or "")] == []
