"use strict";

// Shows each table a page at a time. The event "place" on the document asks the map to show a row's points.
const viewsReady = tablesReady.then(tables => {
  const PAGE_ROWS = 250, TYPING_MS = 250, MANY_ROWS = 20000;
  // A table is printed whole up to the first. Of a longer one so many rows are, unless the reader asks for more.
  const PRINTED_WHOLE = 2000, PRINTED_OF_LONG = 200, MOST_PRINTED = 50000;
  const hasMap = document.getElementById("map") !== null;

  function viewOf(table) {
    const part = selector => document.querySelector(`#${table.id} ${selector}`);
    const field = part("[type=search]"), printsAll = part(".print-all input");
    const isWorstFirst = table.column(table.worstBy)
      && (table.id === "pairs" || table.count > PRINTED_WHOLE || (table.id === "observations" && table.all.some(row => table.isAlarming(row))));
    const usual = isWorstFirst ? { rows: table.worstFirst(), words: "the worst first" } : { rows: table.all, words: "in the order of the input" };
    let order = usual, found = usual.rows, first = 0, chosen = -1, typing = 0;

    function lineOf(row) {
      const line = element("tr", { className: table.isAlarming(row) ? "alarming" : "" });
      line.append(...table.columns.map(column => element("td", { className: column.isFigure ? "figure" : column.key }, column.cell(row))));
      line.dataset.row = row;
      line.classList.toggle("chosen", row === chosen);
      if (hasMap) Object.assign(line, { tabIndex: 0, title: "Show it on the map" }).classList.add("placed");
      return line;
    }

    function show(from, most, rest) {
      const rows = found.subarray(from, from + most), query = field.value.trim(), isCut = rows.length < found.length;
      part("tbody").replaceChildren(...Array.from(rows, lineOf));
      const which = isCut ? `Rows ${counted(from + 1)} to ${counted(from + rows.length)} of ${counted(found.length)}` : `All ${counted(found.length)}`;
      const matching = query && ` that match “${query}” among ${counted(table.count)}`;
      const sentence = found.length > 1 ? `${which} ${table.noun}${matching}, ${order.words}.`
        : found.length ? `One ${table.noun.slice(0, -1)}${matching.replace("match", "matches")}.` : `No ${table.noun}${matching}.`;
      part(".state").textContent = [sentence, isCut && rest, table.omission].filter(Boolean).join(" ");
    }

    function turnTo(row) {
      first = row;
      show(first, PAGE_ROWS, "");
      part(".rows").scrollTop = 0;
      part(".earlier").disabled = first === 0;
      part(".later").disabled = first + PAGE_ROWS >= found.length;
      part(".print-all").hidden = found.length <= PRINTED_WHOLE;
      part(".print-all span").textContent = `print ${counted(Math.min(MOST_PRINTED, found.length))} rows, not ${PRINTED_OF_LONG}`;
    }

    function search() {
      clearTimeout(typing);
      found = order === usual ? table.search(field.value, order.rows) : table.find(field.value, order.rows).rows;
      turnTo(0);
    }

    // A second click turns the order round, and a third one undoes it.
    function sortBy(column, head) {
      const isAgain = order.column === column, isDescending = isAgain ? !order.isDescending : !!column.isError;
      const words = `by ${column.heading}, ${isDescending ? "falling" : "rising"}`;
      order = isAgain && isDescending === !!column.isError ? usual : { column, isDescending, words, rows: table.sorted(column, isDescending) };
      part("[aria-sort]")?.removeAttribute("aria-sort");
      if (order !== usual) head.setAttribute("aria-sort", isDescending ? "descending" : "ascending");
      search();
    }

    function place({ target }) {
      const line = target.closest("tr.placed");
      if (!line || !getSelection().isCollapsed) return;
      part("tr.chosen")?.classList.remove("chosen");
      line.classList.add("chosen");
      chosen = Number(line.dataset.row);
      const label = `${table.column("kind")?.text(chosen) ?? ""} ${table.place.text(chosen)}`.trim();
      document.dispatchEvent(new CustomEvent("place", { detail: { points: table.pointsOf(chosen), label } }));
    }

    part("thead").append(element("tr", {}, ...table.columns.map(column => {
      const head = element("th", { scope: "col", className: column.isFigure ? "figure" : "", onclick: () => sortBy(column, head) });

      // Chromium leaves a real button out of the heads that it repeats in print.
      const onkeydown = event => ["Enter", " "].includes(event.key) && (event.preventDefault(), head.click());
      head.append(element("span", { role: "button", tabIndex: 0, title: "Sort by it", onkeydown }, column.heading), element("small", {}, column.unit ?? ""));
      return head;
    })));
    field.ariaLabel = field.placeholder = `search the ${table.noun}`;
    field.oninput = () => {
      clearTimeout(typing);
      if (table.count > MANY_ROWS) typing = setTimeout(search, TYPING_MS);
      else search();
    };
    part(".earlier").hidden = part(".later").hidden = table.count <= PAGE_ROWS;
    part(".earlier").onclick = () => turnTo(first - PAGE_ROWS);
    part(".later").onclick = () => turnTo(first + PAGE_ROWS);
    part("tbody").onclick = place;
    part("tbody").onkeydown = event => event.key === "Enter" && place(event);
    addEventListener("beforeprint", () => {
      const most = found.length <= PRINTED_WHOLE || printsAll.checked ? MOST_PRINTED : PRINTED_OF_LONG;
      show(0, most, `The others are not printed: see ${table.file}.`);
    });
    addEventListener("afterprint", () => turnTo(first));
    turnTo(0);

    return {
      searchFor(query) {
        field.value = query;
        search();
        field.scrollIntoView({ block: "start" });
      },
    };
  }

  const { points } = tables, error = points.column("error");
  if (error) {
    const weakest = points.all.reduce((worst, row) => error.steps[row] > error.steps[worst] || Number.isNaN(error.steps[worst]) ? row : worst, 0);
    const fact = `${points.place.text(weakest)}, with ${error.text(weakest)} at 95 %.`;
    document.getElementById("facts").append(element("dt", {}, "weakest point"), element("dd", { id: "weakest" }, fact));
  }
  return Object.fromEntries(Object.values(tables).map(table => [table.id, viewOf(table)]));
});
