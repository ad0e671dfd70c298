"""An ods file's number styles, spelt as the format codes that xlsx and xls use."""

import math
from collections.abc import Mapping
from typing import Any

MOST_DIGITS = 30
FIELDS = {
    "number:year": "yy",
    "number:month": "m",
    "number:day": "d",
    "number:day-of-week": "ddd",
    "number:hours": "h",
    "number:minutes": "m",
    "number:seconds": "s",
    "number:text-content": "@",
    "number:scientific-number": "General",
    "number:fraction": "General",
    "number:boolean": "General",
}


def code_of(style: Any, styles: Mapping[str, Any]) -> str:
    """The format of a data style. Its conditions name other `styles`, which become sections."""
    sections = []
    for rule in style.get_elements("style:map"):
        condition = rule.get_attribute_string("style:condition").replace("value()", "")
        other = styles.get(rule.get_attribute_string("style:apply-style-name"))
        if other is not None:
            sections.append(f"[{condition.replace('!=', '<>')}]{_section(other)}")
    return ";".join([*sections, _section(style)])


def _section(style: Any) -> str:
    is_duration = style.get_attribute_string("number:truncate-on-overflow") == "false"
    code = ""
    for child in style.children:
        if child.tag == "number:number":
            code += _digits(child)
        elif child.tag in ("number:text", "number:currency-symbol"):
            code += _literal(child.text)
        elif child.tag in FIELDS and is_duration:
            code += f"[{FIELDS[child.tag]}]"
            is_duration = False  # only the largest unit runs on
        else:
            code += FIELDS.get(child.tag, "")
    if style.tag == "number:percentage-style":
        return code.replace("\\%", "%", 1)
    return code


def _digits(number: Any) -> str:
    def attribute(name: str, default: int) -> int:
        return int(float(number.get_attribute_string(f"number:{name}") or default))

    places = ["0"] * min(attribute("min-integer-digits", 1), MOST_DIGITS) or ["#"]  # from the right
    for embedded in number.get_elements("number:embedded-text"):
        position = min(int(embedded.get_attribute_string("number:position")), MOST_DIGITS)
        places += ["#"] * (position + 1 - len(places))
        places[max(position, 0)] += _literal(embedded.text)
    code = "".join(reversed(places))
    if decimals := min(attribute("decimal-places", 0), MOST_DIGITS):
        code += "." + "0" * decimals
    return code + "," * round(math.log(max(attribute("display-factor", 1), 1), 1000))


def _literal(text: str | None) -> str:
    return "".join(f"\\{char}" for char in text or "")
