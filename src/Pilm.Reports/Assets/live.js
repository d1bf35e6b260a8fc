"use strict";

(() => {
  const MOST_CHARTS = 4, REFRESH_MS = 2000, byId = id => document.getElementById(id);
  // A living node answers within three seconds, even while its store hangs.
  const TIMEOUT_MS = 5000;
  const plots = new Map(), members = new Map();
  let token = "", answeredAt = "";

  class Refusal extends Error {}

  const now = () => new Date().toLocaleString();
  const say = (className, textContent) => Object.assign(byId("verdict"), { className, textContent });

  async function ask(path) {
    // A header cannot carry any other character, and no token has one.
    const sent = token.replace(/[^!-~]/g, "?");
    const headers = sent ? { Authorization: `Bearer ${sent}` } : {};
    const answer = await fetch(`api/v1/${path}`, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    byId("sign-in").hidden = answer.status !== 401;
    if (answer.status === 401) throw new Refusal(sent ? "That token is wrong." : "This node wants its token.");
    if (!answer.ok) throw new Refusal((await answer.json()).error);
    return answer.json();
  }

  function fill(table, header, rows) {
    const line = (tag, { cells, className = "" }) => {
      const row = Object.assign(document.createElement("tr"), { className });
      row.append(...cells.map(cell => Object.assign(document.createElement(tag), { textContent: cell ?? "" })));
      return row;
    };
    byId(table).replaceChildren(line("th", { cells: header }), ...rows.map(row => line("td", row)));
  }

  // The cluster forgets a member at once, and this page only when it is told to.
  function showMembers(nodes) {
    for (const [address, { seenAt }] of members) members.set(address, { address, state: "gone", note: `Last seen at ${seenAt}.`, seenAt });
    for (const node of nodes) members.set(node.address, { ...node, seenAt: now() });
    const all = [...members.values()];
    fill("members", ["address", "state", "master", "blocks", "note"], all.map(node => ({
      cells: [node.address, node.state, node.master ? "master" : "", node.blocks, node.note],
      className: node.state === "up" ? "" : node.state === "gone" ? "bad" : "doubtful",
    })));
    byId("forget").hidden = !all.some(node => node.state === "gone");
    return all;
  }

  function styleOf(run) {
    if (run.state === "failed") return "bad";
    const isWell = ["queued", "running", "converged", "target-reached"].includes(run.state);
    return isWell && !run.provisional ? "" : "doubtful";
  }

  function showRuns(runs) {
    fill("runs", ["name", "state", "iteration", "cost", "recoveries", "last recovered from", "note"], runs.map(run => ({
      cells: [run.name, run.provisional ? "provisional" : run.state, run.iteration, run.cost?.toPrecision(8), run.recoveries, run.resumed_from, run.note],
      className: styleOf(run),
    })));
  }

  function showVerdict(nodes, runs, waits) {
    if (waits.length > 0) return say("bad", waits.map(wait => wait.reason).join(" "));
    const up = nodes.filter(node => node.state === "up").length, failed = runs.filter(run => run.state === "failed").length;
    const isWell = up === nodes.length && nodes.some(node => node.master) && failed === 0;
    const failures = failed === 0 ? "" : failed === 1 ? " One run has failed." : ` ${failed} runs have failed.`;
    say(isWell ? "good" : "doubtful", `${up} of ${nodes.length} members are up.${failures}`);
  }

  async function plot({ name }) {
    if (!plots.has(name)) plots.set(name, byId("convergence").appendChild(Object.assign(document.createElement("div"), { className: "plot" })));
    const { iterations } = await ask(`runs/${encodeURIComponent(name)}`);
    drawChart(plots.get(name), { title: name, x: "iteration", y: "cost", logY: true, series: [{ name: "cost", x: iterations.map(row => row.iteration), y: iterations.map(row => row.cost) }] });
  }

  // A run that is removed meanwhile is no trouble.
  async function showCharts(runs) {
    const begun = runs.filter(run => run.iteration > 0).slice(-MOST_CHARTS);
    for (const [name, element] of plots) {
      if (begun.some(run => run.name === name)) continue;
      Plotly.purge(element);
      element.remove();
      plots.delete(name);
    }
    await Promise.allSettled(begun.map(plot));
  }

  async function refresh() {
    try {
      const { nodes, runs, store, waits } = await ask("status");
      answeredAt = now();
      showRuns(runs);
      showVerdict(showMembers(nodes), runs, waits);
      if (store !== "away") await showCharts(runs);
    } catch (error) {
      const cause = error instanceof Refusal ? error.message : "This node does not answer.";
      say("bad", answeredAt ? `${cause} What follows is from ${answeredAt}.` : cause);
    }
    setTimeout(refresh, REFRESH_MS);
  }

  byId("sign-in").addEventListener("submit", event => {
    event.preventDefault();
    token = byId("token").value.trim();
    say("doubtful", "Asking this node.");
  });
  byId("forget").addEventListener("click", () => {
    for (const [address, { state }] of members) if (state === "gone") members.delete(address);
    byId("forget").hidden = true;
  });
  refresh();
})();
