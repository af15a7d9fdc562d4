// The map panels, and the fleet drawn over them.

const { map, fleet } = data;
const DARK = "#17212b";
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const nearest = new Uint16Array(bytes(map.grid.nearest).buffer);

function unpacked(image) {
  image.values ??= Float64Array.from(
    new Uint16Array(bytes(image.levels).buffer), (level) => image.low + level * image.spacing);
  return image.values;
}

const QUANTITIES = [
  { title: "Truth", detail: "the simulated field", scale: map.scales.value, bare: true,
    read: (frame, pixel) => unpacked(frame.truth ?? map.truth)[pixel] },
  { title: "Estimate", detail: map.quantity ?? "posterior mean", scale: map.scales.value,
    estimate: true,
    read: (frame, pixel) => unpacked(frame.mean)[pixel] },
  { title: "Uncertainty", detail: "standard deviation, log scale", scale: map.scales.deviation,
    read: (frame, pixel) => unpacked(frame.rootDeviation)[pixel] ** 2 },
].slice(map.truth ? 0 : 1);

// A frame shows all samples so far, or of fixed sensors only those nearest to it in time.
// Where the sensor streams, some of its readings stand in for them.
const samplesOf = (index) => (fleet.readings ?? fleet.samples).filter(([step]) =>
  (fleet.sensors ? step === map.frames[index].step : step <= map.frames[index].step));
const placeAt = (robot, index) => robot.legs.slice(0, index + 1).flat().at(-1);
const thinning = clamp(15 / Math.sqrt(samplesOf(map.frames.length - 1).length), 0.3, 1);

// In the order drawn. A layer that is not `there` gets no toggle.
const LAYERS = [
  { name: "Stations and their cells", on: true, there: fleet.stations.length > 0,
    draw(panel) {
      panel.withinArea(() => {
        for (const { cell } of fleet.stations) panel.line([...cell, cell[0]], "#4cc9e0", 1);
      });
      for (const { position } of fleet.stations) panel.mark(position, "#7fe7ff", 7, 3);
    } },
  { name: "Robots' cells", on: false,
    there: fleet.robots.some((robot) => robot.cells.some((cell) => cell.length)),
    draw(panel, index) {
      panel.withinArea(() => {
        for (const { cells, colour } of fleet.robots) {
          panel.line([...cells[index], ...cells[index].slice(0, 1)], colour, 1.2);
        }
      });
    } },
  { name: "Earlier readings", on: true, there: map.prior.points.length > 0,
    draw(panel) {
      for (const place of map.prior.points) panel.mark(place, map.prior.colour, 2, 4);
    } },
  { name: "Paths", on: !fleet.survey || Boolean(fleet.readings), there: fleet.robots.length > 0,
    draw(panel, index) {
      if (!panel.quantity.estimate) return;
      for (const robot of fleet.robots) {
        const since = map.frames[index].step - fleet.trail;
        const path = robot.legs.filter((_, at) => at <= index && map.frames[at].step > since).flat();
        panel.line(path, `${DARK}80`, 1.5 + 1.5 * thinning);
        panel.line(path, robot.colour, 0.7 + 0.8 * thinning);
      }
    } },
  { name: fleet.readings ? "Readings" : "Samples", on: true, there: true,
    draw(panel, index) {
      for (const [, , x, y, value] of samplesOf(index)) {
        if (fleet.survey && panel.quantity.estimate) {
          panel.mark([x, y], panel.colourOf(value), Math.max(3.6 * thinning, 1.4));
        } else {
          panel.mark([x, y], value === null ? "#ff3b30" : "#ffffff", 2.2 * thinning);
        }
      }
    } },
  { name: "Obstacles found", on: true, there: Boolean(fleet.obstacles),
    draw(panel, index) {
      const { colour, points } = fleet.obstacles;
      for (const place of points[index]) panel.mark(place, colour, 3.5, 4);
    } },
  { name: "Rejected readings", on: true, there: map.rejected.length > 0,
    draw(panel) {
      for (const [place] of map.rejected) panel.cross(place);
    } },
  { name: "Plans", on: true,
    there: fleet.robots.some((robot) => robot.plans.some((plan) => plan.length)),
    draw(panel, index) {
      for (const robot of fleet.robots) {
        const plan = [placeAt(robot, index), ...robot.plans[index]].filter(Boolean);
        panel.line(plan, robot.colour, 1.5, [3, 4]);
      }
    } },
  { name: map.answer?.name, on: true, there: Boolean(map.answer), onTruth: true,
    draw(panel, index) {
      const { bare, estimate } = panel.quantity;
      if (bare || estimate) panel.sketch(map.answer[bare ? "truth" : "found"][index]);
    } },
  { name: "Robots", on: true, there: !fleet.survey,
    draw(panel, index) {
      const now = fleet.samples.filter(([step]) => step === map.frames[index].step);
      fleet.robots.forEach((robot, number) => {
        const place = placeAt(robot, index);
        if (!place) return;
        panel.mark(place, robot.colour, 5.5);
        if (!now.some((sample) => sample[1] === number)) panel.mark(place, DARK, 3);
      });
    } },
].filter((layer) => layer.there);

