// The network at one time, as scheduled and as planned. It is a plain scatter plot, which needs no map server.
steps.push(() => {
  const { airports, sectors, ground } = dataOf("map");
  const [button, slider, clock] = document.querySelector("#map .controls").children;
  const nodes = document.querySelectorAll("#map .chart");
  const tints = [colour("grey"), colour("blue"), colour("orange"), colour("red")];
  const byName = (isSector) =>
    Map.groupBy(
      day.resources.filter((r) => ["sector", "entry"].includes(r.kind) === isSector),
      (r) => r.name,
    );
  const spots = (places, groups) =>
    places
      .filter(([name]) => groups.has(name))
      .map(([name, [x, y]]) => {
        const resources = groups.get(name);
        return { name, x, y, resources, traffic: resources.flatMap((r) => r.scheduled).reduce((a, b) => a + b) };
      });
  const [fields, cells] = [spots(airports, byName(false)), spots(sectors, byName(true))];
  const busiest = fields.toSorted((a, b) => b.traffic - a.traffic);

  function state(spot, period, which) {
    const parts = spot.resources.map((resource) => {
      const [load, limit] = [loadAt(resource, period, which), capacityAt(resource, period)];
      const level = !load ? 0 : load > limit ? 3 : load === limit ? 2 : load >= 0.75 * limit ? 1 : 0;
      return { level, text: `${plain(resource.label)}: ${load}${limit === undefined ? "" : ` of ${limit}`}` };
    });
    return { ...spot, level: Math.max(...parts.map((p) => p.level)), text: parts.map((p) => p.text).join("<br>") };
  }

  function layer(spots, period, which, marker) {
    const states = spots.map((spot) => state(spot, period, which)).sort((a, b) => a.level - b.level);
    const [x, y, hovertext] = ["x", "y", "text"].map((key) => states.map((each) => each[key]));
    const color = states.map((each) => tints[each.level]);
    return { x, y, hovertext, mode: "markers", hoverinfo: "text", marker: { color, ...marker(states) } };
  }

  const named = busiest.slice(0, 10);
  const names = {
    x: named.map((spot) => spot.x),
    y: named.map((spot) => spot.y),
    text: named.map((spot) => plain(spot.name)),
    mode: "markers+text",
    marker: { size: 12, opacity: 0 },
    textposition: "top center",
    textfont: { size: 10 },
    hoverinfo: "skip",
  };

  function show() {
    const period = slider.valueAsNumber;
    const [first] = day.resources;
    clock.value = `${timeOf(period, first.clock).slice(0, 16).replace("T", " ")} ${first.clock[1]}`;
    slider.ariaValueText = clock.value;
    return Promise.all(
      ["scheduled", "planned"].map((which, side) => {
        const scale = nodes[side].clientWidth / 560;
        const squares = (states) => ({
          symbol: "square",
          size: 21 * scale,
          opacity: states.map((s) => [0.22, 0.45, 0.7, 0.8][s.level]),
          line: { width: 0 },
        });
        const size = (each) => (4 + 13 * Math.sqrt(each.traffic / busiest[0].traffic)) * scale;
        const circles = (states) => ({ size: states.map(size), opacity: 1, line: { color: "#fff", width: 0.7 } });
        const spots = [layer(cells, period, which, squares), layer(fields, period, which, circles), names];
        return draw(nodes[side], [...ground.traces, ...spots], { ...structuredClone(ground.layout), uirevision: "kept" });
      }),
    );
  }

  let timer;
  button.onclick = () => {
    timer = timer
      ? clearInterval(timer)
      : setInterval(() => {
          slider.value = slider.value === slider.max ? slider.min : slider.valueAsNumber + 1;
          show();
        }, 350);
    button.textContent = timer ? "Pause" : "Play";
  };
  slider.min = Math.min(...day.resources.map((resource) => resource.periods[0]));
  slider.max = Math.max(...day.resources.map((resource) => resource.periods.at(-1)));
  slider.value = worstPeriod();
  slider.oninput = show;
  return show();
});

// The period with most excess demand, or the busiest if there is none.
function worstPeriod() {
  const scores = new Map();
  for (const resource of day.resources) {
    resource.periods.forEach((period, i) => {
      const excess = resource.excess && Math.max(0, resource.scheduled[i] - (capacityAt(resource, period) ?? Infinity));
      scores.set(period, (scores.get(period) ?? 0) + 1e6 * excess + resource.scheduled[i]);
    });
  }
  return [...scores].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
}
