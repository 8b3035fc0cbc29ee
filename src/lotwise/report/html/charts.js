// Charts by period, and one of each resource.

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
  if (data.firstDistorted !== null) {
    const shade = `M${x(data.firstDistorted)} ${top}H${width}V${bottom}H${x(data.firstDistorted)}Z`;
    picture.append(svg("path", { class: "distorted", fill: "currentColor", d: shade }));
  }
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

function loadChart(place, width) {
  const first = place * periods.length, names = ["load", "open_load", "overtime", "overload"];
  const [load, open, overtime, overload] = names.map((name) => series(data.load[name], first));
  const within = load.map((value, t) => value - overtime[t] - overload[t]);
  const slot = [0.12, 0.88];
  return chart(width, 120, [
    { name: "load", style: "planned", values: load, slot },
    { name: "of open orders", style: "receipts", values: open, slot },
    { name: "overtime", style: "overtime", values: overtime, base: within, slot },
    { name: "overload", style: "overload", values: overload, base: within, slot },
    { name: "capacity", style: "capacity", values: series(data.load.capacity, first, null), stepped: true },
  ]);
}

const figures = [...document.querySelectorAll("figure")];
const figureWidth = figures[0]?.clientWidth || 380;
figures.forEach((figure, place) => figure.append(loadChart(place, figureWidth)));
