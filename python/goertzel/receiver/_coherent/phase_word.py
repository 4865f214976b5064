"""Weighs a block code in the phase bits, which names the minute a second time.

Its bits do not separate into a time of day and a date. So it proposes times, and the code's
distance bounds what any other time could gain from it.
"""

from datetime import datetime

import numpy as np

from ...stations._time_code import ONE_MINUTE, PhaseWord

_FRAME_CAP = 14.0  # log odds; beyond it, a slip of the carrier's phase is likelier than noise
_SYNC_LOG_ODDS = 25.0
_SYNC_AGREEMENT = 0.9
_PROPOSALS = 3


class PhaseFrames:
    """Those of [minute, second] of the phase bits' log odds that begin with the sync word.

    That word gives each frame its sign. It is missing if no phase code is sent, and in frames of
    another format.
    """

    def __init__(self, word: PhaseWord, frames: np.ndarray) -> None:
        self._word = word
        sync = frames[:, : len(word.sync)] * (2 * np.array(word.sync) - 1)
        match = sync.sum(axis=1)
        needed = np.maximum(_SYNC_AGREEMENT * np.abs(sync).sum(axis=1), _SYNC_LOG_ODDS)
        usable = np.flatnonzero((np.abs(match) > needed) & sync.all(axis=1))
        self._ages = (len(frames) - 1 - usable).tolist()
        self._odds = frames[usable][:, word.seconds] * np.sign(match[usable, None])

    def proposals(self) -> set[datetime]:
        """For the minute that the last frame names."""
        whole = [row for row in range(len(self._ages)) if self._odds[row].all()][-_PROPOSALS:]
        return {
            self._word.decode(self._odds[row] > 0) + self._ages[row] * ONE_MINUTE for row in whole
        }

    def most_rival_gain(self, minute: datetime) -> float:
        """A bound on the log odds for any other time, if the last frame names `minute`."""
        gain = 0.0
        for age, odds in zip(self._ages, self._odds, strict=True):
            sent = self._word.encode(minute - age * ONE_MINUTE)
            own_loss = np.abs(odds[(odds > 0) != sent]).sum()
            # Where two words differ, each bit speaks against one of them.
            rival_loss = np.sort(np.abs(odds))[: self._word.distance].sum() - own_loss
            gain += min(own_loss, _FRAME_CAP) - min(max(rival_loss, 0), _FRAME_CAP)
        return float(gain)
