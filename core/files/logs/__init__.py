"""Pose logs: tables of times, positions and rotations. See docs/logs.md.

reading.py runs the steps: table.py finds the rows, detection.py settles their layout, and rows.py
reads them. A new rule about a layout goes by what it looks at:

- what a name or a unit means: core/vocabulary.py
- the lines above the numbers, or the tool that wrote them: header.py
- the numbers alone: layout.py
- the time: times.py
- which of these wins, and what to ask or warn of: detection.py
"""

from ...loading import loaded_on_first_use

__getattr__ = loaded_on_first_use(__name__)
