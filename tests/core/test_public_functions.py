"""What holds for every public function of the mathematics."""

import doctest
import inspect
import math
import warnings
from contextlib import suppress

import numpy as np

from quaternion_tools import core
from quaternion_tools.core.blocks import BLOCK_SIZE
from tests.support import Test

# Each function, with the shape of one item of each of its arguments.
SHAPES = {
    core.analyze: [(3, 3)],
    core.quaternion_from_matrix: [(3, 3)],
    core.matrix_from_quaternion: [(4,)],
    core.angle_between: [(4,), (4,)],
    core.slerp: [(4,), (4,), ()],
    core.make_continuous: [(4,)],
    core.axis_angle_from_quaternion: [(4,)],
    core.quaternion_from_axis_angle: [(3,), ()],
    core.euler_from_quaternion: [(4,)],
    core.quaternion_from_euler: [(3,)],
}
FINITE = [0, 1, -1, 5e-324, 1e-200, -1e200, 1.7e308, -1.7e308]


class NumPyWarnings(Test):
    def call_quietly(self, function, values, batch):
        arguments = [self.random.choice(values, (*batch, *shape)) for shape in SHAPES[function]]
        with warnings.catch_warnings(record=True) as caught, suppress(core.RotationError):
            warnings.simplefilter("always")
            function(*arguments)
        self.assertEqual([str(each.message) for each in caught], [], function.__name__)

    def test_none_comes_from_the_second_thread(self):
        for function in (core.analyze, core.quaternion_from_matrix):
            self.call_quietly(function, [*FINITE, np.inf, np.nan], [3 * BLOCK_SIZE])

    def test_none_comes_from_extreme_numbers(self):
        beyond_float64 = np.array([1, np.finfo(np.longdouble).max], np.longdouble)
        for function in SHAPES:
            for values in (FINITE, [*FINITE, np.inf, np.nan], beyond_float64):
                for batch in [(), (3,)] * 25:
                    self.call_quietly(function, values, batch)


class Help(Test):
    def test_names_each_parameter_the_result_and_the_errors(self):
        for function in SHAPES:
            parameters, _, rest = inspect.getdoc(function).partition("\nReturns\n")
            for name in inspect.signature(function).parameters:
                self.assertRegex(parameters, rf"(?m)^(\w+, )*{name}(, \w+)* : ")
            self.assertIn("\nRaises\n", rest)

    def test_the_examples_are_true(self):
        names = {"core": core, "math": math, "np": np}
        for thing in (*SHAPES, core.RotationError, type(core.REFERENCE_ORIENTATIONS[0])):
            example = doctest.DocTestParser().get_doctest(thing.__doc__, names, "", None, 0)
            report = []
            failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
            self.assertTrue(tried and not failed, f"{thing.__name__}: {''.join(report)}")
