"""What the other packages of fracspan use beyond the public names. It may change in any release."""

from fracspan.core._lazy import attach_private

__getattr__, __all__ = attach_private(globals())
