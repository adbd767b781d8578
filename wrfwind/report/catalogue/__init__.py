"""Which figures a case has of each kind, and what each shows."""
