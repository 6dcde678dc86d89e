"""The formula language of templates. One tree gives a formula's value, dimension and typeset form."""
