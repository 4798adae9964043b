"""Large values that pass from one task to the next."""

import pickle
from typing import Generic, TypeVar

Content = TypeVar("Content")


class Pickled(Generic[Content]):
    """Stays bytes in the server, which so never holds its lock to unpack a million gates.

    Only workers make them. No request can supply one.
    """

    def __init__(self, content: Content) -> None:
        self._bytes = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)

    def open(self) -> Content:
        content: Content = pickle.loads(self._bytes)
        return content
