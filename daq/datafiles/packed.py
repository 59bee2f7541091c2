"""Many short texts kept as spans of one buffer: a million Python strings take much time and memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import overload

import numpy as np
from numpy.typing import NDArray

BATCH = 8192  # Texts that are handled at once, so that the working arrays stay in the processor's cache.
_SEARCHED_BYTES = 2**18
_LINE_END = ord("\n")
_Offsets = NDArray[np.int32 | np.int64]


@dataclass(frozen=True, eq=False)
class PackedTexts(Sequence[str]):
    """Lines of a file, or one cell of each. The spans ascend, and each is followed by a byte of none."""

    content: bytes
    """UTF-8."""
    starts: _Offsets
    ends: _Offsets

    @staticmethod
    def lines_of(content: bytes) -> "PackedTexts":
        r"""Split UTF-8 text at its line ends.

        >>> list(PackedTexts.lines_of("t,°C\n\n1,20".encode()))
        ['t,°C', '', '1,20']
        """
        codes = np.frombuffer(content, np.uint8)
        line_ends = (
            np.flatnonzero(codes[at : at + _SEARCHED_BYTES] == _LINE_END) + at
            for at in range(0, len(codes), _SEARCHED_BYTES)
        )
        offset = np.int32 if len(codes) < np.iinfo(np.int32).max else np.int64
        edges: _Offsets = np.concatenate([[-1], *line_ends, [len(codes)]], dtype=offset)
        return PackedTexts(content, edges[:-1] + 1, edges[1:])

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> "PackedTexts": ...
    def __getitem__(self, index: int | slice) -> "str | PackedTexts":
        if isinstance(index, slice):
            return self.only(index)
        return self.content[self.starts[index] : self.ends[index]].decode(errors="surrogatepass")

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(batch._joined().split("\n") for batch in self.batches())

    def only(self, rows: slice | NDArray[np.bool_]) -> "PackedTexts":
        return replace(self, starts=self.starts[rows], ends=self.ends[rows])

    def batches(self) -> Iterator["PackedTexts"]:
        return (self[at : at + BATCH] for at in range(0, len(self), BATCH))

    def blanked(self, rows: Sequence[int]) -> "PackedTexts":
        """Return a copy in which these rows are empty."""
        if not rows:
            return self
        starts = self.starts.copy()
        starts[rows] = self.ends[rows]
        return replace(self, starts=starts)

    def holds(self, character: str) -> bool:
        """Return whether any text has this ASCII character."""
        return any(batch._find(character)[2].any() for batch in self.batches())

    def begin_with(self, characters: Iterable[str]) -> NDArray[np.bool_]:
        """Return whether each text begins with one of these ASCII characters."""
        if not self.content:
            return np.zeros(len(self), bool)
        wanted = np.zeros(256, bool)
        wanted[list(map(ord, characters))] = True
        return wanted[self._codes.take(self.starts, mode="clip")] & (self.starts < self.ends)

    def counts(self, separator: str) -> NDArray[np.intp]:
        """Count an ASCII character in each text."""
        counts = [batch._find(separator)[2] for batch in self.batches()]
        return np.concatenate(counts) if counts else np.zeros(0, np.intp)

    def cells(self, separator: str, index: int) -> "PackedTexts":
        """Split each text at an ASCII character and keep one part, which is empty if there are too few."""
        starts, ends = np.empty_like(self.starts), np.empty_like(self.ends)
        for at, batch in zip(range(0, len(self), BATCH), self.batches(), strict=True):
            places, first, counts = batch._find(separator)
            before, after = (places.take(first + each, mode="clip") for each in (index - 1, index))
            starts[at : at + BATCH] = np.where(
                counts < index, batch.ends, before + 1 if index else batch.starts
            )
            ends[at : at + BATCH] = np.where(counts > index, after, batch.ends)
        return replace(self, starts=starts, ends=ends)

    def as_matrix(self) -> NDArray[np.uint8] | None:
        """Return the bytes with a row for each text, if all have one length and that is not zero."""
        lengths = self.ends - self.starts
        if not lengths.min() == lengths.max() > 0:
            return None
        return np.lib.stride_tricks.sliding_window_view(self._codes, int(lengths[0]))[self.starts]

    @property
    def _codes(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.content, np.uint8)

    def _find(self, separator: str) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
        """Return the separators' places, and for each text the index of its first and their number."""
        low, high = self.starts[0], self.ends[-1]
        places = np.append(np.flatnonzero(self._codes[low:high] == ord(separator)) + low, high)
        each, odd = divmod(len(places) - 1, len(self))
        if each and not odd:  # Usually all have equally many, and then no search is needed.
            first = np.arange(len(self)) * each
            if (places[first] >= self.starts).all() and (places[first + each - 1] < self.ends).all():
                return places, first, np.full(len(self), each)
        first = places.searchsorted(self.starts)
        return places, first, places.searchsorted(self.ends) - first

    def _joined(self) -> str:
        """Return the texts, of which there must be some, with line ends between them."""
        low = self.starts[0]
        codes = np.append(self._codes[low : self.ends[-1]], np.uint8(0))
        codes[self.ends - low] = _LINE_END
        lengths = np.diff(np.column_stack([self.starts, self.ends + 1]).ravel())
        inside = np.repeat(np.arange(len(lengths)) & 1 == 0, lengths)
        return str(codes[inside][:-1].tobytes(), errors="surrogatepass")
