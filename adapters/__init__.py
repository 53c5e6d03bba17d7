"""Everything that touches another library, a file or a terminal.

Each name is imported when it is first used, since some of those libraries take seconds to load.
"""

import lazy_loader

# The names are listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
