"""From a solution to the `res_market*` tables, and back out of them."""
