"use strict";

(() => {
  const MOST_CHARTS = 4, byId = id => document.getElementById(id);
  const plots = [];
  let token = "";

  async function ask(path) {
    const answer = await fetch(`api/v1/${path}`, { headers: token ? { Authorization: `Bearer ${token}` } : {} });
    byId("sign-in").hidden = answer.status !== 401;
    if (!answer.ok) throw new Error(answer.status === 401 ? "This node wants its token." : (await answer.json()).error);
    return answer.json();
  }

  function fill(table, header, rows) {
    const line = (tag, cells) => {
      const row = document.createElement("tr");
      row.append(...cells.map(cell => Object.assign(document.createElement(tag), { textContent: cell ?? "" })));
      return row;
    };
    byId(table).replaceChildren(line("th", header), ...rows.map(cells => line("td", cells)));
  }

  const say = (className, textContent) => Object.assign(byId("verdict"), { className, textContent });

  async function plot(run, index) {
    const { iterations } = await ask(`runs/${encodeURIComponent(run.name)}`);
    plots[index] ??= byId("convergence").appendChild(Object.assign(document.createElement("div"), { className: "plot" }));
    drawChart(plots[index], { title: run.name, x: "iteration", y: "cost", logY: true, series: [{ name: "cost", x: iterations.map(row => row.iteration), y: iterations.map(row => row.cost) }] });
  }

  async function refresh() {
    try {
      const { nodes, runs, store, waits } = await ask("status");
      const up = nodes.filter(node => node.state === "up").length, isWell = up === nodes.length && nodes.some(node => node.master);
      if (waits.length > 0) say("bad", waits.map(wait => wait.reason).join(" "));
      else say(isWell ? "good" : "doubtful", `${up} of ${nodes.length} members are up.`);
      fill("members", ["address", "state", "master", "blocks", "note"], nodes.map(node => [node.address, node.state, node.master ? "master" : "", node.blocks, node.note]));
      fill("runs", ["name", "state", "iteration", "cost", "recoveries", "last recovered from", "note"],
        runs.map(run => [run.name, run.provisional ? "provisional" : run.state, run.iteration, run.cost?.toPrecision(8), run.recoveries, run.resumed_from, run.note]));
      const begun = runs.filter(run => run.iteration > 0).slice(-MOST_CHARTS);
      for (const stale of plots.splice(begun.length)) stale?.remove();
      if (store !== "away") await Promise.all(begun.map(plot));
    } catch (error) {
      say("bad", error instanceof TypeError ? "This node does not answer." : error.message);
    }
    setTimeout(refresh, 2000);
  }

  byId("sign-in").addEventListener("submit", event => {
    event.preventDefault();
    token = byId("token").value.trim();
  });
  refresh();
})();
