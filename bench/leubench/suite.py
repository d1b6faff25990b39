"""The ready-made suite: one test for each step of the plan. See docs/lab.md.

Run it with `pytest --pyargs leubench.suite`, or import `test_step` into a test file of your own.
`LeuUnderTest` is the type of the fixture `leubench_leu`.
"""

from collections.abc import Callable

from leubench.pytest_plugin import LeuUnderTest

__all__ = ["LeuUnderTest", "test_step"]


def test_step(_leubench_step: Callable[[], None]) -> None:  # noqa: PT019 - it has a value
    _leubench_step()