class Panel {
  constructor(parent, quantity) {
    this.quantity = quantity;
    const figure = add(parent, "figure");
    add(add(figure, "h3", {}, quantity.title), "small", {}, quantity.detail);
    this.canvas = add(figure, "canvas", { role: "img", "aria-label": `${quantity.title} map` });
    this.pen = this.canvas.getContext("2d");
    this.palette = new Uint32Array(bytes(quantity.scale.palette).buffer);
  }

  toScreen([x, y]) {
    const { left, top, width, height } = this.box;
    return [left + (x / map.size[0]) * width, top + (1 - y / map.size[1]) * height];
  }

  // The place under a point of the canvas, or null outside the area.
  toPlace(u, v) {
    const { left, top, width, height } = this.box;
    this.trace(...map.rings);
    if (!this.pen.isPointInPath(u * devicePixelRatio, v * devicePixelRatio)) return null;
    return [((u - left) / width) * map.size[0], (1 - (v - top) / height) * map.size[1]];
  }

  colourOf(value) {
    const at = Math.round(255 * clamp(share(this.quantity.scale, value), 0, 1));
    return `rgb(${new Uint8Array(this.palette.buffer, 4 * at, 3).join()})`;
  }

  trace(...lines) {
    this.pen.beginPath();
    for (const points of lines) {
      points.forEach((point, at) => this.pen[at ? "lineTo" : "moveTo"](...this.toScreen(point)));
    }
  }

