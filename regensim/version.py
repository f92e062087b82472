"""The release number, read by the build and written into result folders."""

__version__ = "0.2.0"
