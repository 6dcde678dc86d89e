"""What every package needs: errors, files, schemas and processes."""
