"""Pages that load nothing and run no script, from the templates beside this file."""

from typing import Any

from exactk.render.tables import plain_text


def page(template: str, **values: Any) -> str:
    """Every value is escaped, and its control characters are spelled out."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("exactk.render"),
        autoescape=True,
        finalize=lambda value: value if hasattr(value, "__html__") else plain_text(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return templates.get_template(template).render(values)
