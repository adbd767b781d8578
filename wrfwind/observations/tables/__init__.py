"""Text tables of any layout: their headings, stamps and numbers."""
