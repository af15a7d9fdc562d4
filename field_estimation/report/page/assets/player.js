// Builds the page, and ties the slider, the toggles and the pointer to what is drawn.

const slider = byId("slider"), play = byId("play"), lastFrame = map.frames.length - 1;
const panels = QUANTITIES.map((quantity) => new Panel(byId("panels"), quantity));
const charts = Object.entries(data.charts)
  .flatMap(([id, group]) => group.map((chart) => new Chart(byId(id), chart)));
let pointer = null, timer = null;

function show() {
  const index = slider.valueAsNumber, { step, time, label } = map.frames[index];
  byId("when").textContent = label ?? `Step ${step} of ${map.steps}, ${clock(time)}`;
  slider.setAttribute("aria-valuetext", byId("when").textContent);
  for (const panel of panels) panel.draw(index, pointer?.place);
  for (const chart of charts) chart.mark(time);
  showTip(pointer?.event, pointer?.panel.describe(pointer.place, index));
}

function redraw() {
  for (const chart of charts) chart.draw();
  show();
}

function pause() {
  clearInterval(timer);
  timer = null;
  play.textContent = "Play";
}

function start() {
  if (slider.valueAsNumber === lastFrame) slider.value = 0;
  play.textContent = "Pause";
  timer = setInterval(() => {
    slider.stepUp();
    if (slider.valueAsNumber === lastFrame) pause();
    show();
  }, clamp(7000 / map.frames.length, 150, 500));
  show();
}

function pointAt(found) {
  pointer = found;
  show();
}

for (const panel of panels) {
  onPoint(panel.canvas, (event, u, v) => {
    const place = panel.toPlace(u, v);
    pointAt(place && { panel, place, event });
  }, () => pointAt(null));
}
for (const layer of LAYERS) {
  const label = add(byId("layers"), "label"), box = add(label, "input", { type: "checkbox" });
  label.append(` ${layer.name}`);
  box.checked = layer.on;
  box.addEventListener("change", () => {
    layer.on = box.checked;
    show();
  });
}

function addToLegend(name, style) {
  const entry = add(byId("legend"), "span");
  add(entry, "i", { style });
  entry.append(name);
}
for (const { name, colour } of fleet.robots) addToLegend(name, `background: ${colour}`);
if (!fleet.survey && fleet.samples.length < fleet.robots.length * map.frames[lastFrame].step) {
  addToLegend("silent robot", `background: ${DARK}; box-shadow: inset 0 0 0 2px #ffffff`);
}
if (samplesOf(lastFrame).some((each) => each[4] === null)) {
  addToLegend("no reading", "background: #ff3b30");
}

byId("panels").classList.toggle("stacked", map.stacked);
if (fleet.survey && lastFrame === 0) byId("controls").style.display = "none";
slider.max = lastFrame;
slider.value = lastFrame;
slider.disabled = play.disabled = lastFrame === 0;
slider.addEventListener("input", () => {
  pause();
  show();
});
play.addEventListener("click", () => (timer === null ? start() : pause()));
addEventListener("resize", redraw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
redraw();
