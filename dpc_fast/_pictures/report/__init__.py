"""The interactive report: one HTML page that cuts the decision graph in the browser."""

from dpc_fast._pictures.report.page import write_report

__all__ = ["write_report"]
