"""What is handed to a mixed-integer solver, and how each solver is called."""
