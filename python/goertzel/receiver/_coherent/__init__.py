"""The coherent receiver's stages behind the front end, in the order of the signal:

baseband, a reader (amplitude_reader with chips, or phase_reader with wander), soft_bits, search
(with alignment and phase_word), guard, history, timekeeper and reporter.
"""
