"""Age-length keys: ages from lengths, their precision, and keys borrowed from another year.

See docs/keys.md.
"""

from fishstock.vpa.keys.inverse import inverse_key
from fishstock.vpa.keys.key import AgeLengthKey

__all__ = ["AgeLengthKey", "inverse_key"]
