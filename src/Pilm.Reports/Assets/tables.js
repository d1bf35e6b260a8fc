"use strict";

// The figures of the report's tables, and how they are written, searched and sorted. It gives the tables by their ids.
const tablesReady = (async () => {
  const LETTERS = { "ß": "ss", "ø": "o", "ł": "l", "đ": "d", "ı": "i" };
  const fold = text => text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "").replace(/[ßøłđı]/g, letter => LETTERS[letter]);
  const indices = count => new Int32Array(count).map((_, i) => i);
  const PART = 1, WHOLE = 2;

  // The ids, the descriptions or the labels that cells refer to by their index.
  class Texts {
    constructor(list) { this.list = list; }

    get folded() { return this.foldedList ??= fold(this.list.join("\0")).split("\0"); }

    // In the order in which P9 comes before P10.
    get ranks() {
      if (this.rankList) return this.rankList;
      const keys = this.folded.map(text => text.replace(/\d+/g, digits => digits.padStart(20, "0")));
      const order = Array.from(keys.keys()).sort((a, b) => keys[a] < keys[b] ? -1 : +(keys[a] > keys[b]));
      this.rankList = new Float64Array(keys.length);
      order.forEach((index, rank) => this.rankList[index] = keys[index] ? rank : NaN);
      return this.rankList;
    }

    hitsOf(word) {
      const texts = this.folded, hits = new Uint8Array(texts.length);
      for (let i = 0; i < texts.length; i++) hits[i] = texts[i] === word ? WHOLE : texts[i].includes(word) ? PART : 0;
      return hits;
    }
  }

  function digitsOf(steps, { decimals, prefix, sexagesimal }) {
    const sign = steps < 0 ? "-" : "", size = Math.abs(steps), one = 10 ** decimals;
    if (!sexagesimal) return prefix + sign + (size / one).toFixed(decimals);
    const minutes = Math.floor(size / (60 * one)), seconds = (size % (60 * one) / one).toFixed(decimals).padStart(decimals + 3, "0");
    return `${sign}${Math.floor(minutes / 60)}°${String(minutes % 60).padStart(2, "0")}′${seconds}″`;
  }

  const withSymbol = (steps, form) => Number.isNaN(steps) ? "" : digitsOf(steps, form) + (/^[°″]?$/.test(form.symbol) ? "" : " ") + form.symbol;

  // Each gives a cell's text, the keys to sort by, and the lists of texts with the fields that refer to them.
  const TYPES = {
    number({ forms, isError }, fields) {
      const steps = fields.at(-1), formAt = row => forms[forms.length > 1 ? fields[0][row] : 0];
      const unit = forms.length > 1 ? "" : forms[0].symbol;
      return {
        steps, unit, named: [], isEmpty: steps.every(Number.isNaN), isFigure: !forms[0].prefix,
        cell: row => unit && !Number.isNaN(steps[row]) ? digitsOf(steps[row], forms[0]) : withSymbol(steps[row], formAt(row)),
        text: row => withSymbol(steps[row], formAt(row)),
        show: value => withSymbol(value, forms[0]),
        keys: () => [...fields.slice(0, -1), isError ? steps.map(Math.abs) : steps],
      };
    },
    label: ({ labels }, [field]) => listed(new Texts(labels), field),
    roster: ({ key }, [field], roster) => ({ ...listed(roster[key], field), points: key === "id" ? [field] : undefined }),
    route({ phrases }, [phrase, ...points], { id }) {
      const text = row => phrases[phrase[row]].replace(/\{(\d)\}/g, (_, slot) => id.list[points[slot][row]]);
      return { text, cell: text, points, named: points.map(field => [id, field]), keys: () => points.map(field => field.map(at => id.ranks[at] ?? NaN)) };
    },
  };

  function listed(texts, field) {
    const text = row => texts.list[field[row]];
    return { text, cell: text, named: [[texts, field]], isEmpty: field.every(at => !texts.list[at]), keys: () => [field.map(at => texts.ranks[at])] };
  }

  // Empty cells come last either way, and equal ones stay in the order of the input.
  function sortBy(order, keys, sense) {
    return order.sort((a, b) => {
      for (const key of keys) {
        const gap = key[a] - key[b];
        if (gap) return sense * gap;
        if (gap !== 0 && Number.isNaN(key[a]) !== Number.isNaN(key[b])) return Number.isNaN(key[a]) ? 1 : -1;
      }
      return a - b;
    });
  }

  class Table {
    constructor(packed, fields, roster) {
      const columns = packed.columns.map(column => ({ ...column, ...TYPES[column.type](column, fields.splice(0, column.fields), roster) }));
      Object.assign(this, packed, { chunks: null, roster, all: indices(packed.count), columns: columns.filter(column => !column.isEmpty) });
      this.place = columns.find(column => column.points);
      this.status = columns.find(column => column.key === "status");
    }

    column(key) { return this.columns.find(column => column.key === key); }

    isAlarming(row) { return this.status.alarming.includes(this.status.text(row)); }

    // As rows of the table of points, with the station first.
    pointsOf(row) { return this.place.points.map(field => field[row]).filter(point => point >= 0); }

    sorted(column, isDescending) { return sortBy(this.all.slice(), column.keys(), isDescending ? -1 : 1); }

    worstFirst() {
      const alarms = new Uint8Array(this.count).map((_, row) => +this.isAlarming(row));
      return sortBy(this.all.slice(), [alarms, ...this.column(this.worstBy)?.keys() ?? []], -1);
    }

    // Those of the rows that have every word, and how well each has them. A word in quotes must be a whole cell.
    find(query, rows = this.all) {
      const folded = fold(query).trim(), isId = /\s/.test(folded) && this.roster.id.folded.includes(folded);
      const words = isId ? [folded] : folded.match(/"[^"]+"|[^\s"]+/g) ?? [], scores = new Uint8Array(this.count);
      const named = this.columns.flatMap(column => column.named), numbers = this.columns.filter(column => column.steps);
      for (const word of words) {
        const least = word.startsWith('"') ? WHOLE : PART, bare = least === WHOLE ? word.slice(1, -1) : word;
        const hitsIn = new Map([...new Set(named.map(([texts]) => texts))].map(texts => [texts, texts.hitsOf(bare)]));
        const lookups = named.map(([texts, field]) => ({ hits: hitsIn.get(texts), field }));

        // Writing out every figure is slow, so it is done only for a word that can hardly be a name.
        const figure = /^-?\d+[.°-]\d|:\d/.test(bare) && bare.replace(/(?<=\d)[°′'-]/g, "-");
        const hasFigure = row => numbers.some(column => column.cell(row).toLowerCase().replace(/[°′]/g, "-").includes(figure));
        rows = rows.filter(row => {
          let best = 0;
          for (const { hits, field } of lookups) if (field[row] >= 0) best = Math.max(best, hits[field[row]]);
          scores[row] += best === WHOLE;
          return best >= least || (figure && hasFigure(row));
        });
      }
      return { rows, scores };
    }

    // With those first in which the words are whole cells.
    search(query, rows) {
      const found = this.find(query, rows);
      return found.rows.some(row => found.scores[row]) ? Int32Array.from(Array.from(found.rows).sort((a, b) => found.scores[b] - found.scores[a])) : found.rows;
    }
  }

  const dataOf = script => JSON.parse(script.textContent), names = dataOf(document.querySelector("script.roster"));
  const packed = [...document.querySelectorAll("script.table")].map(dataOf);
  const [ids, descriptions, ...fields] = await Promise.all([
    Packed.texts(names.id), Packed.texts(names.description),
    ...packed.map(table => Packed.fields(table, table.columns.reduce((sum, column) => sum + column.fields, 0))),
  ]);
  const roster = { id: new Texts(ids), description: new Texts(descriptions) };
  return Object.fromEntries(packed.map((table, index) => [table.id, new Table(table, fields[index], roster)]));
})();
