"""Scheduling twin stacking cranes that relay containers through a handshake bay.

`__init__.pyi` lists the public API. Each name loads on first use, so that importing stays quick.
"""

import sys

import lazy_loader

from ascmodel.moved import MovedModules

__version__ = "1.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

sys.meta_path.append(MovedModules())
