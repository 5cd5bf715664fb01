"""Between the market and the rest of pandapower: its power flow and its toolbox."""
