"use strict";
// Users' text only ever enters the page as text nodes, through `html` and `svg`.

const LIST_STEP = 100; // rows of the item list that are built at a time
const RECORD_PERIODS = 1000;

const data = JSON.parse(document.getElementById("data").textContent);
const { periods, codes, items } = data;
const placeOf = new Map(items.item.map((item, place) => [item, place]));
const exceptionsOf = groups(data.exceptions.place);
const pegsOf = groups(data.pegging.item);
const loadOf = groups(data.load.resource);

// ---- Tables of data have a list for each column, and leave out a column that has nothing in it.

function groups(keys = []) {
  const rows = new Map();
  keys.forEach((key, row) => (rows.get(key) ?? rows.set(key, []).get(key)).push(row));
  return rows;
}

function series(column, first, absent = 0) {
  return column ? column.slice(first, first + periods.length) : periods.map(() => absent);
}

// ---- Elements and numbers

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const classed = (tag, names, ...children) => html(tag, { class: names }, ...children);

const format = (options) => new Intl.NumberFormat("en", options).format;
const money = format({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const compact = format({ notation: "compact", maximumSignificantDigits: 4 });
const large = format({ maximumFractionDigits: 3 });
const small = format({ maximumSignificantDigits: 3 });
const amount = (value) => (Math.abs(value) < 0.01 ? small(value || 0) : large(value));
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

function table(id, headings, rows) {
  const head = html("thead", {}, html("tr", {}, headings));
  const body = html("tbody", {}, rows.map((cells) => html("tr", {}, cells)));
  return html("div", { id, class: "scroll" }, html("table", {}, head, body));
}

// ---- Charts

function roundStep(range) {
  const power = 10 ** Math.floor(Math.log10(range / 4));
  return power * [1, 2, 5, 10].find((factor) => range / (power * factor) <= 4);
}

// A layer has a name, a style, and values. With a `slot`, its share of a period's width, it is bars from
// `base` up; otherwise it is a line, which is level across each period if `stepped`, and breaks at null.
function chart(width, height, layers) {
  const left = 44, top = 8, bottom = height - 18;
  let low = 0, high = 0;
  for (const { values, base } of layers) {
    values.forEach((value, t) => {
      low = Math.min(low, value);
      high = Math.max(high, value + (base?.[t] ?? 0));
    });
  }
  const step = roundStep(high - low || 1);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step) || 1];
  const x = (t) => left + (t * (width - left)) / periods.length;
  const y = (value) => bottom - ((value / step - first) * (bottom - top)) / (last - first);

  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  picture.setAttribute("aria-label", `${layers.map((layer) => layer.name).join(", ")} by period`);
  for (let tick = first; tick <= last; tick++) {
    const level = y(tick * step);
    picture.append(
      svg("line", { class: "rule", x1: left, x2: width, y1: level, y2: level }),
      svg("text", { x: left - 6, y: level + 4, "text-anchor": "end" }, compact(tick * step || 0)),
    );
  }
  const labelWidth = 7 * periods.at(-1).length + 14;
  for (let t = 0; t < periods.length; t += Math.ceil(labelWidth / (x(1) - x(0)))) {
    if (x(t + 0.5) + labelWidth / 2 > width + 8) break;
    picture.append(svg("text", { x: x(t + 0.5), y: height - 4, "text-anchor": "middle" }, periods[t]));
  }
  for (const { style, values, base, slot, stepped } of layers) {
    const pieces = values.map((value, t) => {
      if (value === null || (slot && !value)) return "";
      const floor = base?.[t] ?? 0, pen = t && values[t - 1] !== null ? "L" : "M";
      if (slot) return `M${x(t + slot[0])} ${y(floor)}V${y(floor + value)}H${x(t + slot[1])}V${y(floor)}Z`;
      return stepped ? `${pen}${x(t)} ${y(value)}H${x(t + 1)}` : `${pen}${x(t + 0.5)} ${y(value)}`;
    });
    picture.append(svg("path", { class: `${slot ? "bars" : "line"} ${style}`, d: pieces.join("") }));
  }

  const readout = classed("p", "readout");
  picture.addEventListener("pointerleave", () => readout.replaceChildren());
  picture.addEventListener("pointermove", (event) => {
    const box = picture.getBoundingClientRect();
    const t = Math.floor((((event.clientX - box.left) * width) / box.width - left) / (x(1) - x(0)));
    const said = layers.filter(({ values }) => values[t]).map(({ name, values }) => `${name} ${amount(values[t])}`);
    readout.textContent = t in periods ? `${periods[t]}: ${said.join(", ") || "nothing"}` : "";
  });
  return html("div", {}, picture, readout);
}

