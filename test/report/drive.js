// Uses a report as a person would, and leaves what it saw in the page's title.
(async () => {
  const errors = [], seen = { errors };
  addEventListener("error", (event) => errors.push(event.message));
  const find = (selector) => document.querySelector(selector);
  const picture = () => [...document.querySelectorAll("canvas")].map((c) => c.toDataURL()).join();
  const wait = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
  const slideTo = (index) => {
    find("#slider").value = index;
    find("#slider").dispatchEvent(new Event("input"));
  };
  // Point at a share of the way across and down an element.
  const point = (target, across, down) => {
    const box = target.getBoundingClientRect();
    target.dispatchEvent(new PointerEvent("pointermove", {
      clientX: box.left + across * box.width, clientY: box.top + down * box.height }));
    return find("#tip").hidden ? null : find("#tip").textContent;
  };
  try {
    seen.opened = find("#when").textContent;
    seen.mapTip = point(find("canvas"), 0.4, 0.2);
    seen.outsideTip = point(find("canvas"), 0, 0);
    seen.chartTip = point(find("svg"), 1, 0.5);
    const last = picture();
    slideTo(1);
    seen.slid = [find("#when").textContent, picture() !== last];
    seen.toggles = {};
    for (const label of document.querySelectorAll("#layers label")) {
      const before = picture();
      label.click();
      const changed = picture() !== before;
      label.click();
      seen.toggles[label.textContent.trim()] = changed && picture() === before;
    }
    find("#play").click();
    seen.playing = find("#play").textContent;
    await wait(9000);
    seen.played = [find("#when").textContent, find("#play").textContent, picture() === last];
    seen.brokenCharts = /NaN|Infinity/.test(find("main").innerHTML);
  } catch (error) {
    errors.push(String(error));
  }
  document.title = JSON.stringify(seen);
})();
