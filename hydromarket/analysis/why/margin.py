"""What a trader's next and last MW cost against the price, and what stops it from moving."""

from dataclasses import dataclass, field
from math import inf, nan
from typing import NamedTuple

import numpy as np

from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.words import CENT, Cause, listed, money, mw, opening, relation
from hydromarket.arrays import Floats
from hydromarket.case.traders import UNLIMITED_MW, Traders

_ENDS = {"max_output", "min_output", "head", "max_discharge"}
_BLOCKS_SHOWN = 4
_WATER_TOLERANCE = 1e-4  # of the costs of water, which rest on slopes between rounded results


class Part(NamedTuple):
    """One term of a marginal cost, or of what a buyer would pay."""

    cause: Cause
    label: str  # follows "for"; the first part's is its noun


class Limit(NamedTuple):
    cause: str
    clause: str
    room: float = 0.0  # how far it is from binding, in its own unit
    most_per_mwh: float = inf  # the most that it can account for
    yields: bool = False  # whether it moves with another period, the reserve or other elements


@dataclass
class Side:
    """A small move up or down."""

    parts: list[Part]
    limits: list[Limit] = field(default_factory=list)

    @property
    def per_mwh(self) -> float:
        return sum(part.cause.per_mwh for part in self.parts)

    @property
    def causes(self) -> list[Cause]:
        return [part.cause for part in self.parts]

    @property
    def phrase(self) -> str:
        first, *others = self.parts
        words = [f"its {first.label} of {money(first.cause.per_mwh)}"]
        for (_, _, per_mwh), label in others:
            if abs(per_mwh) >= CENT:
                words.append(
                    f"{'plus' if per_mwh > 0 else 'less'} {money(abs(per_mwh))} for {label}"
                )
        return " ".join(words)


@dataclass
class Margin:
    price: float
    sign: int  # 1 for a seller, -1 for a buyer
    more: Side
    less: Side
    between_pieces: bool = False  # of a plant's curve, where a binary decides
    follows_river: bool = False  # a plant that can store nothing, and uses all that arrives

    @property
    def within_block(self) -> bool:
        return self.more.causes[0].per_mwh == self.less.causes[0].per_mwh

    def within_range(self) -> "Margin":
        """At an end of its range there is no next MW, so the one inside it counts."""
        top, bottom = (
            any(limit.cause in _ENDS for limit in side.limits) for side in (self.more, self.less)
        )
        if top and not bottom:
            self.more.parts = self.less.parts
        elif bottom and not top:
            self.less.parts = self.more.parts
        return self

    def gain(self, side: Side) -> float:
        """Of the MW on that side; zero within the tolerance."""
        gain = self.sign * (self.price - side.per_mwh)
        beyond_offer = abs(side.per_mwh - side.parts[0].cause.per_mwh)
        return gain if abs(gain) > CENT + _WATER_TOLERANCE * beyond_offer else 0.0

    @property
    def pressed(self) -> Side | None:
        """The way in which it would gain by moving."""
        if self.gain(self.more) > 0:
            return self.more
        return self.less if self.gain(self.less) < 0 else None

    @property
    def setting(self) -> Side | None:
        """The way in which it is free to move at no gain or loss."""
        free = (side for side in (self.less, self.more) if not side.limits and not self.gain(side))
        return None if self.pressed else next(free, None)


def binding(limits: list[Limit]) -> list[Limit]:
    return [limit for limit in limits if limit.room <= NEAR]


def own_blocks(traders: Traders, owner: int, period: int) -> tuple[Floats, Floats, Floats]:
    """The start, size and price of each."""
    blocks = traders.blocks
    own = np.flatnonzero(blocks.owner == owner)
    own = own[(blocks.period[own] == period) & (blocks.size_mw[own] > 0)]
    return blocks.start_mw[own], blocks.size_mw[own], blocks.price_per_mwh[own]


def block_sides(blocks: tuple[Floats, ...], p_mw: float, noun: str) -> tuple[Side, Side]:
    """At the price of the next MW, and of the last."""
    start_mw, _, price = blocks
    upper, lower = np.maximum(np.searchsorted(start_mw, [p_mw + NEAR, p_mw - NEAR]) - 1, 0)
    sentence = block_sentence(blocks, p_mw, noun)
    more, less = (Side([Part(Cause(noun, sentence, price[i]), noun)]) for i in (upper, lower))
    return more, less


