"""Options on scores and how they travel."""

from dataclasses import dataclass
from typing import Any

from stcli import units
from stcli.options.base import Options, choice, files, option
from stcli.options.reading import person_id


@dataclass(frozen=True, kw_only=True)
class Scoring(Options):
    scores: tuple[Any, ...] = files("person, time, [score]. By default the scores given last.")


@dataclass(frozen=True, kw_only=True)
class Lifetime(Options):
    score_ttl: int = option("DURATION", units.limit, "14d", "How long a score counts, or none.")


@dataclass(frozen=True, kw_only=True)
class Decay(Lifetime):
    heading = "ShareTrace"
    transmission_rate: float = option(
        "RATE", units.number(0, 1, above=True), "0.8", "What each crossing multiplies a score by."
    )
    time_buffer: int = option(
        "DURATION", units.limit, "2d", "How long after a contact a score still crosses it."
    )


@dataclass(frozen=True, kw_only=True)
class Transmission(Decay):
    send_tolerance: float = option(
        "SHARE",
        units.number(0, 1),
        "0.6",
        "In message reachability and send-tolerance, people pass on only what is at least "
        "this share of their own score.",
    )


@dataclass(frozen=True, kw_only=True)
class Method(Options):
    method: str = choice(
        "exact|mean-field|send-tolerance|synchronous",
        "exact",
        "exact is ShareTrace; mean-field ranks best, weighing how long people met; the last two "
        "are the papers' approximations.",
    )


@dataclass(frozen=True, kw_only=True)
class Actors(Options):
    heading = "Actors"
    actors: int | None = option(
        "K", units.whole(1, 256), None, "How many share the graph. By default chosen by size."
    )
    partition: str | None = choice(
        "hash|metis",
        None,
        "metis keeps more messages local, but takes longer. By default hash, and for "
        "send-tolerance metis.",
    )


@dataclass(frozen=True, kw_only=True)
class Asynchronous(Options):
    heading = "Method send-tolerance"
    time_constant: int = option(
        "DURATION", units.span, "1d", "How fast an own score loses weight with age at a contact."
    )
    max_duration: int = option("DURATION", units.limit, "none", "Stop after this long.")
    early_stop: int | None = option(
        "N", units.whole(1), None, "Stop an actor after so many messages that raised nobody."
    )
    timeout: int = option("DURATION", units.limit, "none", "Stop an actor that is idle this long.")


@dataclass(frozen=True, kw_only=True)
class Synchronous(Options):
    heading = "Method synchronous"
    top_k: int = option("K", units.whole(1, 62), "14", "How many scores a person holds.")
    max_iterations: int = option("N", units.whole(1), "100", "Stop after so many rounds.")
    tolerance: float = option(
        "SUM", units.number(0, 1e9), "0", "Stop once a round adds no more than this in all."
    )


@dataclass(frozen=True, kw_only=True)
class Incubation(Options):
    incubation: int = option("DURATION", units.duration, "72h", "From infection to infectious.")


@dataclass(frozen=True, kw_only=True)
class MeanField(Incubation):
    heading = "Method mean-field"
    infectious_period: int = option(
        "DURATION", units.positive_duration, "5d", "How long the mean case is infectious."
    )
    reproduction_number: float = option(
        "R", units.number(0, 100, above=True), "2.5", "How many others the mean case infects."
    )


@dataclass(frozen=True, kw_only=True)
class Propagation(MeanField, Synchronous, Asynchronous, Actors, Transmission, Method):
    """All that the methods can be told."""


@dataclass(frozen=True, kw_only=True)
class Latency(Options):
    latency: int = option(
        "DURATION", units.duration, "0", "The time from receiving something to passing it on."
    )


@dataclass(frozen=True, kw_only=True)
class Reach(Options):
    kind: str | None = choice(
        "message|temporal|both", None, "By default both, or temporal if there are no scores."
    )
    person: str | None = option(
        "ID", person_id, None, "List this person's influence and source sets instead."
    )
    sample: int | None = option(
        "N", units.whole(2), None, "Search from this many random people only, and estimate."
    )
