"""What a campaign keeps on disk, and how it decides what to submit."""
