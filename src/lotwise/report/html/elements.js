// What the other scripts share. Users' text only ever enters the page as text nodes, through `html` and `svg`.

// Control characters are spelled out.
const printable = (text) =>
  text.replace(/[\p{Cc}\p{Cf}]/gu, (sign) => `\\u${sign.codePointAt(0).toString(16).padStart(4, "0")}`);

// A table has a list for each column, and leaves out a column that has nothing in it.
function unpacked(packed) {
  const lists = Object.entries(packed).map(([name, column]) => {
    const texts = column.codes && column.values.map(printable);
    return [name, texts ? column.codes.map((code) => texts[code] ?? null) : column];
  });
  return Object.fromEntries(lists);
}

const data = JSON.parse(document.getElementById("data").textContent);
const { periods } = data;

function groups(keys = []) {
  const rows = new Map();
  keys.forEach((key, row) => (rows.get(key) ?? rows.set(key, []).get(key)).push(row));
  return rows;
}

function series(column, first, absent = 0) {
  return column ? column.slice(first, first + periods.length) : periods.map(() => absent);
}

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

function leftOut(shown, count, noun, file) {
  const text = `These are the first ${amount(shown)} of ${amount(count)} ${noun}; ${file} has them all.`;
  return shown < count ? classed("p", "note", text) : "";
}
