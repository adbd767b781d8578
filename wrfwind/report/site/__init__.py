"""The tables, figures and page of a site, all made from its JSON document."""
