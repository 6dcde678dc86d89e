"""Reading and writing the spreadsheets that people have."""
