"""What the user asked to see: the options of `render`, and the part of each result that they select."""
