"""The phases and flashers that plug the model into `thermo`.

Importing this package also tells `thermo.serialize` how to load them from JSON.
"""

from dualchain_thermo.host.factory import flasher
from dualchain_thermo.host.phases import DualChainGas, DualChainLiquid

__all__ = ["DualChainGas", "DualChainLiquid", "flasher"]
