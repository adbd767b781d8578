"""Plans, runs, watches and repairs a campaign."""
