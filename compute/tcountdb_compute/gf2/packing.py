"""Lists of vectors as bytes: each vector little-endian, in the fewest whole bytes of its width."""


def pack(vectors: list[int], width: int) -> bytes:
    return b"".join(vector.to_bytes((width + 7) // 8, "little") for vector in vectors)


def unpack(content: bytes, width: int) -> list[int]:
    size = max(1, (width + 7) // 8)
    return [int.from_bytes(content[i : i + size], "little") for i in range(0, len(content), size)]
