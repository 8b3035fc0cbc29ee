"""Dated facts to a `Plant`: calendars, forecasts and open orders, of which the optimiser never hears."""
