// The nodes with their actors, the events, and the figures at the top.

import { actionButton, badge, cell, chooses, count, figure, h, nothing, show, table, words } from "./elements.js";

const PULSE_POINTS = 90;
const pulse = [];

export function showCluster({ cluster, events }, query) {
  const { open = 0, ...others } = cluster.states;
  const classes = Object.values(others).reduce((sum, number) => sum + number, open);
  show(
    "figures",
    figure("Runtime", cluster.runtime),
    figure("Classes open", `${count(open)} of ${count(classes)}`),
    figure("Failovers", count(cluster.failovers)),
    figure("Class messages/s", count(cluster.rate)),
  );
  drawPulse(cluster);
  show("nodes", cluster.nodes.map((node) => nodePanel(node, query)));
  show("events", events.length ? events.map(event) : nothing("Nothing has happened yet."));
}

function drawPulse({ taken, rate, problems }) {
  if (pulse.at(-1)?.taken === taken) return;
  pulse.push({ taken, rate, isWell: !problems.length });
  pulse.splice(0, pulse.length - PULSE_POINTS);
  const canvas = document.getElementById("pulse");
  const pen = canvas.getContext("2d");
  const colours = getComputedStyle(canvas);
  const most = Math.max(1, ...pulse.map((point) => point.rate));
  const step = canvas.width / PULSE_POINTS;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pulse.forEach((point, at) => {
    const height = Math.max(3, (point.rate / most) * canvas.height);
    pen.fillStyle = colours.getPropertyValue(point.isWell ? "--accent" : "--warn");
    pen.fillRect(canvas.width - (pulse.length - at) * step, canvas.height - height, step - 1, height);
  });
}

function event({ time, tone, text }) {
  const clock = new Date(time * 1000).toLocaleTimeString("en-GB");
  return h(`p.event.${tone}`, null, h("time", null, clock), h("span", null, text));
}

function nodePanel(node, query) {
  const state = node.is_up ? (node.is_drained ? ["drained", "idle"] : ["up", "good"]) : ["down", "bad"];
  const kill = actionButton("Kill node", { verb: "kill-node", node: node.number }, {
    label: `Kill node ${node.number}`,
    whyNot: node.why_not_kill || (node.is_up ? "" : "it is down"),
    tone: "danger",
  });
  const rows = node.actors.map((actor) => [actorRow(actor, query), actor.copies.map(copyRow), moreRow(actor)]);
  return h(
    "section.panel.node",
    { "data-node": node.number },
    h("h2", null, `Node ${node.number}`, badge(...state), kill),
    h("div.scroll", null, table(["<Actor", "<Holds", "Epoch", "Lag", "Msg/s", ""], rows)),
  );
}

function actorRow(actor, query) {
  const isExpanded = query.actor === actor.name;
  const title = `${actor.name}: ${actor.role}` + (actor.pid ? `, process ${actor.pid}` : "");
  const name = actor.standbys + actor.primaries > 1 || (actor.role === "standby" && actor.standbys)
    ? h("button.link", { ...chooses({ actor: isExpanded ? "" : actor.name }), "aria-expanded": `${isExpanded}` }, actor.name)
    : actor.name;
  const kill = actionButton("Kill", { verb: "kill", target: actor.name }, {
    label: `Kill ${actor.name}`,
    whyNot: actor.why_not_kill || (actor.is_up ? "" : "it is down"),
    tone: "danger",
  });
  return h(
    "tr",
    { "data-actor": actor.name },
    h("td.text.name", { title }, name),
    words(holdings(actor)),
    cell(count(actor.epoch)),
    cell(count(actor.lag)),
    cell(actor.epoch === null ? "" : count(actor.rate)),
    cell(kill),
  );
}

function holdings({ is_up, role, primaries, standbys }) {
  if (!is_up) return badge("down", "bad");
  if (!primaries && !standbys) return badge(role === "supervisor" ? "epochs" : "idle", "idle");
  const some = (number, kind, tone) => number > 0 && badge(number > 1 ? `${count(number)} ${kind}` : kind, tone);
  return [some(primaries, "primary", role === "standby" ? "warn" : "good"), some(standbys, "standby", "calm")];
}

function copyRow({ machine, load, rate }) {
  return h(
    "tr.copy",
    null,
    h("td.text.name", { title: machine }, machine),
    words(load.is_primary ? "primary" : "standby"),
    [load.epoch, load.lag, rate, null].map((number) => cell(count(number))),
  );
}

function moreRow({ copies, primaries, standbys }) {
  const more = primaries + standbys - copies.length;
  return copies.length > 0 && more > 0 && h("tr.copy", null, h("td.text", { colspan: 6 }, `and ${count(more)} more`));
}
