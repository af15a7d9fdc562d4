// Charts. Those against time have a marker at the step that the maps show.

const SERIES_COLOURS = ["var(--first)", "var(--second)"];

class Chart {
  constructor(parent, { title, note, series, log, top, x, y }) {
    const card = add(parent, "figure", { class: "card" });
    add(card, "h3", {}, title);
    const legend = add(card, "div", { class: "legend" });
    this.svg = add(card, "svg", { height: x ? 244 : 226, role: "img", "aria-label": title });
    add(card, "p", {}, note);
    this.series = series;
    this.names = { x, y: [y, log && "log scale"].filter(Boolean).join(", ") };
    this.across = x
      ? { last: Math.max(...series.flatMap(({ points }) => points.map(([at]) => at))) || 1,
        unit: 1, text: (at) => figures(at, 4) }
      : { last: lastTime, unit: timeUnit, text: clock };
    this.drawable = (value) => value !== null && (!log || value > 0);
    series.forEach(({ name, dashed, dots }, index) => {
      const entry = add(legend, "span");
      const stroke = dots ? "5px dotted" : dashed ? "2px dashed" : "2px solid";
      const border = `${stroke} ${SERIES_COLOURS[index]}`;
      add(entry, "i", { style: `border-top: ${border}` });
      entry.append(name);
    });
    const values = series
      .flatMap(({ points, band }) => [...points.map(([, value]) => value), ...(band ?? []).flat()])
      .filter(this.drawable).sort((a, b) => a - b);
    const high = values.at(-1) || 1;
    this.scale = log
      ? { low: (values[0] ?? 1) / 1.3, high: high * 1.3, log }
      : { low: 0, high: top ?? high * 1.08, log };
    onPoint(this.svg, (event, u) => showTip(event, this.describe(u)), () => showTip(null, null));
  }

  toScreen(time, value) {
    return [this.left + (time / this.across.last) * this.width, 202 - 176 * share(this.scale, value)];
  }

  draw() {
    const { svg } = this, { low, high, log } = this.scale;
    const levels = ticks(low, high, 6, log);
    svg.replaceChildren();
    this.left = 12 + 6.5 * Math.max(2, ...levels.map((level) => figures(level).length));
    this.width = svg.clientWidth - this.left - 22;
    for (const level of levels) {
      const [x, y] = this.toScreen(0, level);
      add(svg, "path", { d: `M${x},${y}h${this.width}`, stroke: "var(--line)" });
      add(svg, "text", { x: x - 6, y: y + 4, "text-anchor": "end" }, figures(level));
    }
    const { last, unit, text } = this.across, middle = { "text-anchor": "middle" };
    for (const at of ticks(0, last / unit, this.width / 60)) {
      add(svg, "text", { x: this.toScreen(at * unit, low)[0], y: 220, ...middle }, text(at * unit));
    }
    add(svg, "text", { x: 0, y: 14 }, this.names.y);
    if (this.names.x) {
      add(svg, "text", { x: this.left + this.width / 2, y: 238, ...middle }, this.names.x);
    } else {
      this.marker = add(svg, "path", { d: "M0,26V202", stroke: "var(--muted)", opacity: 0.6 });
    }
    this.series.forEach((series, index) => this.drawSeries(series, SERIES_COLOURS[index]));
  }

  drawSeries({ points, band, dashed, dots }, colour) {
    const placed = (rows) => rows.filter(([, value]) => this.drawable(value))
      .map(([time, value]) => this.toScreen(time, value));
    if (band) {
      const edge = (side) => placed(points.map(([time], at) => [time, band[at][side]]));
      const outline = [...edge(0), ...edge(1).reverse()].join(" ");
      add(this.svg, "polygon", { points: outline, fill: colour, opacity: 0.2 });
    }
    const line = placed(points);
    if (dots) {
      for (const [cx, cy] of line) add(this.svg, "circle", { cx, cy, r: 3.5, fill: colour });
      return;
    }
    add(this.svg, "polyline", {
      points: line.join(" "), fill: "none", stroke: colour, "stroke-linejoin": "round",
      "stroke-width": line.length > 300 ? 1 : 2, "stroke-dasharray": dashed ? "6 4" : "none",
    });
    if (this.names.x) return;
    for (const [cx, cy] of line.slice(-1)) add(this.svg, "circle", { cx, cy, r: 3, fill: colour });
  }

  mark(time) {
    this.marker?.setAttribute("transform", `translate(${this.toScreen(time, 1)[0]})`);
  }

  describe(u) {
    const wanted = ((u - this.left) / this.width) * this.across.last;
    return this.series.map(({ name, points }) => {
      const [time, value] = points.reduce(
        (best, each) => (Math.abs(each[0] - wanted) < Math.abs(best[0] - wanted) ? each : best));
      return `${name} at ${this.across.text(time)}: ${value === null ? "none" : figures(value)}`;
    });
  }
}
