"""Real QuickFIX, with the shipped dictionary and all of its validation on."""

from queue import Queue

import quickfix as fix

from strikebook.gateway.fix.dictionary import PATH

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.2
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
DataDictionary={dictionary}
"""


def fields_of(message):
    return dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1])


class QuickFix(fix.Application):
    def __init__(self, port, sessions, folder):
        super().__init__()
        self.inboxes = {session: Queue() for session in sessions}
        self.logons = Queue()
        self.rejects = []
        """Those that it sends: each is a message of the gateway's that failed validation."""
        self.types = set()
        self.dictionary = fix.DataDictionary(str(PATH))
        text = SETTINGS.format(port=port, dictionary=PATH)
        for member, venue in map(str.split, sessions):
            text += f"[SESSION]\nSenderCompID={member}\nTargetCompID={venue}\n"
        (folder / "quickfix.cfg").write_text(text)
        self.parts = fix.MemoryStoreFactory(), fix.SessionSettings(str(folder / "quickfix.cfg"))
        self.initiator = fix.SocketInitiator(self, *self.parts)
        self.initiator.start()

    def wait_for_logons(self):
        for _ in self.inboxes:
            self.logons.get(timeout=90)

    def send(self, session, kind, fields):
        text = f"8=FIX.4.2|9=0|35={kind}|{fields}|10=000|".replace("NOW", "20270104-14:30:00")
        message = fix.Message(text.replace("|", "\x01"), self.dictionary, False)
        fix.Session.sendToTarget(message, fix.SessionID("FIX.4.2", *session.split()))

    def take(self, session, count):
        return [self.inboxes[session].get(timeout=90) for _ in range(count)]

    def onCreate(self, session):
        pass

    def onLogon(self, session):
        self.logons.put(session.toString())

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        if fields_of(message)["35"] == "3":
            self.rejects.append(message.toString())

    def toApp(self, message, session):
        self.types.add(fields_of(message)["35"])

    def fromAdmin(self, message, session):
        if fields_of(message)["35"] == "3":
            self.fromApp(message, session)

    def fromApp(self, message, session):
        fields = fields_of(message)
        self.types.add(fields["35"])
        self.inboxes[f"{fields['56']} {fields['49']}"].put(fields)
