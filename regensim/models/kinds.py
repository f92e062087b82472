"""Every kind of model."""

from regensim.models.chain import Chain
from regensim.models.network import Network
from regensim.models.queue import Queue

Model = Queue | Network | Chain