  withinArea(draw) {
    this.pen.save();
    this.trace(...map.rings);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  line(points, colour, width, dashes = []) {
    this.trace(points);
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    this.pen.setLineDash(dashes);
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  // A disc, or a polygon of that many corners.
  mark(place, colour, radius, corners = 0) {
    const { pen } = this, [u, v] = this.toScreen(place);
    pen.beginPath();
    if (!corners) pen.arc(u, v, radius, 0, 2 * Math.PI);
    for (let corner = 0; corner < corners; corner++) {
      const angle = (2 * Math.PI * corner) / corners;
      pen.lineTo(u + radius * Math.sin(angle), v - radius * Math.cos(angle));
    }
    pen.closePath();
    Object.assign(pen, { fillStyle: colour, strokeStyle: DARK, lineWidth: Math.min(radius / 4, 1) });
    pen.fill();
    // The edges of a crowd, or of a stream, would merge into black.
    if ((thinning > 0.3 && !fleet.readings) || radius > 2) pen.stroke();
  }

  cross(place) {
    const { pen } = this, [u, v] = this.toScreen(place);
    pen.beginPath();
    for (const side of [-4, 4]) {
      pen.moveTo(u - 4, v - side);
      pen.lineTo(u + 4, v + side);
    }
    for (const [strokeStyle, lineWidth] of [["#ffffff", 3.6], ["#ff3b30", 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    }
  }

  // An objective's answer: the ground in doubt, a level's outline, and a peak and its rivals.
  sketch({ doubt, outline, peaks }) {
    const { pen } = this, { colour } = map.answer;
    this.trace(...doubt);
    pen.fillStyle = "#ffffff73";
    pen.fill();
    for (const ring of outline) this.line(ring, "#ffffff", 3.6);
    for (const ring of outline) this.line(ring, colour, 2);
    peaks.forEach((place, rival) => {
      const [u, v] = this.toScreen(place), [edge, fill] = rival ? [colour, "#fff"] : ["#fff", colour];
      for (const [fillStyle, long, wide] of [[edge, 8, 3], [fill, 7, 2]]) {
        pen.fillStyle = fillStyle;
        pen.fillRect(u - long, v - wide, 2 * long, 2 * wide);
        pen.fillRect(u - wide, v - long, 2 * wide, 2 * long);
      }
    });
  }

  draw(index, pointer) {
    this.drawAxes();
    this.drawField(map.frames[index]);
    this.drawScale();
    for (const layer of LAYERS) {
      if (layer.on && (layer.onTruth || !this.quantity.bare)) layer.draw(this, index);
    }
    if (pointer) this.mark(pointer, "#ff3b30", 5, 4);
  }

  // This also fits the canvas to the page, which clears it.
  drawAxes() {
    const { canvas, pen } = this, across = canvas.clientWidth;
    const labels = (axis, count) => ticks(map.corner[axis], map.corner[axis] + map.size[axis], count)
      .map((value) => [value - map.corner[axis], figures(value, 12)]);
    const room = (axis) => 10 + 7 * Math.max(1, ...labels(axis, 8).map(([, text]) => text.length));
    const left = room(1), width = Math.min(across - left - 14, 560 * map.aspect);
    const height = Math.max(width / map.aspect, 1);
    this.box = { left, top: 8, width, height, bar: Math.min(across - left - 14, 420) };
    canvas.style.height = `${height + 66}px`;
    canvas.width = across * devicePixelRatio;
    canvas.height = (height + 66) * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: themed("--muted") });
    pen.textAlign = "center";
    for (const [x, text] of labels(0, Math.min(width / (room(0) + 14), 8))) {
      const [u] = this.toScreen([x, 0]);
      pen.fillRect(u - 0.5, height + 9, 1, 3);
      pen.fillText(text, Math.min(u, across - pen.measureText(text).width / 2), height + 24);
    }
    pen.textAlign = "right";
    for (const [y, text] of labels(1, clamp(height / 32, 2, 8))) {
      const [, v] = this.toScreen([0, y]);
      pen.fillRect(left - 4, v - 0.5, 3, 1);
      pen.fillText(text, left - 7, v + 4);
    }
  }

  // A small canvas whose pixels, row by row, have the colours at `shareOf` along the scale.
  painted(width, height, shareOf) {
    const image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
    for (let at = 0; at < pixels.length; at++) {
      pixels[at] = this.palette[Math.round(255 * clamp(shareOf(at), 0, 1))];
    }
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }

  drawField(frame) {
    const { pen } = this, { scale, read } = this.quantity, { columns, rows, resolution } = map.grid;
    const image = this.painted(columns, rows, (at) => share(scale, read(frame, nearest[at])));
    const [left, bottom] = this.toScreen([0, 0]);
    const [right, top] = this.toScreen([columns * resolution, rows * resolution]);
    this.withinArea(() => {
      pen.scale(1, -1); // the image's first row is the lowest
      pen.drawImage(image, left, -bottom, right - left, bottom - top);
    });
    for (const ring of map.rings) this.line(ring, themed("--muted"), 1);
  }

  drawScale() {
    const { pen } = this, { left, height, bar } = this.box, { scale } = this.quantity;
    pen.drawImage(this.painted(256, 1, (at) => at / 255), left, height + 36, bar, 9);
    pen.textAlign = "center";
    for (const value of ticks(scale.low, scale.high, bar / 55, scale.log)) {
      const u = left + bar * share(scale, value);
      pen.fillRect(u - 0.5, height + 45, 1, 3);
      pen.fillText(figures(value, 12), u, height + 60);
    }
  }

  // The values at a place, and whatever stands within a few pixels of it.
  describe(place, index) {
    const { columns, rows, resolution } = map.grid, frame = map.frames[index];
    const [column, row] = place.map((metres) => Math.floor(metres / resolution));
    const pixel = nearest[clamp(row, 0, rows - 1) * columns + clamp(column, 0, columns - 1)];
    const [x, y] = place.map((metres, axis) => within(metres + map.corner[axis], map.size[axis]));
    const shown = (value, { low, high, log }) => (log ? figures(value) : within(value, high - low));
    const lines = [`x ${x}, y ${y}`, ...QUANTITIES.map(
      ({ title, read, scale }) => `${title} ${shown(read(frame, pixel), scale)}`)];
    const [u, v] = this.toScreen(place);
    const near = (other) => {
      const [p, q] = this.toScreen(other);
      return Math.hypot(p - u, q - v) < 6;
    };
    const sample = samplesOf(index).findLast((each) => near(each.slice(2, 4)));
    if (sample) {
      const [step, robot, , , value] = sample;
      const who = fleet.robots[robot]?.name ?? "Sample", when = fleet.survey ? "" : `, step ${step}`;
      lines.push(`${who}${when}: ${value ?? "no reading"}`);
    }
    const rejected = map.rejected.find(([where]) => near(where));
    if (rejected) lines.push(`Rejected (${rejected[2]}): ${rejected[1]}`);
    return [...lines, ...fleet.stations.filter((s) => near(s.position)).map((s) => s.name)];
  }
}
