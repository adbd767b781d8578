"""The numbers behind each kind of figure. wrfwind.report.figures draws them."""
