"""What a demand model is told about a batch of items."""

from onhand.models import History
from tasks.runtime.batch import Batch


def known_history(batch: Batch) -> History:
    return History(batch.history())
