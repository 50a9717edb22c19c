from ._statics.survey import CutPlate, StraightAxis, Survey

__all__ = ["CutPlate", "StraightAxis", "Survey"]
