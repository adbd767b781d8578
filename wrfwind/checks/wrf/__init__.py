"""What WRF itself refuses, ignores or needs, release by release."""
