"""The closed expression language of templates."""
