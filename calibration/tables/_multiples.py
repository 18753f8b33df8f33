"""The unit of money that a header or a title states, such as ($000) or EUR m."""

import re

from ._cells import tidy

_CODE = r"usd|eur|gbp|chf|cad|aud|nzd|jpy|sek|nok|dkk|zar"
CURRENCY = rf"(?:(?:\b(?:us|a|c|nz))?[$€£¥]|\b(?:{_CODE})|\b(?:dollars|euros?|pounds)\b)"


def _multiple(words: str, letters: str) -> str:
    """A word stands anywhere; a letter only beside a currency, or in brackets."""
    return (
        rf"(?<!\d )\b(?:{words})\b|(?:{CURRENCY}|[(\[]|\bin ) ?'?(?:{letters})\b"
        rf"|\b(?:{letters}) ?(?:{CURRENCY})"
    )


MULTIPLES = {
    1e9: _multiple("billions?|bn|bln|mrd", "bn|bil") + rf"|{CURRENCY} ?b\b",
    1e6: _multiple("millions?|mln|mio|mn", "mm|mn|m|mil|mill") + r"|(?<![\d,])(?:1,)?000,000s?",
    1e3: _multiple(r"thousands|thousand(?! [a-z]{4})|tsd|teur", "k")
    + r"|(?<!\d) k$|\bx ?1[,.]?000(?!,?\d)"
    + r"|(?<![\d,.])(?<!\d[ '])(?:1[,.]?)?000(?:'?s)?(?!,?\d)",
}


def plain_heading(text: str) -> str:
    text = re.sub(r"_(m|mm|k)\b", r" (\1)", tidy(text).casefold())
    return text.replace("_", " ").replace("’", "'")


def stated_multiple(text: str) -> float | None:
    """1,000 for "($000)", and so on."""
    text = plain_heading(text)
    return next((unit for unit, pattern in MULTIPLES.items() if re.search(pattern, text)), None)
