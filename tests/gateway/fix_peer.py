"""The example client on a rig's wire."""

from examples.fix_client import Client

EXCHANGE = """
venue pearl
stock ABC close=10.00
member BRK
member FIRM
open
away NYSE ABC bid=100@9.90 ask=100@10.10

venue emerald
class XYZ
class QQQ
series C50 XYZ 2027-01-15 call 50
series C55 XYZ 2027-01-15 call 55
series C60 XYZ 2027-01-15 call 60
series Q50 QQQ 2027-01-15 call 50
member BRK
member FIRM
member FAST rpm_orders=2/1s
member MM1 plmm=XYZ,QQQ arm_percent=10000
open
underlying XYZ quote bid=50.00 ask=50.02
quote MM1 C50 bid=100@1.00 ask=100@1.10
quote MM1 C55 bid=100@0.40 ask=100@0.50
away CBOE C60 bid=10@0.10 ask=10@0.20
market CBOE latency=400ms
order o1 FIRM buy 3 Q50 0.50
"""


def series(strike=50, symbol="XYZ"):
    return f"55={symbol}|167=OPT|200=202701|205=15|201=1|202={strike}"


def order(name, qty=5, price="1.01", side=1, strike=50, symbol="XYZ", tif=0, more=""):
    terms = f"54={side}|38={qty}|40=2|44={price}|59={tif}|204=0|60=NOW"
    return f"11={name}|{series(strike, symbol)}|{terms}" + f"|{more}" * bool(more)


def leg(strike, side, ratio=1):
    return f"600=XYZ|608=OC|611=20270115|612={strike}|623={ratio}|624={side}|654=L{strike}"


class Peer(Client):
    def __init__(self, rig, member="BRK", venue="EMERALD", logon="98=0|108=30", number=0):
        self.socket = rig.connect("fix")
        self.names = f"49={member}|56={venue}"
        self.number = number
        self.unread = b""
        self.greeting = self.ask("A", logon)

    def ask(self, kind, fields=""):
        self.send(kind, fields)
        return self.news()

    def news(self):
        messages = []
        while self.unread or self.socket.unread:
            messages.append(self.read())
        return messages


def pick(messages, *tags):
    return [" ".join(message.get(str(tag), "-") for tag in tags) for message in messages]
