"""The failure of the machinery that carries jobs out."""

from regensim.errors import RegensimError


class WorkersLostError(RegensimError):
    """The machinery failed, not the model, so the run stops and can be resumed."""
