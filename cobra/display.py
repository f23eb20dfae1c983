"""Lets a notebook show a result."""

from typing import Any

import cobra


class Displayed:
    def _repr_html_(self: Any) -> str:
        return cobra.render(self, "notebook")
