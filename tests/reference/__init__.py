"""Plain, slow versions of the published algorithms. They use nothing from skcolorspec."""
