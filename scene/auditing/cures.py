"""Old names."""

from .advice import advise

advice_for = lambda group, file: advise([group], file)[0].text  # noqa: E731
can_repair = lambda group, file: advise([group], file)[0].can_repair  # noqa: E731
