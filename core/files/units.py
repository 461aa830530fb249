from ..vocabulary import ANGLES, LENGTHS, TIMES, Units, unit_in, unit_named

__all__ = ["ANGLES", "LENGTHS", "TIMES", "Units", "unit_in", "unit_named"]
