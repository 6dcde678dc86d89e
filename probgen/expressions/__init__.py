"""The closed expression language of templates. One tree gives a value, a dimension and a typeset line."""
