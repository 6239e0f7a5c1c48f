"""The weights that `chemsynth vqe` goes on from."""

import json
from pathlib import Path
from typing import Any

from chemsynth.core.errors import InputError


def starting_weights(text: str) -> Any:
    """From a JSON list, or a file that holds one or a result. `vqe` checks the values."""
    from chemsynth.chemistry.readers.text import read_lines

    is_list = text.lstrip().startswith("[")
    remedy = "Give what vqe -o wrote, or a list such as [0.1, 0.2]."
    try:
        content = json.loads(text if is_list else "\n".join(read_lines(Path(text))))
    except (json.JSONDecodeError, RecursionError) as fault:
        raise InputError(f"--initial-weights {text} is not JSON: {fault}. {remedy}") from None
    weights = content.get("weights") if isinstance(content, dict) else content
    if not isinstance(weights, list):
        raise InputError(f"--initial-weights {text} holds no weights. {remedy}")
    return weights
