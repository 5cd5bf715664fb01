"""The words on axes and in legends: units of money, and names that fit."""

_LONGEST_NAME = 36


def per(currency: str, unit: str) -> str:
    """The unit of a price: "R$/MWh", or "per MWh" without a currency."""
    is_short = currency and " " not in unit
    return f"{currency}/{unit}" if is_short else f"{currency} per {unit}".lstrip()


def in_money(currency: str, label: str) -> str:
    return f"{label} [{currency}]" if currency else label


def shortened(name: str) -> str:
    """The end stays, since it is what tells like names apart."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 16]}…{name[-15:]}"
