import pytest


def test_the_four_fins_open_from_the_first_screen_and_are_compared(operator, home):
    operator.click(operator.window.setup.cards["prony-brake"].examples[0])
    review = operator.window.review
    operator.wait(lambda: not review.busy and review.result)
    assert {each.run.preset for each in review.analyses} == {"fin-hybrid", "fin-12in", "fin-8in", "fin-4in"}
    assert review.badge.isVisible()
    assert all(each.reduced and home in each.source.parents for each in review.library.outcomes)
    # Costanzo et al., 2015: the 12 in neoprene fin gave 11 W at 0.969 m/s, and power goes as flow cubed.
    assert review.result.metrics["peak_power"].value == pytest.approx(11 / 0.969**3, rel=0.15)
    assert len({each.group or each.label for each in review.curves.view.plot.series}) == 4
