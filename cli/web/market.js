// The list of classes, and all that is shown of the chosen one.

import { actionButton, badge, cell, chooses, count, figure, h, nothing, show, table, words } from "./elements.js";

const TONES = { open: "good", halted: "bad", reopening: "warn", "limit state": "warn" };
let centred = "";

export function showMarket({ classes, found, chosen }) {
  show("found", found > classes.length ? `first ${classes.length} of ${count(found)}` : count(found));
  show("classes", found ? classes.map((listing) => classRow(listing, chosen)) : nothing("No class matches."));
  if (!chosen) return;
  showChosen(chosen);
  const market = document.getElementById("market");
  market.classList.toggle("stale", !chosen.detail);
  if (chosen.detail) market.dataset.machine = chosen.name;
  market.classList.toggle("other", market.dataset.machine !== chosen.name);
  if (!chosen.detail) return;
  const { view, members, triggers } = chosen.detail;
  market.classList.toggle("stock", chosen.venue === "pearl");
  showChain(view, chosen);
  showLadder(view.ladder, chosen.venue === "pearl");
  showTape(view.tape);
  showAuctions(view.auctions);
  showRisk(view.makers, triggers, members);
}

const stateBadge = ({ state, why }) => badge(state, TONES[state] ?? "idle", why || null);

function classRow({ name, symbol, venue, trading, primary }, chosen) {
  return h(
    "button.listing",
    chooses({ machine: name, expiry: "", series: -1 }, name === chosen.name),
    h("b", null, symbol),
    h("small", null, venue),
    trading.state === "open" && primary ? h("span.rate", null, `${count(primary.rate)}/s`)
      : primary ? stateBadge(trading) : badge("no primary", "bad"),
  );
}

function showChosen({ name, symbol, venue, trading, primary, standby, destinations, detail }) {
  const place = (copy) => (copy ? `node ${copy.node}` : "none");
  const wait = Math.ceil((trading.reopens_at - detail?.view.now) / 1e9);
  const halt = trading.is_manual
    ? actionButton("Resume", { verb: "resume", target: name }, { tone: "main" })
    : actionButton("Halt", { verb: "halt", target: name });
  const moves = destinations.map((node) => actionButton(`Move to node ${node}`, { verb: "move", target: name, node }));
  const noMove = actionButton("Move", null, { whyNot: "it needs failover and another node (--nodes)" });
  const kill = actionButton("Kill primary", { verb: "kill", target: primary?.actor }, {
    whyNot: primary && standby ? "" : "it has no standby now",
    tone: "danger",
  });
  show(
    "chosen",
    h(
      "div.title",
      null,
      h("h2", null, symbol),
      h("span.venue", null, venue),
      stateBadge(trading),
      h("span.why", null, wait > 0 ? `in ${wait} s of market time` : trading.why),
      h("div.buttons", null, halt, moves.length ? moves : noMove, kill),
    ),
    h(
      "div.facts",
      null,
      figure("Market time", detail?.view.time.slice(0, 8) ?? "–"),
      figure("Primary", place(primary)),
      figure("Standby", place(standby)),
      figure("Epoch", count(primary?.load.epoch) || "–"),
      figure("Lag", count(primary?.load.lag) || "–"),
      Object.entries(detail?.view.facts ?? {}).map(([label, value]) => figure(label, value)),
    ),
  );
}

