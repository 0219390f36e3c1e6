"""The paper's cases as studies, by way of the workbook that `xlmilk new --case` makes."""

import functools

from xlmilk.headless.file_book import FileBook
from xlmilk.headless.new_workbook import Sources, gather
from xlmilk.headless.template import draw_inputs
from xlmilk.sheets.read_study import read_study


@functools.cache
def _case_book(name):
    return FileBook(draw_inputs(gather(Sources(case=name))[0]), name)


def case_study(name, overrides=None):
    return read_study(_case_book(name), overrides).study
