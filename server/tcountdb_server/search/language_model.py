"""Asking for a changed tuner at an OpenAI-compatible endpoint that the user names."""

import json
import urllib.request
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.evolution import tuner as tuners
from tcountdb_compute.evolution.tuner import SPANS, Tuner, read_tuner

_MOST_BYTES: Final = 2**20
_INSTRUCTIONS: Final = f"""\
You improve a tuner for VarTODD, a randomised beam search that lowers the T-count of a quantum
circuit. A tuner searches for a policy under a fixed budget of work, so wide beams, large pools and
many repeats leave it fewer runs. Its fitness is the lowest T-count that it reaches, plus a
fraction. Lower is better. Answer with one JSON object: the given tuner, with one or two changes.

"controls" maps each free control to {{"transform", "center", "scale", "schedule"}}. A coordinate x
from -2 to 2 gives center + scale x for "linear", or center exp(scale x) for "exp". "scale" is from
0 to {tuners.MOST_SCALE}. "schedule" lists shares of the way from the lowest count up to the first,
below each of which the control gets another coordinate.
"optimiser" is one of {tuners.OPTIMISERS}, with a "population" within {tuners.POPULATIONS}.
"repeats", within {tuners.REPEATS}, is the number of runs for each point, and "aggregate" is one of
{tuners.AGGREGATES}. Each of "restarts" begins a new stage that share of the way down the best path.
"reuse", from 0 to 1, begins that far down the best path of earlier tuners, and costs 1 if it gains
nothing. A list has up to {tuners.MOST_STAGES} shares, each from 0.01 to 0.99.

The weights and centers of a score are for: the reduction, the dimension of the null space, the most
that the shift could save, the weight of the selection, the weight of the shift, and in the final
score the room for later moves. The controls, as name: default (least, most), are
""" + "\n".join(f"{name}: {float(s.default)} ({s.low}, {s.high})" for name, s in SPANS.items())


class ModelError(Exception):
    """The endpoint gave no answer."""


@dataclass(frozen=True)
class LanguageModel:
    """`url` is the base of the API, which usually ends in /v1."""

    url: str
    name: str
    key: str = field(repr=False)

    def __post_init__(self) -> None:
        if not self.url.startswith(("http://", "https://")) or not self.name:
            raise InputError("a language model needs its name, and a URL with http:// or https://")
        if not (self.key.isascii() and self.key.isprintable()):
            raise InputError("a key has only printable ASCII characters")

    def propose(self, parent: Tuner, diagnostics: str, seconds: float) -> Tuner:
        """Raises InputError for a reply that holds no valid tuner."""
        messages = [
            {"role": "system", "content": _INSTRUCTIONS},
            {"role": "user", "content": f"{parent.to_json()}\n\n{diagnostics}"},
        ]
        reply = self._post({"model": self.name, "messages": messages}, seconds)
        try:
            text = json.loads(reply)["choices"][0]["message"]["content"]
            return read_tuner(text[text.index("{") : text.rindex("}") + 1])
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
            raise InputError("the reply holds no JSON object") from None

    def _post(self, body: object, seconds: float) -> bytes:
        headers = {"Content-Type": "application/json"}
        headers |= {"Authorization": f"Bearer {self.key}"} if self.key else {}
        # Only the address that was named is asked: no proxy, and no redirection.
        opener = urllib.request.OpenerDirector()
        for handler in urllib.request.HTTPHandler(), urllib.request.HTTPSHandler():
            opener.add_handler(handler)
        try:
            url = f"{self.url.rstrip('/')}/chat/completions"
            request = urllib.request.Request(url, json.dumps(body).encode(), headers)
            with opener.open(request, timeout=seconds) as response:
                if response.status != 200:
                    raise ModelError(f"the model at {self.url} answered {response.status}")
                return bytes(response.read(_MOST_BYTES))
        except (HTTPException, OSError, ValueError) as error:
            cause = getattr(error, "reason", error)
            raise ModelError(f"the model at {self.url} gave no answer: {cause}") from None
