"""An exchange and its makers' clients, for the tests of MEI."""

from examples.mei_client import Client
from strikebook.engine.prices import CENT

SCENARIO = """
venue emerald
class XYZ
class ABC
class OFF
series C50 XYZ 2027-01-15 call 50
series C55 XYZ 2027-01-15 call 55
series A10 ABC 2027-01-15 put 10
series O10 OFF 2027-01-15 call 10
strategy UP buy 1 C50 sell 1 C55
strategy BW buy 100 XYZ sell 1 C50
member BRK
member MM1 rmm=XYZ,ABC
member MM2 rmm=XYZ,ABC
member MAKER rmm=XYZ ssp=on
set derived_orders=off
open
underlying XYZ quote bid=50.00 ask=50.10
quote MM2 C50 bid=100@1.00 ask=100@1.20
quote MM2 C55 bid=100@0.40 ask=100@0.60
order up BRK buy 5 UP 0.60
order bw BRK buy 5 BW 48.95

venue sapphire
class XYZ
series C50 XYZ 2027-01-15 call 50
member MM1 rmm=XYZ
open
"""
C50, C55, A10, O10, UP, BW = range(1, 7)


class Maker(Client):
    def __init__(self, rig, member, venue="EMERALD", sequence=1, computer_id=""):
        super().__init__(rig.connect("mei"), member, venue)
        self.log_in(sequence, computer_id)
        self.greeting = self.news()

    def news(self):
        return [message for message in iter(self.read, None) if message["type"] != "0"]

    def said(self, *names):
        """Each new message's type, with those of these fields that it has."""
        return [(m["type"], *[m[name] for name in names if name in m]) for m in self.news()]

    def statuses(self, *sides):
        self.quote(*sides)
        answer = next(message for message in self.news() if message["type"] == "QR")
        letters = [side["quote_status"] or "_" for side in answer["repeats"]]
        assert answer["rejected_count"] == len(letters) - letters.count("_")
        return "".join(letters)

    def equote(self, product, side, cents, size, kind="I", action="N", **fields):
        fields |= {"side": side, "size": size, "equote_type": kind, "equote_action": action}
        if product in (UP, BW):
            self.send("complex_equote", strategy_id=product, net_price=cents * CENT, **fields)
        else:
            self.send("simple_equote", product_id=product, price=cents * CENT, **fields)


def bid(product, cents, size=10, post_only=0):
    return (product, "B", cents * CENT, size, post_only)


def ask(product, cents, size=10, post_only=0):
    return (product, "A", cents * CENT, size, post_only)


def assert_sound(rig):
    copy, saved = rig.gateway_copy()
    assert copy.save() == saved
    assert rig.violations() == []
    for ports in copy.services["mei"].state.ports.values():
        for port in ports.values():
            assert not (port.turns or port.quote_parts or port.equote_parts or port.risk_parts)
            assert set(port.equote_ids.values()) <= set(port.equotes)
