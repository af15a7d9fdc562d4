// Line charts against time, with a marker at the step that the maps show.

const SERIES_COLOURS = ["var(--first)", "var(--second)"];

class Chart {
  constructor(parent, { title, note, series, log, top }) {
    const card = add(parent, "figure", { class: "card" });
    add(card, "h3", {}, title);
    const legend = add(card, "div", { class: "legend" });
    this.svg = add(card, "svg", { height: 210, role: "img", "aria-label": title });
    add(card, "p", {}, note);
    this.series = series;
    this.drawable = (value) => value !== null && (!log || value > 0);
    series.forEach(({ name, dashed }, index) => {
      const entry = add(legend, "span");
      const border = `2px ${dashed ? "dashed" : "solid"} ${SERIES_COLOURS[index]}`;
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
    return [this.left + (time / lastTime) * this.width, 186 - 176 * share(this.scale, value)];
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
    for (const time of ticks(0, lastTime / timeUnit, this.width / 60)) {
      const [x] = this.toScreen(time * timeUnit, low);
      add(svg, "text", { x, y: 204, "text-anchor": "middle" }, clock(time * timeUnit));
    }
    this.marker = add(svg, "path", { d: "M0,10V186", stroke: "var(--muted)", opacity: 0.6 });
    this.series.forEach((series, index) => this.drawSeries(series, SERIES_COLOURS[index]));
  }

  drawSeries({ points, band, dashed }, colour) {
    const placed = (rows) => rows.filter(([, value]) => this.drawable(value))
      .map(([time, value]) => this.toScreen(time, value));
    if (band) {
      const edge = (side) => placed(points.map(([time], at) => [time, band[at][side]]));
      const outline = [...edge(0), ...edge(1).reverse()].join(" ");
      add(this.svg, "polygon", { points: outline, fill: colour, opacity: 0.2 });
    }
    const line = placed(points);
    add(this.svg, "polyline", {
      points: line.join(" "), fill: "none", stroke: colour, "stroke-linejoin": "round",
      "stroke-width": line.length > 300 ? 1 : 2, "stroke-dasharray": dashed ? "6 4" : "none",
    });
    for (const [cx, cy] of line.slice(-1)) add(this.svg, "circle", { cx, cy, r: 3, fill: colour });
  }

  mark(time) {
    this.marker.setAttribute("transform", `translate(${this.toScreen(time, 1)[0]})`);
  }

  describe(u) {
    const wanted = ((u - this.left) / this.width) * lastTime;
    return this.series.map(({ name, points }) => {
      const [time, value] = points.reduce(
        (best, each) => (Math.abs(each[0] - wanted) < Math.abs(best[0] - wanted) ? each : best));
      return `${name} at ${clock(time)}: ${value === null ? "none" : figures(value)}`;
    });
  }
}
