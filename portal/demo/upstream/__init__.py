"""The systems that feed the made-up market.

A module may have `arrivals(market, start, end)`: by file name, what it would send in [start, end).
It is asked every second, so it must be quick when there is nothing to send. It may also have
`prepare(market)`, called at each start, for state that does not come by feed.
"""
