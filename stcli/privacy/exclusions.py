"""The store's cutoff time, and its list of forgotten ids, which holds only keyed hashes."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from contact_graph.arrays import NEVER, Mask
from stcli.store.folder import Store

WITHHELD = "(name withheld)"


@dataclass(frozen=True)
class Exclusions:
    key: bytes
    hashes: frozenset[str]
    # Nothing from before this time is kept.
    cutoff: int

    @classmethod
    def of(cls, store: Store) -> "Exclusions":
        manifest = store.manifest
        cutoff = -NEVER if manifest["cutoff"] is None else manifest["cutoff"]
        return cls(manifest["salt"].encode(), frozenset(manifest["forgotten"]), cutoff)

    def hashed(self, name: str) -> str:
        return hashlib.blake2b(name.encode(), digest_size=16, key=self.key).hexdigest()

    def is_forgotten(self, name: str) -> bool:
        return bool(self.hashes) and self.hashed(name) in self.hashes

    def allows(self, names: Iterable[object], time: int) -> bool:
        if time < self.cutoff:
            return False
        return not self.hashes or not any(
            isinstance(n, str) and self.is_forgotten(n) for n in names
        )

    def forgotten(self, names: pa.Array) -> Mask:
        if not self.hashes:
            return np.zeros(len(names), bool)
        return np.fromiter(map(self.is_forgotten, names.to_pylist()), bool, len(names))

    def mentions(self, text: str) -> bool:
        """Whether a run of words in some short text, such as a path, is a forgotten id."""
        words = list(re.finditer(r"[^\W_]+|\S", text)) if self.hashes else []
        runs = (text[a.start() : b.end()] for i, a in enumerate(words) for b in words[i : i + 16])
        return any(map(self.is_forgotten, runs))


def remember(store: Store, names: Iterable[str]) -> None:
    excluded = Exclusions.of(store)
    store.manifest["forgotten"] = sorted(excluded.hashes | set(map(excluded.hashed, names)))
