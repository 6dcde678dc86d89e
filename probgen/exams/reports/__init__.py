"""What is made from a class's marks: sheets, feedback and the class report."""
