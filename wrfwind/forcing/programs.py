"""The programs of WPS that the ungrib stage runs."""

from wrfwind.cases.builds import program as wps_program
from wrfwind.forcing.sources.registry import wps_programs as ungrib_programs

__all__ = ["ungrib_programs", "wps_program"]
