"""`wrfwind trial`: a few minutes of each set-up, in one short job, apart from the campaign."""
