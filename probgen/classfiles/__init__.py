"""Reading rosters and students' responses, and writing tables, as CSV files and workbooks."""
