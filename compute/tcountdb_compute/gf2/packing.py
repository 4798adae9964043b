"""Lists of vectors as bytes: each vector little-endian, in the fewest whole bytes of its width."""


def pack(vectors: list[int], width: int) -> bytes:
    return b"".join(vector.to_bytes((width + 7) // 8, "little") for vector in vectors)


def unpack(content: bytes, width: int) -> list[int]:
    size = max(1, (width + 7) // 8)
    return [int.from_bytes(content[i : i + size], "little") for i in range(0, len(content), size)]


def pack_terms(terms: list[tuple[int, ...]], width: int, size: int) -> bytes:
    """Each term as `size` vectors, filled up with zeros."""
    return pack([vector for term in terms for vector in (*term, 0, 0)[:size]], width)


def unpack_terms(content: bytes, width: int, size: int) -> list[tuple[int, ...]]:
    vectors = unpack(content, width)
    return [tuple(filter(None, vectors[i : i + size])) for i in range(0, len(vectors), size)]
