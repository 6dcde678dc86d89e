def forms(text):
    """The typed answers in `text`, which are divided by new lines and broken bars."""
    return [form.strip() for line in text.strip().splitlines() for form in line.split("¦")]
