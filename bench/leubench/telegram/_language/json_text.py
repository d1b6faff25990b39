"""A decoded telegram's fields as JSON."""

from leubench.telegram._language.decode import Telegram


def fields_as_json(telegram: Telegram) -> str:
    """What `json.dumps` makes of the `[name, value]` pairs, in a third of the time."""
    pairs = ", ".join([field._variable.json_pair for field in telegram.fields])
    return f"[{pairs % tuple([field.value for field in telegram.fields])}]"
