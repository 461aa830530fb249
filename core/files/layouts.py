from ..vocabulary import Columns
from .formats import Choices
from .logs.layout import OFF_UNIT, columns_text
from .logs.layout import LogLayout as Layout

__all__ = ["OFF_UNIT", "Choices", "Columns", "Layout", "columns_text"]
