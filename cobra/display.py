"""Lets a notebook show a result. The reports are imported only when one asks."""


class Displayed:
    def _repr_html_(self) -> str:
        from cobra.report.html import fragment
        from cobra.report.rendering import report_on

        return fragment(report_on(self))
