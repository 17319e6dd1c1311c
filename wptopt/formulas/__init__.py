"""Published inductance and force formulas, each beside its exact counterpart."""

from wptopt.formulas._validity import Assessment, assess
from wptopt.formulas.spirals import current_sheet, disk_series, modified_wheeler, mohan

__all__ = ["Assessment", "assess", "current_sheet", "disk_series", "modified_wheeler", "mohan"]
