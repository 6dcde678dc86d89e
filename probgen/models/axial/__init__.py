"""The model of axially loaded members: schema, solver, figures and derived steps. Values are in SI units."""
