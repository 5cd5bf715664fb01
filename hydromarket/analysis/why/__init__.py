"""Why an element did what it did, with a file for each family of causes."""
