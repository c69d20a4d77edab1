// Polls the exchange once a second while the page is in view, and sends what the buttons ask for.

import { showCluster } from "./cluster.js";
import { actionButton, h, show } from "./elements.js";
import { showMarket } from "./market.js";

const POLL_MS = 1000;
const TYPING_MS = 200;
const TOAST_MS = 4000;

const query = { machine: "", expiry: "", series: -1, find: "", actor: "" };
const main = document.querySelector("main");
let timer, toastTimer;
let latestPoll = 0;

function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) sessionStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname);
  pollIn(0);
}

function request(path, options = {}) {
  const headers = { Authorization: `Bearer ${encodeURIComponent(sessionStorage.getItem("token"))}` };
  return fetch(path, { ...options, headers });
}

function pollIn(milliseconds) {
  latestPoll += 1;
  clearTimeout(timer);
  timer = setTimeout(poll, milliseconds, latestPoll);
}

async function poll(number) {
  if (document.hidden) return;
  const started = performance.now();
  let response, body;
  try {
    response = await request(`api/state?${new URLSearchParams(query)}`);
    body = await (response.ok ? response.json() : response.text());
  } catch {
    body = null;
  }
  if (number !== latestPoll) return;
  if (body?.passed != null) return showVerdict(body);
  if (response?.status !== 401) pollIn(Math.max(TYPING_MS, POLL_MS - (performance.now() - started)));
  if (body === null) setStatus("bad", "The exchange does not answer. It may have stopped.", true);
  else if (!response.ok) setStatus("bad", `Refused: ${body}`, true);
  else showState(body);
}

function showState(state) {
  showRun(state);
  if (!state.cluster) {
    return setStatus("", state.phase === "Trading" ? "The exchange is slow to answer…" : `${state.phase}…`, true);
  }
  const { problems } = state.cluster;
  if (problems.length) setStatus("warn", `Degraded: ${problems.join("; ")}`);
  else setStatus("good", "Healthy");
  main.hidden = false;
  showCluster(state, query);
  showMarket(state);
  // Once it trades the choice is fixed, so that the ladder does not wander with the money.
  const view = state.chosen?.detail?.view;
  if (view?.tape.length) Object.assign(query, { machine: state.chosen.name, expiry: view.expiry, series: view.ladder?.series ?? -1 });
}

function showRun({ phase, share, note, pace, cluster }) {
  show(
    "run",
    h("b", null, phase),
    share !== null && h("progress", { value: share, "aria-label": "Progress" }),
    h("span", null, note),
    cluster && pace !== null && [h("span", null, `at ${pace}× real time`), actionButton("Full speed", { verb: "hurry" })],
  );
}

function showVerdict({ passed }) {
  show("run", h("b", null, "Finished"));
  setStatus(passed ? "good" : "bad", `The run is over, and its audit ${passed ? "passed" : "failed"}.`, true);
  document.removeEventListener("visibilitychange", pollNow);
}

function setStatus(tone, text, isStale = false) {
  Object.assign(document.getElementById("status"), { className: tone, title: text });
  show("status", text);
  main.classList.toggle("stale", isStale);
  main.inert = isStale;
}

async function act(action) {
  let tone = "bad", text = "The exchange does not answer.";
  try {
    const response = await request("api/action", { method: "POST", body: action });
    [tone, text] = response.ok ? ["", (await response.json()).done] : ["bad", `Refused: ${await response.text()}`];
  } finally {
    const toast = Object.assign(document.getElementById("toast"), { className: tone, textContent: text, hidden: false });
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (toast.hidden = true), TOAST_MS);
  }
}

const pollNow = () => pollIn(0);

document.addEventListener("click", ({ target }) => {
  const { action, choose } = target.closest("[data-action], [data-choose]")?.dataset ?? {};
  if (action) act(action);
  if (choose) {
    Object.assign(query, JSON.parse(choose));
    pollNow();
  }
});
document.getElementById("find").addEventListener("input", ({ target }) => {
  query.find = target.value;
  pollIn(TYPING_MS);
});
document.addEventListener("visibilitychange", pollNow);
window.addEventListener("hashchange", takeToken);
takeToken();
