from hypothesis import given
from hypothesis import strategies as st

from strikebook.routing.consolidation import Consolidator

quotes = st.tuples(st.integers(0, 3), st.integers(0, 1), st.integers(1, 4), st.integers(0, 3))


@given(st.lists(quotes, min_size=1, max_size=30), st.lists(st.integers(0, 3), max_size=2))
def test_the_ladder_and_the_nbbo_follow_from_each_markets_last_quote(flow, ignored):
    consolidator, latest, national = Consolidator(), {}, {}
    for serial, (market, slot, price, qty) in enumerate(flow, 1):
        consolidator.away_quotes(market, [slot, price, qty])
        latest[slot, market] = (market, -price if slot else price, qty, serial)
        ladder, nbbo = consolidator.collect(ignored)
        live = [q for (at, m), q in latest.items() if at == slot and q[2] and m not in ignored]
        live.sort(key=lambda quote: (-quote[1], quote[3]))
        assert ladder == [slot, len(live), *(number for quote in live for number in quote)]
        if nbbo:
            national[nbbo[0]] = nbbo[1:]
        best = [abs(live[0][1]), sum(q[2] for q in live if q[1] == live[0][1])] if live else [0, 0]
        assert national.get(slot, [0, 0]) == best
