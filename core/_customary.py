"""The US units in which the sources give their constants, in SI. Literals, so that importing them needs no pint."""

INCH = 0.0254
FOOT = 0.3048
KIP = 4448.2216152605
KSI = 6.894757293168e6
