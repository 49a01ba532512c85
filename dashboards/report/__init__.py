"""The report of an analysis: its conclusion in plain words, and one page that holds it all.

``dashboards.report.page.render`` makes the page. It is not imported here, as it loads matplotlib.
"""

from dashboards.report.conclusion import Conclusion
from dashboards.report.data import ReportData
from dashboards.report.traces import Traces

__all__ = ["Conclusion", "ReportData", "Traces"]
