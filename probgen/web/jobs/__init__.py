"""Long jobs, such as building and scanning, which run in processes of their own."""