def block_sentence(blocks: tuple[Floats, ...], p_mw: float, noun: str) -> str:
    start_mw, size_mw, price = blocks
    taken_mw = np.clip(p_mw - start_mw, 0, size_mw)
    first = max(min(int((taken_mw > NEAR).sum()) - 2, len(price) - _BLOCKS_SHOWN), 0)
    items = []
    for i in range(first, min(first + _BLOCKS_SHOWN, len(price))):
        size = mw(size_mw[i]) if size_mw[i] < UNLIMITED_MW / 50 else "any amount"
        taken = "all" if taken_mw[i] > size_mw[i] - NEAR else mw(taken_mw[i])
        note = f" ({taken} accepted)" if taken_mw[i] > NEAR and start_mw[0] >= 0 else ""
        items.append(f"{size} at {money(price[i])}{note}")
    if len(price) > _BLOCKS_SHOWN:
        return f"Its {len(price)} blocks include {listed(items)}."
    above = f"Above {mw(start_mw[0])} it" if start_mw[0] > 0 else "It"
    return f"{above} {noun}s {listed(items)}."


def comparison(facts: Facts, price: float, side: Side) -> str:
    return f"the price of {facts.priced(price)} {relation(price - side.per_mwh)} {side.phrase}"


def verdict(
    facts: Facts, margin: Margin, name: str, verb: str, p_mw: float, period: int
) -> list[Cause]:
    """The main cause, then the parts of the cost. Their figures add up to the price."""
    now, side = facts.now(period), margin.pressed
    idle = f"{'produces' if margin.sign > 0 else 'takes'} nothing"
    state = (
        f"{verb} {mw(p_mw)}" if p_mw > NEAR else idle if p_mw > -NEAR else _reversed(margin, p_mw)
    )
    lead = f"{name} {state} {now}"
    if side is None:
        return _at_rest(facts, margin, lead)
    gap, compared = margin.price - side.per_mwh, comparison(facts, margin.price, side)
    first = side.limits[0].cause if side.limits else ""
    if first in ("max_output", "min_output") and not side.limits[0].clause:
        if p_mw > NEAR:
            lead = f"{name} {verb} its {first[:3]}imum of {mw(p_mw)} {now}"
            compared += " on its next MW" if side is margin.less and not margin.more.limits else ""
        elif p_mw < -NEAR:
            lead += ", which is its limit"
        elif first == "min_output":
            first = "out_of_merit"
        return [Cause(first, f"{lead}: {compared}.", gap), *side.causes]
    return _held(facts, margin, side, f"{lead}, although {compared}") + side.causes


def _reversed(margin: Margin, p_mw: float) -> str:
    return f"{'takes' if margin.sign > 0 else 'gives'} {mw(-p_mw)}"


def _at_rest(facts: Facts, margin: Margin, lead: str) -> list[Cause]:
    price, more, less = facts.priced(margin.price), margin.more, margin.less
    if side := margin.setting or next((s for s in (less, more) if not margin.gain(s)), None):
        if margin.follows_river:
            sentence = (
                f"{lead}: it cannot store water, so it uses all that arrives. The price of {price} "
                f"equals {side.phrase}, which gives that water its value."
            )
            return [Cause("inflow", sentence, 0.0), *side.causes]
        role = " and is marginal" if margin.setting else ""
        sentence = f"{lead}{role}: the price of {price} equals {side.phrase}."
        return [Cause("marginal", sentence, 0.0), *side.causes]
    key, place = (
        ("curve_point", "where its need of water changes")
        if margin.within_block
        else ("between_blocks", "at the end of a block")
    )
    inside, outside = ("above", "below")[:: margin.sign]
    sentence = (
        f"{lead}, {place}: the price of {price} is {inside} {less.phrase} on the last MW, but "
        f"{outside} {more.phrase} on the next."
    )
    return [Cause(key, sentence, margin.price - less.per_mwh), *less.causes]


def _held(facts: Facts, margin: Margin, side: Side, lead: str) -> list[Cause]:
    """Where limits bind together, the duals do not tell them apart, and the first gets it all."""
    causes: list[Cause] = []
    left = margin.price - side.per_mwh
    for limit in side.limits:
        share = float(np.clip(left, -limit.most_per_mwh, limit.most_per_mwh))
        share = left if abs(left - share) < CENT else share
        if limit.clause:
            sentence = f"Also, {limit.clause}." if causes else f"{lead}: {limit.clause}."
            causes.append(Cause(limit.cause, sentence, share or nan))
            left -= share
    if left and margin.between_pieces and facts.pricing == "fixed":
        clause = (
            "it is at the end of a piece of its curve. Which piece it runs on is a discrete "
            f"choice, so prices do not explain {money(abs(left))} per MWh."
        )
        sentence = opening(clause) if causes else f"{lead}: {clause}"
        return [*causes, Cause("curve_choice", sentence, left), *facts.proof()]
    if left:
        causes.append(facts.left_over(left, "" if causes else f"{lead}."))
    return causes
