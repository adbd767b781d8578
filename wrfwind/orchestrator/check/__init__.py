"""Finds a case's mistakes in seconds, before they cost a wait in the queue."""

from wrfwind.orchestrator.check.checking import CheckResult, check_case, require_sound

__all__ = ["CheckResult", "check_case", "require_sound"]
