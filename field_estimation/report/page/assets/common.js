// What the maps and the charts share. Text reaches the page only as text nodes, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const child = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

// A number to a few figures, with an exponent only if extreme.
function figures(value, count = 3) {
  const rounded = Number(value.toPrecision(count));
  const extreme = rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e9);
  return extreme ? rounded.toExponential() : String(rounded);
}

// A number with the digits that tell it from one a thousandth of `span` away.
function within(value, span) {
  return figures(value, clamp(Math.ceil(Math.log10(Math.abs(value) / span)) + 3, 1, 15));
}

// Up to about `count` round numbers from `low` to `high`.
function ticks(low, high, count, log = false) {
  if (log && high / low > 5) {
    const decades = Math.log10(high / low);
    const stride = Math.ceil(decades / count);
    const leads = 3 * decades <= count + 1 ? [1, 2, 5] : 2 * decades <= count + 1 ? [1, 3] : [1];
    const found = [];
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += stride) {
      found.push(...leads.map((lead) => lead * 10 ** power));
    }
    return found.filter((value) => value >= low && value <= high);
  }
  const least = (high - low) / Math.max(count, 1);
  const unit = 10 ** Math.floor(Math.log10(least));
  const gap = unit * [1, 2, 5, 10].find((lead) => lead * unit >= least * 0.999);
  const first = Math.ceil(low / gap - 1e-9);
  const length = Math.floor(high / gap + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * gap);
}

// Where a value lies on a scale, from 0 to 1.
function share({ low, high, log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

const lastTime = data.map.frames.at(-1).time;
const [timeUnit, timeName] =
  lastTime >= 7200 ? [3600, "h"] : lastTime >= 1800 ? [60, "min"] : [1, "s"];
const clock = (time) => `${figures(time / timeUnit, 4)} ${timeName}`;

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = event.clientY - tip.offsetHeight - 14;
  tip.style.left = `${clamp(event.clientX + 14, 4, room)}px`;
  tip.style.top = `${above > 0 ? above : event.clientY + 20}px`;
}

// Call `point` with the event and its place in `target`, and `leave` once the pointer has gone.
function onPoint(target, point, leave) {
  const handle = (event) => {
    const box = target.getBoundingClientRect();
    point(event, event.clientX - box.left, event.clientY - box.top);
  };
  target.addEventListener("pointermove", handle);
  target.addEventListener("pointerdown", handle);
  // A finger leaves as soon as it lifts, which is just when its values can be seen.
  target.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && leave());
  addEventListener("scroll", () => byId("tip").hidden || leave(), { passive: true });
}
