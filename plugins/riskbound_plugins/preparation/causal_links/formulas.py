"""Connectives on formulas written as text. Constants are folded, so a caller can test for "true" and "false"."""


def every(*texts: str) -> str:
    """Their conjunction, without repeats."""
    if "false" in texts:
        return "false"
    parts = [f"({text})" for text in dict.fromkeys(texts) if text != "true"]
    return " and ".join(parts) or "true"


def some(*texts: str) -> str:
    """Their disjunction, which is false if there are none."""
    if "true" in texts:
        return "true"
    parts = [f"({text})" for text in texts if text != "false"]
    return " or ".join(parts) or "false"


def negated(text: str) -> str:
    """The formula that holds where this one does not."""
    if text == "true":
        return "false"
    if text == "false":
        return "true"
    return f"not ({text})"
