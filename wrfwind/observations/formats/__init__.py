"""What is known of each instrument's and each service's files."""
