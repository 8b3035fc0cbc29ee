// What needs an item, and which sales orders its orders serve.

const SERVED_SHOWN = 12; // sales orders, for an order
const SOURCES = { demand: "Demand", sales_order: "Sales order", forecast: "Forecast", negative_stock: "Negative stock" };
const SUPPLIES = { stock: "Stock", return: "A return", order: "Order", open_order: "Open order", passed_on: "Passed on" };

const pegs = unpacked(data.pegging);
const pegsOf = groups(pegs.item);

function peg(row) {
  return Object.fromEntries(Object.entries(pegs).map(([name, column]) => [name, column[row] ?? undefined]));
}

const isOrder = (kind) => kind === "order" || kind === "open_order";
const words = (...parts) => parts.filter((part) => part !== undefined).join(" ");
const supplyOf = ({ supply, supply_order, supply_due }) =>
  supply ? words(SUPPLIES[supply], supply_order) + (isOrder(supply) ? `, due ${supply_due}` : "") : "Nothing";

function causeOf({ source, order, parent, parent_due, via }) {
  const cause = [words(SOURCES[source] ?? SUPPLIES[source], order)];
  if (parent !== undefined) cause.push(isOrder(source) ? " of " : " for ", itemLink(parent), `, due ${parent_due}`);
  return via === undefined ? cause : [...cause, ", through ", itemLink(via)];
}

function peggingTable(place) {
  const rows = (pegsOf.get(items.item[place]) ?? []).slice(0, data.pegsShown).map(peg).map((need) => [
    classed("td", "tight", periods[need.period]),
    classed("td", "number", amount(need.quantity)),
    html("td", { width: pegs.supply ? "45%" : "70%" }, causeOf(need)),
    ...(pegs.supply ? [html("td", {}, supplyOf(need))] : []),
  ]);
  const headings = [html("th", {}, "Period"), classed("th", "number", "Quantity"), html("th", {}, "Needed for")];
  if (pegs.supply) headings.push(html("th", {}, "Met by"));
  return [
    html("h4", {}, "Pegging"),
    rows.length ? table("pegging", headings, rows) : classed("p", "quiet", "Nothing needs this item."),
    leftOut(rows.length, items.pegs[place], "rows", "pegging.csv"),
  ];
}

// An item's needs by the order that meets them. Null where the page does not hold them all.
const usesKnown = new Map();
function usesOf(item) {
  if (!usesKnown.has(item)) {
    const needs = (pegsOf.get(item) ?? []).map(peg), uses = new Map();
    for (const need of needs.filter(({ supply }) => isOrder(supply))) {
      (uses.get(supplyOf(need)) ?? uses.set(supplyOf(need), []).get(supplyOf(need))).push(need);
    }
    usesKnown.set(item, needs.length === items.pegs[placeOf.get(item)] ? uses : null);
  }
  return usesKnown.get(item);
}

// The customers' demand above these needs, through every level: sales orders by date, and then the rest.
function served(needs) {
  const sold = new Map(), others = new Set(), seen = new Set(), waiting = [...needs];
  while (waiting.length) {
    const { item, period, source, order, parent, parent_due } = waiting.pop();
    if (isOrder(source)) {
      const supply = supplyOf({ supply: source, supply_order: order, supply_due: parent_due });
      if (seen.has(`${parent} ${supply}`)) continue;
      seen.add(`${parent} ${supply}`);
      if (!usesOf(parent)) others.add("more than this page holds");
      for (const need of usesOf(parent)?.get(supply) ?? []) waiting.push(need);
    } else if (source === "sales_order") {
      const name = order ?? `${codeOf(parent ?? item)} in ${periods[period]}`;
      sold.set(name, Math.min(period, sold.get(name) ?? period));
    } else others.add(SOURCES[source].toLowerCase());
  }
  const names = [...sold.keys()].sort((a, b) => sold.get(a) - sold.get(b) || a.localeCompare(b));
  const more = names.length > SERVED_SHOWN ? [counted(names.length - SERVED_SHOWN, "more sales order")] : [];
  return [...names.slice(0, SERVED_SHOWN), ...more, ...others].join(", ") || "stock";
}

function servedTable(place) {
  const rows = [...(usesOf(items.item[place]) ?? [])].map(([supply, needs]) => [
    classed("td", "tight", supply),
    html("td", { class: "name", width: "70%" }, served(needs)),
  ]);
  const headings = [html("th", {}, "Order"), html("th", {}, "Serves, through all levels")];
  return rows.length ? [html("h4", {}, "Sales orders served"), table("served", headings, rows)] : [];
}
