import pytest


@pytest.fixture
def reviewer(operator):
    from support.reviewing import Reviewer

    return Reviewer(operator)
