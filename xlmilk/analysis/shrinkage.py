"""The milk that new machines lose, where a workbook leaves its cost out."""

from dataclasses import replace

from xlmilk import reference
from xlmilk.analysis.choosing import Chooser
from xlmilk.model.problem import Equipment, Technology
from xlmilk.study import PlantStudy


def uncounted(study: PlantStudy, equipment: Equipment) -> list[Technology]:
    return [
        each for each in equipment if each.status != "Installed" and each.name in study.unstated_shrinkage
    ]


def uncounted_cost(study: PlantStudy, equipment: Equipment) -> float:
    """$/day, with the usual figure for whichever of the shrinkage and the milk's value is missing."""
    problem = study.problem
    share = sum(each.shrinkage or reference.USUAL_SHRINKAGE for each in uncounted(study, equipment))
    return share * problem.cwt_per_day * (problem.lost_milk_value or reference.USUAL_MILK_VALUE)


def counted(study: PlantStudy, chooser: Chooser) -> Chooser:
    costs = {each.name: uncounted_cost(study, (each,)) for each in study.problem.technologies}
    return replace(chooser, added_shrinkage=costs).on(chooser.problem)
