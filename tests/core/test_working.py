import math
import re

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.working import trace_only_result, working_for
from tests.support import Test, about, rotations


def evaluated(text, names):
    """Does what a reader of the panel would do with a calculator."""
    python = re.sub(r"4([WXYZ])", r"4 * \1", text.replace("−", "-").replace("√", "sqrt"))
    return eval(python, {"sqrt": math.sqrt}, names)


class Working(Test):
    def test_the_formulas_and_their_numbers_give_the_quaternion(self):
        branches = set()
        references = [each.matrix for each in core.REFERENCE_ORIENTATIONS]
        for matrix in np.array([*rotations(self.quaternions(60)), *references], float):
            steps = working_for(matrix, core.analyze(matrix).branch)
            names = {f"m{row}{column}": value for (row, column), value in np.ndenumerate(matrix)}
            for name, formula, numbers, value in (steps.trace, steps.first, *steps.others):
                names[name] = evaluated(formula, names)
                self.assert_close(names[name], value, 1e-12)
                self.assert_close(evaluated(numbers, {}), value, 2e-3)
            self.assert_close(rotations([names[each] for each in "WXYZ"]), matrix)
            self.assertGreaterEqual(steps.first.value, 0.5)
            winners = [0, 1, 2] if matrix.trace() > 0 else [steps.deciding[0]]
            self.assertEqual(list(steps.deciding), winners)
            self.assertEqual(matrix.diagonal()[winners].max(), matrix.diagonal().max())
            branches.add(steps.first.name)
        self.assertEqual(branches, set("WXYZ"))

    def test_the_trace_only_formula_gets_worse_towards_a_half_turn(self):
        for degrees, words in ((90, "agrees"), (179.95, "off by 0.0"), (180, "divides by zero")):
            quaternion = about("X", degrees)
            result, verdict = trace_only_result(rotations(quaternion), quaternion)
            self.assertIn(words, verdict)
            self.assertEqual(result is None, degrees == 180)
