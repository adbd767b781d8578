"""Every rule that `check` applies, with one file for each subject."""