function loadChart(figure, width) {
  const [first] = loadOf.get(Number(figure.dataset.resource));
  const [load, overtime, overload] = ["load", "overtime", "overload"].map((name) => series(data.load[name], first));
  const within = load.map((value, t) => value - overtime[t] - overload[t]);
  const slot = [0.12, 0.88];
  return chart(width, 120, [
    { name: "load", style: "planned", values: load, slot },
    { name: "overtime", style: "overtime", values: overtime, base: within, slot },
    { name: "overload", style: "overload", values: overload, base: within, slot },
    { name: "capacity", style: "capacity", values: series(data.load.capacity, first, null), stepped: true },
  ]);
}

// ---- One item

function itemLink(item) {
  const place = placeOf.get(item);
  return html(place === undefined ? "span" : "a", { class: "name", href: `#item-${place}` }, codes[item]);
}

function itemChart(record, width) {
  const layers = [
    { name: "Demand", style: "gross", values: record.gross, slot: [0.1, 0.5] },
    { name: "Open orders", style: "receipts", values: record.receipts, slot: [0.5, 0.9] },
    { name: "Orders due", style: "planned", values: record.planned_receipts, base: record.receipts, slot: [0.5, 0.9] },
    { name: "Closing stock", style: "stock", values: record.stock },
  ];
  const legend = classed("p", "legend", layers.map(({ name, style }) => html("span", {}, classed("i", style), name)));
  return [legend, chart(width, 200, layers)];
}

function recordTable(record, isPhantom) {
  const lines = [
    ["Gross need", record.gross],
    ["Open orders", record.receipts],
    isPhantom ? ["Passed on", record.passed_on] : ["Orders due", record.planned_receipts],
    ["Closing stock", record.stock],
    ["Releases", record.releases],
  ];
  const cell = (value) => classed("td", `number ${value < 0 ? "bad" : value ? "" : "gross"}`, amount(value));
  const headings = periods.slice(0, RECORD_PERIODS).map((period) => classed("th", "number", period));
  const rows = lines.map(([name, values]) => [html("th", {}, name), ...values.slice(0, RECORD_PERIODS).map(cell)]);
  return [
    html("h4", {}, "MRP record"),
    table("record", [html("th", {}, "Period"), ...headings], rows),
    leftOut(headings.length, periods.length, "periods", "records.csv"),
  ];
}

function peggingTable(place) {
  const pegs = data.pegging;
  const rows = (pegsOf.get(items.item[place]) ?? []).map((row) => {
    const [parent, via] = [pegs.parent?.[row] ?? null, pegs.via?.[row] ?? null];
    const cause = parent === null ? ["Demand"] : [pegs.is_order[row] ? "Order of " : "Demand for ", itemLink(parent)];
    if (parent !== null) cause.push(`, due ${periods[pegs.parent_due[row]]}`);
    if (via !== null) cause.push(", through ", itemLink(via));
    const quantity = classed("td", "number", amount(pegs.quantity[row]));
    return [classed("td", "tight", periods[pegs.period[row]]), quantity, html("td", { width: "70%" }, cause)];
  });
  const headings = [html("th", {}, "Period"), classed("th", "number", "Quantity"), html("th", {}, "Needed for")];
  return [
    html("h4", {}, "Pegging"),
    rows.length ? table("pegging", headings, rows) : classed("p", "quiet", "Nothing needs this item."),
    leftOut(rows.length, items.pegs[place], "rows", "pegging.csv"),
  ];
}

