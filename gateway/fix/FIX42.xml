<!-- Strikebook's FIX 4.2 dialect, for QuickFIX. The gateway checks requests against this file. -->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="PossDupFlag" required="N"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="TimeInForce" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Price" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Text" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="AllocAccount" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="PegOffset" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="MaxPriceLevels" required="N"/>
      <field name="SelfTradeProtection" required="N"/>
      <field name="PriceSliding" required="N"/>
      <field name="RoutingInst" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="BillingMPID" required="N"/>
      <field name="DisplayIndicator" required="N"/>
      <field name="Attribution" required="N"/>
      <field name="Attributable" required="N"/>
    </message>
    <message name="NewOrderCross" msgtype="s" msgcat="app">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="Y"/>
      <field name="PutOrCall" required="Y"/>
      <field name="StrikePrice" required="Y"/>
      <field name="MaturityDay" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="AutoMatchOrdType" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="ClOrdID" required="Y"/>
        <group name="NoAllocs" required="N">
          <field name="AllocShares" required="N"/>
          <field name="Account" required="N"/>
          <field name="Text" required="N"/>
          <field name="OpenClose" required="N"/>
          <field name="CustomerOrFirm" required="N"/>
          <field name="CoveredOrUncovered" required="N"/>
          <field name="ClearingFirm" required="N"/>
          <field name="ClearingAccount" required="N"/>
          <field name="IndividualAllocID" required="N"/>
          <field name="OrderCapacity" required="N"/>
          <field name="StockClearingAccount" required="N"/>
          <field name="FirmMPID" required="N"/>
          <field name="BillingMPID" required="N"/>
        </group>
        <field name="AllocAccount" required="N"/>
        <field name="Attributable" required="N"/>
      </group>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="TimeInForce" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="CustomerOrFirm" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Side" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Text" required="N"/>
      <field name="AllocAccount" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="MIAXExecInst" required="N"/>
      <field name="StockClearingAccount" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="BillingMPID" required="N"/>
      <field name="Attributable" required="N"/>
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y"/>
        <field name="LegCFICode" required="Y"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="Y"/>
        <field name="LegSide" required="Y"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="ContraSideShortSell" required="N"/>
        <field name="ContraLegPositionEffect" required="N"/>
        <field name="ContraLegCoveredOrUncovered" required="N"/>
      </group>
    </message>
    <message name="NewOrderMultilegCross" msgtype="As" msgcat="app">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="AutoMatchOrdType" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <group name="NoOrders" required="Y">
        <field name="ClOrdID" required="Y"/>
        <group name="NoAllocs" required="N">
          <field name="AllocShares" required="N"/>
          <field name="Account" required="N"/>
          <field name="Text" required="N"/>
          <field name="OpenClose" required="N"/>
          <field name="CustomerOrFirm" required="N"/>
          <field name="CoveredOrUncovered" required="N"/>
          <field name="ClearingFirm" required="N"/>
          <field name="ClearingAccount" required="N"/>
          <field name="IndividualAllocID" required="N"/>
          <field name="OrderCapacity" required="N"/>
          <field name="StockClearingAccount" required="N"/>
          <field name="FirmMPID" required="N"/>
          <field name="BillingMPID" required="N"/>
        </group>
        <field name="AllocAccount" required="N"/>
        <field name="Attributable" required="N"/>
      </group>
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y"/>
        <field name="LegCFICode" required="Y"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="Y"/>
        <field name="LegSide" required="Y"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="ContraSideShortSell" required="N"/>
        <field name="ContraLegPositionEffect" required="N"/>
        <field name="ContraLegCoveredOrUncovered" required="N"/>
      </group>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="RequestType" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="Side" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="MaturityDay" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Text" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="AllocAccount" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Side" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="Text" required="N"/>
      <field name="AllocAccount" required="N"/>
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="Y"/>
        <field name="LegCFICode" required="Y"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="Y"/>
        <field name="LegSide" required="Y"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="ContraSideShortSell" required="N"/>
        <field name="ContraLegPositionEffect" required="N"/>
        <field name="ContraLegCoveredOrUncovered" required="N"/>
      </group>
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="N"/>
      <field name="SecurityType" required="N"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecTransType" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecRefID" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="Text" required="N"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="CrossID" required="N"/>
      <field name="LegRefID" required="N"/>
      <field name="TradeID" required="N"/>
      <field name="WorkingPrice" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="Y"/>
      <field name="Text" required="Y"/>
      <field name="OrderID" required="N"/>
    </message>
    <message name="RiskNotification" msgtype="CB" msgcat="app">
      <field name="UserStatus" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="MPIDGroupID" required="Y"/>
      <field name="MetricID" required="Y"/>
      <field name="MetricType" required="Y"/>
      <field name="EventType" required="Y"/>
      <field name="MessageID" required="Y"/>
      <field name="CountingPeriod" required="Y"/>
      <field name="MaxQuantity" required="Y"/>
      <field name="CurrentQuantity" required="Y"/>
      <field name="PeakQuantity" required="Y"/>
      <field name="PercentageLevel" required="Y"/>
      <field name="ProtectionType" required="Y"/>
      <field name="RoutingID" required="Y"/>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="f" description="ISO"/>
      <value enum="o" description="CANCEL_ON_DISCONNECT"/>
      <value enum="X" description="LAST_TO_FILL"/>
      <value enum="M" description="MIDPOINT_PEG"/>
      <value enum="m" description="MIDPOINT_PEG_UNLESS_LOCKED"/>
      <value enum="R" description="PRIMARY_PEG"/>
      <value enum="r" description="PRIMARY_PEG_UNLESS_LOCKED"/>
    </field>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="CORRECT"/>
      <value enum="3" description="STATUS"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR"/>
    <field number="30" name="LastMkt" type="EXCHANGE"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="E" description="PENDING_REPLACE"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="P" description="PEGGED"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GTC"/>
      <value enum="2" description="OPG"/>
      <value enum="3" description="IOC"/>
      <value enum="4" description="FOK"/>
      <value enum="5" description="GTX"/>
      <value enum="6" description="GTT"/>
      <value enum="9" description="AOC"/>
      <value enum="A" description="SETTLEMENT_AUCTION_ONLY"/>
      <value enum="R" description="REGULAR_HOURS_ONLY"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="73" name="NoOrders" type="INT"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="77" name="OpenClose" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="78" name="NoAllocs" type="INT"/>
    <field number="79" name="AllocAccount" type="STRING"/>
    <field number="80" name="AllocShares" type="QTY"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="2" description="SEE_TEXT"/>
      <value enum="3" description="ALREADY_PENDING"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="SEE_TEXT"/>
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="5" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_ORDER"/>
      <value enum="11" description="UNSUPPORTED_CHARACTERISTIC"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="114" name="LocateReqd" type="BOOLEAN"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIAL_FILL"/>
      <value enum="2" description="FILL"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="D" description="RESTATED"/>
      <value enum="E" description="PENDING_REPLACE"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING"/>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR"/>
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="203" name="CoveredOrUncovered" type="INT">
      <value enum="0" description="COVERED"/>
      <value enum="1" description="UNCOVERED"/>
    </field>
    <field number="204" name="CustomerOrFirm" type="INT">
      <value enum="0" description="PRIORITY_CUSTOMER"/>
      <value enum="1" description="FIRM"/>
      <value enum="2" description="BROKER_DEALER"/>
      <value enum="4" description="MARKET_MAKER"/>
      <value enum="5" description="NON_MEMBER_MARKET_MAKER"/>
      <value enum="8" description="NON_PRIORITY_CUSTOMER"/>
    </field>
    <field number="205" name="MaturityDay" type="DAYOFMONTH"/>
    <field number="211" name="PegOffset" type="PRICE"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="3" description="REPRICED"/>
      <value enum="5" description="REDUCED"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="439" name="ClearingFirm" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="2" description="LEG"/>
      <value enum="3" description="STRATEGY"/>
    </field>
    <field number="467" name="IndividualAllocID" type="STRING"/>
    <field number="528" name="OrderCapacity" type="CHAR">
      <value enum="A" description="AGENCY"/>
      <value enum="P" description="PRINCIPAL"/>
      <value enum="R" description="RISKLESS_PRINCIPAL"/>
    </field>
    <field number="548" name="CrossID" type="STRING"/>
    <field number="549" name="CrossType" type="INT">
      <value enum="2" description="PRIME"/>
      <value enum="3" description="SOLICITATION"/>
      <value enum="4" description="CUSTOMER_CROSS"/>
      <value enum="6" description="QCC"/>
    </field>
    <field number="552" name="NoSides" type="INT"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="555" name="NoLegs" type="INT"/>
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="565" name="LegCoveredOrUncovered" type="INT">
      <value enum="0" description="COVERED"/>
      <value enum="1" description="UNCOVERED"/>
    </field>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="608" name="LegCFICode" type="STRING">
      <value enum="OC" description="CALL"/>
      <value enum="OP" description="PUT"/>
      <value enum="ES" description="STOCK"/>
    </field>
    <field number="611" name="LegMaturityDate" type="STRING"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="623" name="LegRatioQty" type="QTY"/>
    <field number="624" name="LegSide" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
    </field>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="926" name="UserStatus" type="INT"/>
    <field number="1003" name="TradeID" type="STRING"/>
    <field number="1090" name="MaxPriceLevels" type="INT"/>
    <field number="7928" name="SelfTradeProtection" type="CHAR">
      <value enum="N" description="CANCEL_NEWEST"/>
      <value enum="O" description="CANCEL_OLDEST"/>
      <value enum="D" description="DECREMENT"/>
      <value enum="B" description="CANCEL_BOTH"/>
    </field>
    <field number="7947" name="PriceSliding" type="CHAR">
      <value enum="D" description="ONCE"/>
      <value enum="C" description="ONCE_UNLESS_CROSSED"/>
      <value enum="M" description="REPEATEDLY"/>
      <value enum="N" description="NONE"/>
    </field>
    <field number="9000" name="MPIDGroupID" type="STRING"/>
    <field number="9001" name="MetricID" type="STRING"/>
    <field number="9002" name="MetricType" type="CHAR">
      <value enum="O" description="ORDER_RATE"/>
      <value enum="C" description="CONTRACT_RATE"/>
    </field>
    <field number="9003" name="EventType" type="CHAR">
      <value enum="T" description="TRIGGERED"/>
      <value enum="W" description="WARNING"/>
    </field>
    <field number="9004" name="MessageID" type="STRING"/>
    <field number="9005" name="CountingPeriod" type="INT"/>
    <field number="9006" name="MaxQuantity" type="INT"/>
    <field number="9007" name="CurrentQuantity" type="INT"/>
    <field number="9008" name="PeakQuantity" type="INT"/>
    <field number="9009" name="PercentageLevel" type="INT"/>
    <field number="9010" name="ProtectionType" type="CHAR">
      <value enum="B" description="BLOCK"/>
      <value enum="M" description="BLOCK_AND_CANCEL"/>
      <value enum="W" description="WARN"/>
    </field>
    <field number="9011" name="RoutingID" type="STRING"/>
    <field number="9018" name="MIAXExecInst" type="MULTIPLEVALUESTRING">
      <value enum="A" description="AUCTION_ON_ARRIVAL"/>
      <value enum="O" description="AUCTION_ON_ARRIVAL_ONLY"/>
      <value enum="C" description="DO_NOT_LEG"/>
      <value enum="P" description="ABBO_PROTECTION"/>
    </field>
    <field number="9040" name="AutoMatchOrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
    </field>
    <field number="9044" name="AutoMatchPrice" type="PRICE"/>
    <field number="9100" name="RequestType" type="INT">
      <value enum="0" description="ONE_ORDER"/>
      <value enum="31" description="ALL"/>
      <value enum="32" description="GTC"/>
      <value enum="33" description="DAY"/>
      <value enum="34" description="ALL_IN_CLASS"/>
      <value enum="35" description="GTC_IN_CLASS"/>
      <value enum="36" description="DAY_IN_CLASS"/>
      <value enum="37" description="WHOLE_FIRM"/>
    </field>
    <field number="9303" name="RoutingInst" type="CHAR">
      <value enum="N" description="DO_NOT_ROUTE"/>
      <value enum="O" description="ROUTE_ONCE"/>
      <value enum="R" description="REROUTABLE"/>
    </field>
    <field number="9372" name="StockClearingAccount" type="STRING"/>
    <field number="9385" name="AuctionID" type="INT"/>
    <field number="9449" name="BillingMPID" type="STRING"/>
    <field number="9479" name="DisplayIndicator" type="BOOLEAN"/>
    <field number="9482" name="Attribution" type="CHAR">
      <value enum="N" description="NONE"/>
      <value enum="Y" description="MPID"/>
      <value enum="R" description="RETAIL"/>
    </field>
    <field number="9564" name="ContraLegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="9565" name="ContraLegCoveredOrUncovered" type="INT">
      <value enum="0" description="COVERED"/>
      <value enum="1" description="UNCOVERED"/>
    </field>
    <field number="9624" name="ContraSideShortSell" type="CHAR">
      <value enum="5" description="SHORT"/>
      <value enum="6" description="SHORT_EXEMPT"/>
      <value enum="n" description="NOT_SHORT"/>
    </field>
    <field number="9690" name="WorkingPrice" type="PRICE"/>
    <field number="9732" name="Attributable" type="BOOLEAN"/>
    <field number="9946" name="FirmMPID" type="STRING"/>
  </fields>
</fix>
