// The list of items, and the one that is open.

const LIST_STEP = 100; // rows of the item list that are built at a time
const RECORD_PERIODS = 1000;

const [items, exceptions] = [data.items, data.exceptions].map(unpacked);
const codeOf = (item) => printable(data.codes[item]);
const descriptionOf = (place) => items.description?.[place] ?? "";
const placeOf = new Map(items.item.map((item, place) => [item, place]));
const exceptionsOf = groups(exceptions.item);

function itemLink(item) {
  const place = placeOf.get(item);
  return html(place === undefined ? "span" : "a", { class: "name", href: `#item-${place}` }, codeOf(item));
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
  if (record.expired.some(Boolean)) lines.splice(3, 0, ["Expired", record.expired]);
  if (record.open_releases.some(Boolean)) lines.push(["Open orders to start", record.open_releases]);
  const cell = (value) => classed("td", `number ${value < 0 ? "bad" : value ? "" : "gross"}`, amount(value));
  const headings = periods.slice(0, RECORD_PERIODS).map((period) => classed("th", "number", period));
  const rows = lines.map(([name, values]) => [html("th", {}, name), ...values.slice(0, RECORD_PERIODS).map(cell)]);
  return [
    html("h4", {}, "MRP record"),
    table("record", [html("th", {}, "Period"), ...headings], rows),
    leftOut(headings.length, periods.length, "periods", "records.csv"),
  ];
}

function showItem(place) {
  const article = document.getElementById("item");
  const names = ["gross", "receipts", "planned_receipts", "releases", "stock", "passed_on", "open_releases", "expired"];
  const first = items.row[place] * periods.length;
  const record = Object.fromEntries(names.map((name) => [name, series(data.records[name], first)]));
  const [supplier, unit] = [items.supplier?.[place] ?? undefined, items.unit?.[place] ?? undefined];
  const facts = [
    `Cost ${money(items.cost?.[place] ?? 0)}`,
    items.phantom[place] ? "a phantom, never ordered" : counted(items.orders[place], "order"),
    ...(items.phantom[place] ? [] : [words(items.kind[place], supplier && `from ${supplier}`)]),
    `lead time ${items.lead_time[place]}`,
    words("opening stock", amount(items.initial_stock?.[place] ?? 0), unit),
  ];
  const { kind, period, message } = exceptions;
  const notes = (exceptionsOf.get(items.item[place]) ?? []).map((row) =>
    html("p", {}, classed("b", "warn", `${kind[row]}, ${periods[period[row]]}. `), message[row]),
  );
  article.replaceChildren(
    classed("h3", "name", codeOf(items.item[place]), classed("span", "quiet", descriptionOf(place))),
    classed("p", "quiet", facts.join(" · ")),
    html("div", { id: "notes", class: "scroll" }, notes),
    ...itemChart(record, article.clientWidth || 800),
    ...recordTable(record, items.phantom[place]),
    ...servedTable(place),
    ...peggingTable(place),
  );
  markChosen();
}

// ---- The item list

const list = document.getElementById("list");
const searched = items.item.map((item, place) => `${codeOf(item)}\n${descriptionOf(place)}`.toLowerCase());

function chosenPlace() {
  const place = Number(location.hash.match(/^#item-(\d+)$/)?.[1]);
  return place < items.item.length ? place : null;
}

function markChosen() {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  list.querySelector(`[href="#item-${chosenPlace() ?? 0}"]`)?.setAttribute("aria-current", "true");
}

function listRow(place) {
  const [exception] = exceptionsOf.get(items.item[place]) ?? [];
  return html(
    "a",
    { href: `#item-${place}` },
    classed("b", "name", codeOf(items.item[place])),
    html("span", { title: "Cost" }, money(items.cost?.[place] ?? 0)),
    classed("small", "quiet name", descriptionOf(place)),
    classed("small", "warn", exceptions.kind?.[exception] ?? ""),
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
  const whole = query.trim().toLowerCase(), terms = whole.split(/\s+/);
  const places = [...searched.keys()].filter((place) => terms.every((term) => searched[place].includes(term)));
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

document.getElementById("search").addEventListener("input", (event) => search(event.target.value));
addEventListener("hashchange", () => (chosenPlace() !== null || !location.hash) && openChosen());
addEventListener("click", (event) => event.target.closest("a")?.hash === `#item-${chosenPlace()}` && openChosen());
search("");
openChosen();