function leftOut(shown, count, noun, file) {
  const text = `These are the first ${amount(shown)} of ${amount(count)} ${noun}; ${file} has them all.`;
  return shown < count ? classed("p", "note", text) : "";
}

function showItem(place) {
  const article = document.getElementById("item");
  const names = ["gross", "receipts", "planned_receipts", "releases", "stock", "passed_on"];
  const first = items.row[place] * periods.length;
  const record = Object.fromEntries(names.map((name) => [name, series(data.records[name], first)]));
  const facts = [
    `Cost ${money(items.cost?.[place] ?? 0)}`,
    items.phantom[place] ? "a phantom, never ordered" : counted(items.orders[place], "order"),
    `lead time ${items.lead_time[place]}`,
    `opening stock ${amount(items.initial_stock?.[place] ?? 0)}`,
  ];
  const { kind, period, message } = data.exceptions;
  const notes = (exceptionsOf.get(place) ?? []).map((row) =>
    html("p", {}, classed("b", "warn", `${kind[row]}, ${period[row]}. `), message[row]),
  );
  article.replaceChildren(
    classed("h3", "name", codes[items.item[place]], classed("span", "quiet", items.description[place])),
    classed("p", "quiet", facts.join(" · ")),
    html("div", { id: "notes", class: "scroll" }, notes),
    ...itemChart(record, article.clientWidth || 800),
    ...recordTable(record, items.phantom[place]),
    ...peggingTable(place),
  );
  markChosen();
}

// ---- The item list

const list = document.getElementById("list");
const searched = items.item.map((item, place) => `${codes[item]}\n${items.description[place]}`.toLowerCase());

function chosenPlace() {
  const place = Number(location.hash.match(/^#item-(\d+)$/)?.[1]);
  return place < items.item.length ? place : null;
}

function markChosen() {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  list.querySelector(`[href="#item-${chosenPlace() ?? 0}"]`)?.setAttribute("aria-current", "true");
}

function listRow(place) {
  const [exception] = exceptionsOf.get(place) ?? [];
  return html(
    "a",
    { href: `#item-${place}` },
    classed("b", "name", codes[items.item[place]]),
    html("span", { title: "Cost" }, money(items.cost?.[place] ?? 0)),
    classed("small", "quiet name", items.description[place]),
    classed("small", "warn", data.exceptions.kind?.[exception] ?? ""),
  );
}

function extendList(places) {
  list.append(...places.slice(0, LIST_STEP).map(listRow));
  if (places.length > LIST_STEP) {
    const more = list.appendChild(html("button", {}, "Show more"));
    more.addEventListener("click", () => {
      more.remove();
      extendList(places.slice(LIST_STEP));
    });
  }
  markChosen();
}

// Items that hold every word. One whose code is the whole query comes first.
function search(query) {
  const whole = query.trim().toLowerCase(), words = whole.split(/\s+/);
  const places = [...searched.keys()].filter((place) => words.every((word) => searched[place].includes(word)));
  const isExact = (place) => searched[place].startsWith(`${whole}\n`);
  places.sort((a, b) => isExact(b) - isExact(a));
  const count = counted(searched.length, "item");
  document.getElementById("matches").textContent = whole ? `${amount(places.length)} of ${count}` : `${count}, exceptions first, then by cost`;
  list.replaceChildren();
  extendList(places);
}

function openChosen() {
  showItem(chosenPlace() ?? 0);
  const article = document.getElementById("item"), { top } = article.getBoundingClientRect();
  if (chosenPlace() !== null && (top < 0 || top > innerHeight / 2)) article.scrollIntoView();
}

const figures = [...document.querySelectorAll("figure")];
const figureWidth = figures[0]?.clientWidth || 380;
for (const figure of figures) figure.append(loadChart(figure, figureWidth));
document.getElementById("search").addEventListener("input", (event) => search(event.target.value));
addEventListener("hashchange", openChosen);
addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && openChosen());
search("");
openChosen();
