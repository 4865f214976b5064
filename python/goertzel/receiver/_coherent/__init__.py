"""The coherent receiver's stages, in the order of the signal:

blanker, band, carrier, reader (with code), soft_bits, search (with alignment), guard, timekeeper.
"""
