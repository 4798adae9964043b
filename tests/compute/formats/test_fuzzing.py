"""Damaged files give a result or a clean error. TCOUNTDB_FUZZ_ROUNDS makes the run longer."""

import os
import random
import re

import pytest

from tcountdb_compute.errors import InputError
from tests.compute.formats.format_samples import BINARIES, TEXTS

ROUNDS = int(os.environ.get("TCOUNTDB_FUZZ_ROUNDS", "120"))
SAMPLES = TEXTS | BINARIES
TOKEN = re.compile(rb"[A-Za-z_]+|[0-9.]+|\s+|.", re.DOTALL)
NUMBERS = [b"0", b"1", b"2", b"7", b"-1", b"0.5", b"1e999", b"nan", b"4294967296", b"9" * 30]
ODDITIES = [
    *NUMBERS,
    *(bytes([byte]) for byte in b"\0\xff\n ()[]{},;:'\"\\#@$-/*^"),
    *b"null true [] {} \\ud800 /* $3 ** pi".split(),
    *(text.encode() for text in "²٣é\u2028"),
    b"9" * 5000,
]


def damaged(content, chance):
    tokens = TOKEN.findall(content)
    for _ in range(chance.choice([1, 1, 2, 4])):
        place, other = chance.randrange(len(tokens)), chance.randrange(len(tokens))
        match chance.randrange(7):
            case 0:
                tokens[place] = b""
            case 1:
                tokens[place] = tokens[other]
            case 2:
                tokens[place] = chance.choice(ODDITIES)
            case 3:
                tokens.insert(place, chance.choice(ODDITIES))
            case 4:
                tokens[place:place] = tokens[other : other + chance.randrange(12)]
            case 5:
                tokens[place] = chance.randbytes(len(tokens[place]))
            case 6:
                numbers = [at for at, token in enumerate(tokens) if token[:1].isdigit()]
                tokens[chance.choice(numbers or [place])] = chance.choice(NUMBERS)
    whole = b"".join(tokens)
    return whole[: chance.randrange(len(whole) + 1)] if chance.random() < 0.05 else whole


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files_give_clean_errors(name):
    read, content, _ = SAMPLES[name]
    read(content)
    chance, refused, faults = random.Random(name), 0, {}
    for _ in range(ROUNDS):
        changed = damaged(content, chance)
        try:
            try:
                read(changed)
            except InputError as error:
                refused += bool(str(error).encode())  # a message must fit a response
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            faults.setdefault(repr(error)[:60], changed[:600])
    assert not faults
    assert refused
