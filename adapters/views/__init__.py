"""A result shown as text, JSON, a picture or a page."""
