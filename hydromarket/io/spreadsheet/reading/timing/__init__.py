"""From the dates, hours and numbers in a sheet to the periods of the market."""