function showChain({ chain, expiries, expiry, ladder, tape }, { name, venue }) {
  show("expiries", expiries.map((day) => h("button.tab", chooses({ expiry: day, series: -1 }, day === expiry), day || "undated")));
  const half = (option) => {
    if (!option) return h("td", { colspan: 6 });
    const { series, bid, ask } = option;
    const choice = chooses({ series }, series === ladder.series);
    const price = (best, side) => h(`td.${side}.${best.price && best.price === best.national ? "inside" : ""}`, choice, h("button.link", null, best.price || "–"));
    const size = (best) => h("td.dim", choice, best.qty ? count(best.qty) : "");
    const national = (best) => h("td.national", choice, best.national || "–");
    return [size(bid), price(bid, "bid"), price(ask, "ask"), size(ask), national(bid), national(ask)];
  };
  const headings = ["Size", "Bid", "Ask", "Size", "Bid", "Ask"];
  const rows = chain.map(({ price, call, put }) => h("tr", null, half(call), cell(price, "strike"), half(put)));
  const grid = table([...headings, "Strike", ...headings], rows);
  const group = (text, colspan) => h("th.group", { colspan }, text);
  grid.tHead.prepend(h("tr", null, group(`${venue} calls`, 4), group("NBBO", 2), h("th"), group(`${venue} puts`, 4), group("NBBO", 2)));
  show("chain", rows.length ? grid : nothing("No series is listed."));
  const box = document.getElementById("chain");
  const current = box.querySelector("[aria-current]");
  const subject = `${name} ${expiry} ${tape.length > 0}`;
  if (current && centred !== subject) {
    centred = subject;
    box.scrollTop = current.offsetTop - box.clientHeight / 2;
  }
}

function showLadder(ladder, isStock) {
  show("series", ladder?.name ?? "");
  if (!ladder) return show("ladder", nothing("No series is listed."));
  const most = Math.max(1, ...[...ladder.bids, ...ladder.asks].map((rung) => rung.qty));
  const row = (side) => ({ price, qty, entries, customer, hidden, away }) => h(
    `tr.${side}s`,
    null,
    cell(price, side),
    cell(h("progress", { max: most, value: qty, "aria-hidden": "true" }), "depth"),
    cell(qty ? count(qty) : ""),
    [entries, ...(isStock ? [] : [customer]), hidden, away].map((number) => cell(number ? count(number) : "", "dim")),
  );
  const market = (field) => (ladder.bid[field] || ladder.ask[field] ? `${ladder.bid[field] || "–"} × ${ladder.ask[field] || "–"}` : "none");
  const headings = ["Price", "", "Size", "No.", ...(isStock ? [] : ["Cust."]), "Unseen", "Away"];
  const inside = h("td", { colspan: headings.length }, "Here ", h("b", null, market("price")), " · NBBO ", h("b", null, market("national")));
  show("ladder", table(headings, [ladder.asks.map(row("ask")).reverse(), h("tr.spread", null, inside), ladder.bids.map(row("bid"))]));
}

function showTape(tape) {
  const rows = tape.map(({ time, series, qty, price, buyer, seller }) => h(
    "tr",
    null,
    words(time, "dim"),
    words(series, "series"),
    cell(count(qty)),
    cell(price || badge("nullified", "warn"), "strong"),
    [buyer, seller].map((name) => h("td.text.party", { title: name }, name)),
  ));
  show("tape", rows.length ? table(["<Time", "<Series", "Size", "Price", "<Buyer", "<Seller"], rows) : nothing("No trade yet."));
}

function showAuctions(auctions) {
  const rows = auctions.map(({ kind, subject, terms, left_ms }) => h(
    "div.auction",
    null,
    h("p", null, badge(kind, "calm"), h("span", null, terms), h("small", null, `${count(left_ms)} ms left`)),
    h("small", null, subject),
  ));
  show("auctions", rows.length ? rows : nothing("None is running now."));
}

function showRisk(makers, triggers, members) {
  const standing = (block) => words(block ? badge("blocked", "bad", block) : badge("clear", "good"));
  const makerRows = makers.map(({ name, role, sides, counted, block }) => h(
    "tr",
    null,
    words([name, " ", h("small", null, role.toUpperCase())]),
    [sides, counted, triggers[name]?.count].map((number) => cell(count(number))),
    standing(triggers[name]?.lock || block),
  ));
  const memberRows = members.map(({ name, orders, contracts, block }) =>
    h("tr", null, words(name), cell(count(orders)), cell(count(contracts) || "–"), standing(block)));
  show(
    "risk",
    makers.length > 0 && table(["<Maker", "Quotes", "In ARM", "Triggers", "<State"], makerRows),
    table(["<Member, firm-wide", "Orders", "Contracts", "<State"], memberRows),
  );
}
