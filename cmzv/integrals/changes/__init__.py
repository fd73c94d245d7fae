"""Changes of variable that make an integrand rational. See docs/changes-of-variable.md."""
