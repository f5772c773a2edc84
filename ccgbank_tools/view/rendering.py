"""The templates of pictures and pages."""

from functools import cache
from typing import Any

import jinja2

JSON_STYLE: dict[str, Any] = {"ensure_ascii": False, "separators": (",", ":")}


@cache
def template(name: str) -> jinja2.Template:
    """A template by its file's name. HTML and SVG templates escape whatever they are given."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ccgbank_tools.view"),
        autoescape=jinja2.select_autoescape(["html", "svg"]),
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: f"{round(value, 2):.10g}" if isinstance(value, float) else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = JSON_STYLE
    if name.endswith(".tex"):  # braces and percent signs are TeX's own
        environment = environment.overlay(
            block_start_string="<%",
            block_end_string="%>",
            variable_start_string="<<",
            variable_end_string=">>",
            comment_start_string="<#",
            comment_end_string="#>",
        )
    return environment.get_template(name)
