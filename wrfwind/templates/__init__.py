"""The Jinja namelists and tables, and their rendering."""
