"""A graph against data. Each name is imported when it is first used, with numpy and pandas."""

import lazy_loader

# The names are listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
