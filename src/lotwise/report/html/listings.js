// Lists to filter and sort. Messages can be ticked off, and a supplier leads to its orders.

const ROW_STEP = 200; // rows that are built at a time
const MONEY = new Set(["value", "value_now"]);
const PERIODS = new Set(["period", "release", "due", "next_release", "promised", "previous_due"]);
const NOUNS = { messages: "message", orders: "order", purchases: "supplier" };
const FILTER_TITLES = { release: "Released by" };

const titleOf = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const byName = new Intl.Collator("en", { numeric: true }).compare;
const periodPlace = new Map(periods.map((period, t) => [period, t]));

function ascending(a, b) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a === "number") return a - b;
  return periodPlace.has(a) && periodPlace.has(b) ? periodPlace.get(a) - periodPlace.get(b) : byName(a, b);
}

// The ticks are kept in the browser, for the very messages that this page holds.
function tickList(packed) {
  let hash = 0;
  for (const sign of JSON.stringify(packed)) hash = (hash * 31 + sign.codePointAt(0)) | 0;
  const key = `lotwise ${hash}`;
  const kept = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null; // the browser allows none, so ticks last until the page is closed
    }
  };
  const done = new Set(kept((storage) => JSON.parse(storage.getItem(key))));
  return {
    done,
    set(row, isDone) {
      done[isDone ? "add" : "delete"](row);
      kept((storage) => storage.setItem(key, JSON.stringify([...done])));
    },
  };
}

function listing(section, { filters, count, columns: packed, links }) {
  const columns = unpacked(packed), names = Object.keys(columns);
  const texts = names.filter((name) => packed[name].codes);
  const isNumber = (name) => !packed[name].codes && !PERIODS.has(name);
  const ticks = section.id === "messages" ? tickList(packed) : null;
  const ordered = [...Array(count).keys()];
  let shown = ordered;

  const choices = filters.filter((name) => name in columns).map((name) => {
    const values = [...new Set(columns[name])];
    if (name !== "kind") values.sort(ascending);
    const options = values.map((value) => html("option", {}, value ?? "(none)"));
    return { name, values, select: html("select", { name }, html("option", {}, "All"), options) };
  });
  const query = html("input", { type: "search", placeholder: "Search", "aria-label": `Search the ${section.id}` });
  const hideDone = html("input", { type: "checkbox", name: "hide" });
  const body = html("tbody", {}), more = classed("button", "more", "Show more");

  function cell(name, row) {
    const value = columns[name][row];
    if (name === "supplier" && section.id === "purchases") {
      const button = classed("button", "name", value ?? "(none)");
      button.addEventListener("click", () => lists.orders.show({ kind: "buy", supplier: value }));
      return html("td", {}, button);
    }
    if (value === null) return html("td", {});
    if (isNumber(name)) return classed("td", "number", MONEY.has(name) ? money(value) : amount(value));
    if (name === "message") return html("td", { class: "prose", width: "60%" }, value);
    if (PERIODS.has(name)) return classed("td", "tight", value);
    const place = name === "item" ? (links.place?.[row] ?? null) : null;
    const link = place === null ? {} : { href: `#item-${place}` };
    return html("td", {}, html(place === null ? "span" : "a", { class: "name", ...link }, value));
  }

  function tick(row) {
    const box = html("input", { type: "checkbox", "aria-label": "Done" });
    box.checked = ticks.done.has(row);
    box.addEventListener("change", () => {
      ticks.set(row, box.checked);
      if (hideDone.checked) filter();
      else tally();
    });
    return html("td", {}, box);
  }

  function extend() {
    const rows = shown.slice(body.rows.length, body.rows.length + ROW_STEP);
    body.append(...rows.map((row) => html("tr", {}, ticks ? [tick(row)] : [], names.map((name) => cell(name, row)))));
    more.hidden = body.rows.length === shown.length;
  }

  function tally() {
    const parts = [(shown.length < count ? `${amount(shown.length)} of ` : "") + counted(count, NOUNS[section.id] ?? "row")];
    // A made order's value holds its components', so only purchases add up.
    const bought = columns.value ? shown.filter((row) => (columns.kind?.[row] ?? "buy") === "buy") : [];
    if (bought.length) parts.push(`purchases worth ${money(bought.reduce((sum, row) => sum + columns.value[row], 0))}`);
    if (ticks) parts.push(`${amount(ticks.done.size)} done`);
    section.querySelector(".tally").textContent = parts.join(", ");
  }

  function filter() {
    const tests = choices.filter(({ select }) => select.selectedIndex).map(({ name, values, select }) => {
      const chosen = new Set(values.slice(name === "release" ? 0 : select.selectedIndex - 1, select.selectedIndex));
      return (row) => chosen.has(columns[name][row]);
    });
    for (const term of query.value.toLowerCase().split(/\s+/).filter(Boolean)) {
      const found = texts.map((name) => packed[name].values.map((text) => text.toLowerCase().includes(term)));
      tests.push((row) => texts.some((name, k) => found[k][packed[name].codes[row]]));
    }
    if (hideDone.checked) tests.push((row) => !ticks.done.has(row));
    shown = ordered.filter((row) => tests.every((test) => test(row)));
    body.replaceChildren();
    extend();
    tally();
  }

  const headings = names.map((name) => {
    const heading = classed("th", isNumber(name) ? "number" : "", html("button", {}, titleOf(name)));
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const rank = new Map([...new Set(columns[name])].sort(ascending).map((value, place) => [value, place]));
      const keys = columns[name].map((value) => (value === null ? count : sign * rank.get(value)));
      ordered.sort((a, b) => keys[a] - keys[b]);
      filter();
    });
    return heading;
  });

  const labelled = choices
    .filter(({ values }) => values.length > 1)
    .map(({ name, select }) => html("label", {}, FILTER_TITLES[name] ?? titleOf(name), select));
  const controls = classed("div", "filters", labelled, query, ticks ? [html("label", {}, hideDone, " Hide those done")] : []);
  controls.addEventListener("input", filter);
  more.addEventListener("click", extend);
  const head = html("thead", {}, html("tr", {}, ticks ? [html("th", {}, "Done")] : [], headings));
  section.append(controls, classed("div", "scroll", html("table", {}, head, body), more));
  filter();

  return {
    show(wanted) {
      query.value = "";
      for (const { name, values, select } of choices) {
        if (name in wanted && !values.includes(wanted[name])) query.value = wanted[name] ?? "";
        select.selectedIndex = values.indexOf(wanted[name]) + 1;
      }
      filter();
      section.scrollIntoView();
    },
  };
}

const lists = {};
for (const [name, packed] of Object.entries(data.listings)) lists[name] = listing(document.getElementById(name), packed);
