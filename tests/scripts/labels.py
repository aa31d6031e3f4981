"""Prints A-labels, each with 1 if the idna package takes it for IDNA2008 and 0 if not."""

import random
import unicodedata

import idna

# Code points with rules of their own, and neighbours that those rules look for.
SPECIAL = "\u00b7\u0375\u05f3\u05f4\u30fb\u0661\u06f1\u200c\u200d\u0640\u07fa\u3007\u302e\u3031\u00df\u03c2"
NEIGHBOURS = "la1-\u03b1\u05d0\u0628\u0627\u064e\u3042\u4e00\u0915\u094d\u0301\u1100\uac00\u07ca"


def labels():
    for point in range(0x80, 0x30000):
        letter = chr(point)
        # Python's own tables must know it, and one ideograph is like the next.
        if unicodedata.category(letter) in ("Cn", "Cs", "Co"):
            continue
        if "CJK UNIFIED" in unicodedata.name(letter, "") and point % 64:
            continue
        yield "a" + letter if unicodedata.category(letter).startswith("M") else letter
    draw = random.Random(1)
    for _ in range(20_000):
        yield "".join(draw.choices(SPECIAL + NEIGHBOURS * 2, k=draw.randint(2, 5)))


for label in labels():
    if not label.isascii():
        try:
            valid = bool(idna.alabel(label))
        except idna.IDNAError:
            valid = False
        print(f"xn--{label.encode('punycode').decode()} {valid:d}")
