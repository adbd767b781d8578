"""The readers' way around refused locks, which lives in base/locks.py."""

from wrfwind.base.locks import creating_netcdf, left_open, locks_refused, may_be_in_writing, open_netcdf

__all__ = ["creating_netcdf", "left_open", "locks_refused", "may_be_in_writing", "open_netcdf"]
