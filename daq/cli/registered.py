"""For commands whose argument may be an item of the register."""

from daq.cli.stores import open_store
from daq.clock import REAL_TIME
from daq.errors import BadInput, NotFound
from daq.register.standing import Standing, standing_of


def registered(name: str, otherwise: str) -> Standing:
    """`otherwise` says what else the name is not."""
    try:
        with open_store(existing=True) as store:
            return standing_of(store, name)
    except BadInput as missing:
        raise NotFound(f"{otherwise} {missing}") from None


def cautions(standing: Standing) -> list[str]:
    """What whoever uses its calibration today should know."""
    name, state = standing.item.id, standing.state(REAL_TIME.now())
    sentences = [f"{name} is SIMULATED."] * standing.item.simulated
    if state == "expired":
        sentences.append(f"The calibration of {name} expired on {standing.due:%Y-%m-%d}.")
    elif state in ("retired", "out of tolerance"):
        sentences.append(f"{name} is {state}.")
    if standing.doubts:
        sentences.append(f"A later calibration of {name} is held for review, and is not used.")
    return sentences
