"""Dated facts to a `Plant`: calendars, forecasts, open orders and sites, of which the optimiser never hears."""
