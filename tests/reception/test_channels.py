"""Quick seeded points of the reception benchmark: the whole receiver where people listen."""

import pytest
from _channels import ChannelTrial
from _upconverter import DongleTrial


@pytest.mark.parametrize(
    "channel", ["a line 0 Hz away", "a line 6 Hz away", "a charger, rough", "a comb, smooth"]
)
def test_interference_costs_no_minute(channel):
    tally = ChannelTrial(channel, seed=0, duration_s=140).run()
    assert (tally["got"], tally["sent"], tally["wrong"]) == (2, 2, 0)


def test_plain_crystals_behind_an_upconverter_need_no_hint():
    assert DongleTrial(0, "plain", cn0_db_hz=18, duration_s=240).run_command()[0] == "right"
