"""Statistical checks of predictions against simulation."""

from sirlib.checks.findings import FALSE_ALARM
from sirlib.checks.means import fit_slope
from sirlib.checks.rendering import COLUMNS, html_table
from sirlib.checks.table import Checks

__all__ = ["COLUMNS", "FALSE_ALARM", "Checks", "fit_slope", "html_table"]
