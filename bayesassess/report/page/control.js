// Each slider picks one of the stored options, and redraws its risks and its fan of SSB.
const stored = JSON.parse(document.getElementById("stored").textContent);

function add(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text ?? "";
  parent.append(element);
}

function draw(svg, options, fan) {
  const all = [...stored.past, ...options.flatMap(option => option.fan)];
  const first = all[0][0], last = Math.max(...all.map(row => row[0]));
  // Every option's centre fits, so the axis holds still until a wider band needs more.
  const shown = [...stored.past, ...fan].map(row => row[3]);
  const top = 1.08 * Math.max(...shown, ...all.map(row => row[2]), ...stored.levels.map(level => level[1]));
  const x = year => 62 + 360 * (year - first) / (last - first), y = tonnes => 170 - 164 * tonnes / top;
  const points = (rows, k) => rows.map(row => `${x(row[0])},${y(row[k])}`);
  svg.replaceChildren();
  const future = [...stored.past.filter(row => row[0] < fan[0][0]).slice(-1), ...fan];
  for (const [rows, colour] of [[stored.past, "#444"], [future, "#0072B2"]]) {
    add(svg, "polygon", { points: [...points(rows, 1), ...points(rows, 3).reverse()].join(" "), fill: colour, opacity: 0.2 });
    add(svg, "polyline", { points: points(rows, 2).join(" "), fill: "none", stroke: colour, "stroke-width": 2 });
  }
  for (const [name, tonnes] of stored.levels) {
    add(svg, "path", { d: `M62 ${y(tonnes)}H422`, stroke: "#666", "stroke-dasharray": "4 3" });
    add(svg, "text", { x: 66, y: y(tonnes) - 3 }, name);
  }
  add(svg, "path", { d: "M62 4V170H422", fill: "none", stroke: "#444" });
  const power = 10 ** Math.floor(Math.log10(top / 2)), step = power * Math.floor(top / 2 / power);
  for (const tonnes of [0, step, 2 * step]) add(svg, "text", { x: 57, y: y(tonnes) + 4, "text-anchor": "end" }, tonnes.toLocaleString("en"));
  for (const year of [first, Math.round((first + last) / 2), last]) add(svg, "text", { x: x(year), y: 185, "text-anchor": "middle" }, year);
}

for (const panel of document.querySelectorAll("#try [data-kind]")) {
  const options = stored[panel.dataset.kind], slider = panel.querySelector("input"), list = panel.querySelector("dl");
  slider.max = options.length - 1;
  slider.value = Math.max(options.findIndex(option => option.chosen), 0);
  slider.oninput = () => {
    const option = options[slider.value];
    panel.querySelector("output").textContent = option.label;
    slider.setAttribute("aria-valuetext", option.label);
    list.replaceChildren();
    for (const [name, value] of option.lines) {
      add(list, "dt", {}, name);
      add(list, "dd", {}, value);
    }
    draw(panel.querySelector("svg"), options, option.fan);
  };
  slider.oninput();
}
document.getElementById("try").hidden = false;
