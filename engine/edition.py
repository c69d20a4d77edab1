"""The edition of the rules that a run is traded under.

Journals hold inputs, so a stored run must go on getting the answers that it got, mistakes included.
Its plan names its edition. A change to what a released input causes applies from the next one.
"""

from typing import Final

EDITION: Final = 3
"""What every new plan gets."""
