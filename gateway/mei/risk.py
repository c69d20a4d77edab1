"""Rules 519C and 612: mass cancels, resets and ARM settings. A blank underlying means all."""

from typing import Any

from msgspec.structs import replace

from strikebook.engine.events import Accepted, Rejected
from strikebook.engine.inputs import CancelOrder, PullQuotes, Reenter, ResetSides, SetArm
from strikebook.engine.prices import MILLISECOND
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ArmSettings, Rate
from strikebook.gateway.mei import statuses
from strikebook.gateway.mei.equotes import COMPLEX, Fields
from strikebook.gateway.mei.port import DAY, MEI, Port, RiskPart
from strikebook.gateway.service import Desk

DEFAULTS = ArmSettings()
NOT_ASKED, BAD_REQUEST = "Q", "J"
REENTER, SETTING, CANCEL = "reenter", "setting", "cancel"


class Risk:
    def __init__(self, desk: Desk, port: Port) -> None:
        self.desk = desk
        self.port = port
        self.catalogue = desk.shared.catalogues[port.venue]
        self.directory = desk.directories[port.venue]

    def appointments(self) -> list[str]:
        classes = self.catalogue.classes
        return [symbol for symbol in classes if self.port.member in classes[symbol].makers]

    def cancel_quotes(self, fields: Fields) -> None:
        symbols, status = self._scope(fields)
        turn = self._answer("mass_quote_cancel_response", fields, mass_cancel_status=status)
        for symbol in symbols:
            self._pull(turn, symbol, False, statuses.OWN_CANCEL)

    def cancel_liquidity(self, fields: Fields) -> None:
        simple, complex = fields["cancel_simple"], fields["cancel_complex"]
        is_sound = simple in ("Y", "Q", "N") and complex in ("Y", "N") and simple + complex != "NN"
        symbols, status = self._scope(fields, "" if is_sound else BAD_REQUEST)
        turn = self._answer(
            "mass_liquidity_cancel_response",
            fields,
            simple_mass_cancel_status=status or NOT_ASKED * (simple == "N"),
            complex_mass_cancel_status=status or NOT_ASKED * (complex == "N"),
        )
        for symbol in symbols if simple != "N" else ():
            self._pull(turn, symbol, simple == "Y", statuses.OWN_CANCEL)
        if complex == "Y" and simple != "Y":
            self._cancel_complex(turn, symbols)

    def cancel_on_loss(self) -> None:
        """Rule 519C(c)(1)."""
        for symbol in self.appointments():
            self._pull(0, symbol, True, statuses.LOST)

    def reset_quotes(self, fields: Fields) -> None:
        symbols, status = self._scope(fields)
        turn = self._answer("quote_protection_reset_response", fields, reset_status=status)
        self._reenter(turn, symbols)

    def reset_liquidity(self, fields: Fields) -> None:
        """The engine has one block for simple and complex interest, so either reset lifts it."""
        simple, complex = fields["reset_simple"], fields["reset_complex"]
        is_sound = simple + complex in ("YY", "YN", "NY")
        symbols, status = self._scope(fields, "" if is_sound else BAD_REQUEST)
        turn = self._answer(
            "liquidity_protection_reset_response",
            fields,
            simple_reset_status=status or NOT_ASKED * (simple == "N"),
            complex_reset_status=status or NOT_ASKED * (complex == "N"),
        )
        self._reenter(turn, symbols)

    def reset_side(self, fields: Fields) -> None:
        """The engine resets every side of a class at once."""
        scope, product = fields["security_id_scope"], self.catalogue.product(fields["security_id"])
        symbols, status = self.appointments(), ""
        if fields["mpid"] != self.port.mpid:
            status = "M"
        elif scope not in ("P", "S"):
            status = "C"
        elif fields["side"] not in ("B", "A", "N"):
            status = "S"
        elif fields["side"] != "N":
            is_known = product is not None and (product.legs is None) == (scope == "P")
            symbols = [s for s in symbols if is_known and product and s == product.symbol]
            status = "" if symbols else "I"
        symbols = [symbol for symbol in symbols if not status and self._settings(symbol).ssp]
        status = status or "E" * (not symbols)
        turn = self._answer("single_side_reset_response", fields, single_side_status=status)
        for symbol in symbols:
            self._ask(turn, ResetSides(0, self.port.member, symbol), SETTING)

    def set_arm(self, fields: Fields) -> None:
        percent, period_ms = fields["engagement_percent"], fields["counting_period_ms"]
        if fields["action"] == "D":
            percent, period_ms = DEFAULTS.arm_percent, DEFAULTS.arm_period // MILLISECOND
        problem = _check_setting(
            fields, 0 < percent <= 65_535, period_ms in range(100, 15_001, 100)
        )
        told = {"engagement_percent": percent, "counting_period_ms": period_ms, "source": "T"}
        changes = {"arm_percent": percent, "arm_period": period_ms * MILLISECOND}
        self._set(fields, problem, changes, "arm_settings_response", "arm_settings_notice", told)

    def set_arm2(self, fields: Fields) -> None:
        count, period_ms = fields["threshold_count"], fields["counting_period_ms"]
        is_deletion = fields["action"] == "D"
        if is_deletion:
            count, period_ms = 0, Rate().period // MILLISECOND
        is_period = period_ms in range(1_000, 24_300_001, 1_000)
        problem = _check_setting(fields, is_deletion or 3 <= count <= 99, is_period)
        told = {"threshold_count": count, "counting_period_ms": period_ms}
        changes = {"arm2_triggers": Rate(count, period_ms * MILLISECOND)}
        notice = "arm2_underlying_settings_notice"
        self._set(fields, problem, changes, "arm2_settings_response", notice, told)

    def answered(self, answer: Accepted | Rejected) -> None:
        port = self.port
        part = port.risk_parts.pop(answer.ref)
        if isinstance(answer, Rejected) and part.kind != CANCEL:
            held, status = port.turns[part.turn].answer, statuses.RESET.of(answer)
            if held.startswith(b"PK") and held[-2] == ord(" "):
                held[-2] = ord(status)
            port.finish_part(part.turn, part.symbol, status)
        else:
            port.finish_part(part.turn, part.symbol)
            if part.notice:
                port.tell(part.symbol, part.notice)
        if part.symbol in port.overtaken and not self._is_reentering(part.symbol):
            self._pull(0, part.symbol, port.overtaken.pop(part.symbol), statuses.OVERTAKEN)

    def _scope(self, fields: Fields, problem: str = "") -> tuple[list[str], str]:
        """The classes that a request is for; or none, and why."""
        symbol = fields["underlying_symbol"]
        if fields["mpid"] != self.port.mpid:
            return [], "M"
        if symbol and symbol not in self.catalogue.classes:
            return [], "U"
        if symbol and self.port.member not in self.catalogue.classes[symbol].makers:
            return [], "X"
        return ([], problem) if problem else ([symbol] if symbol else self.appointments(), "")

    def _answer(self, name: str, fields: Fields, **values: Any) -> int:
        echo = {"client_message_id": fields["client_message_id"], "mpid": fields["mpid"]}
        return self.port.take_turn(MEI[name].pack(**echo, **values))

    def _settings(self, symbol: str) -> ArmSettings:
        return self.catalogue.classes[symbol].makers[self.port.member]

    def _set(
        self, fields: Fields, problem: str, changes: Fields, answer: str, notice: str, told: Fields
    ) -> None:
        symbols, status = self._scope(fields, problem)
        named = fields["underlying_symbol"]
        turn = self._answer(answer, fields, underlying_symbol=named, settings_status=status)
        told |= {"notification_time": self.desk.out.now % DAY, "action": fields["action"]}
        for symbol in symbols:
            request = SetArm(
                0, self.port.member, symbol, replace(self._settings(symbol), **changes)
            )
            packed = MEI[notice].pack(mpid=self.port.mpid, underlying_symbol=symbol, **told)
            self._ask(turn, request, SETTING, packed)

    def _reenter(self, turn: int, symbols: list[str]) -> None:
        for symbol in symbols:
            self.port.overtaken.pop(symbol, None)
            self._ask(turn, Reenter(0, self.port.member, symbol), REENTER)

    def _ask(
        self, turn: int, request: Reenter | SetArm | ResetSides, kind: str, notice: bytes = b""
    ) -> None:
        request.ref = self._add_part(RiskPart(turn, request.symbol, kind, notice))
        self.desk.send(self.directory.arm(self.port.member), request)

    def _add_part(self, part: RiskPart) -> int:
        port, ref = self.port, self.desk.next_ref()
        port.turns[part.turn].parts_left += 1
        port.risk_parts[ref] = part
        if part.kind == REENTER:
            port.reentries[part.symbol] = ref
        return ref

    def _cancel_complex(self, turn: int, symbols: list[str]) -> None:
        for id, equote in self.port.equotes.items():
            symbol = self.catalogue.products[equote.product_id - 1].symbol
            if equote.liquidity == COMPLEX and symbol in symbols:
                ref = self._add_part(RiskPart(turn, symbol, CANCEL, b""))
                cancel = CancelOrder(ref, self.port.member, id)
                self.desk.send(self.directory.option_class(symbol), cancel)

    def _is_reentering(self, symbol: str) -> bool:
        return self.port.reentries.get(symbol) in self.port.risk_parts

    def _pull(self, turn: int, symbol: str, with_equotes: bool, reason: Reason) -> None:
        """A reset takes the longer way, through ARM. A pull that may overtake one is repeated."""
        port = self.port
        if turn:
            port.turns[turn].parts_left += 1
            port.pulls.setdefault(symbol, []).append(turn)
        if self._is_reentering(symbol):
            port.overtaken[symbol] = with_equotes or port.overtaken.get(symbol, False)
        pull = PullQuotes(port.member, with_equotes, reason.text, reason.rule)
        self.desk.send(self.directory.option_class(symbol), pull)


def _check_setting(fields: Fields, is_amount: bool, is_period: bool) -> str:
    if fields["action"] not in ("S", "D"):
        return "A"
    if not is_amount:
        return "P"
    return "" if is_period else "D"
