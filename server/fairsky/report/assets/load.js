// Demand against capacity. The map and the order chart use its clock and its resources.
const day = dataOf("load");
// A clock is the minutes by which it is ahead of UTC, and its name.
const timeOf = (period, [ahead]) =>
  new Date((day.start + (period * day.minutes + ahead) * 60) * 1000).toISOString().slice(0, 19);
const timeAxis = ([, name]) => ({
  type: "date",
  ticksuffix: ` ${name}`,
  showticksuffix: "first",
  automargin: false,
  tickformat: "%H:%M",
  hoverformat: "%d %b %H:%M",
  showgrid: false,
});
const capacityAt = (resource, period) => resource.rates.find(([start, end]) => start <= period && period < end)?.[2];

function loadAt(resource, period, which) {
  resource.index ??= new Map(resource.periods.map((each, index) => [each, index]));
  return resource[which][resource.index.get(period)] ?? 0;
}

// The busy part of the day, or a few hours either side of the excess where that is shorter.
function loadSpan(resource) {
  const over = resource.periods.filter((period, i) => resource.scheduled[i] > capacityAt(resource, period));
  const [first, last, margin] = [resource.periods[0], resource.periods.at(-1) + 1, 180 / day.minutes];
  return over.length ? [Math.max(first, over[0] - margin), Math.min(last, over.at(-1) + margin)] : [first, last];
}

function drawLoad(node, resource) {
  const periods = [];
  for (let period = resource.periods[0]; period <= resource.periods.at(-1) + 1; period++) periods.push(period);
  const x = periods.map((period) => timeOf(period, resource.clock));
  const capacity = periods.map((period) => capacityAt(resource, period) ?? null);
  const [scheduled, planned] = ["scheduled", "planned"].map((which) => periods.map((p) => loadAt(resource, p, which)));
  const within = scheduled.map((flights, i) => Math.min(flights, capacity[i] ?? flights));
  const line = (name, y, color, width) => ({ name, x, y, mode: "lines", line: { shape: "hv", color, width } });
  const traces = [
    { ...line("Scheduled", scheduled, "#cfd6de", 0), fill: "tozeroy", fillcolor: colour("red") },
    { ...line("", within, "#cfd6de", 1), fill: "tozeroy", fillcolor: "#cfd6de", hoverinfo: "skip" },
    line("Capacity", capacity, colour("ink"), 1.2),
    line("Planned", planned, colour("blue"), 2.2),
  ];
  const highest = Math.max(...resource.scheduled, ...resource.planned);
  const top = Math.max(highest, ...capacity.filter((limit) => limit <= 2 * highest));
  return draw(node, traces, {
    margin: { l: 34, b: 22 },
    showlegend: false,
    hovermode: "x unified",
    dragmode: "pan",
    xaxis: { ...timeAxis(resource.clock), range: loadSpan(resource).map((period) => timeOf(period, resource.clock)) },
    yaxis: {
      range: [0, top * 1.08],
      fixedrange: true,
      automargin: false,
      ticksuffix: " ",
      ...(top < 6 && { dtick: 1 }),
    },
  });
}

document.querySelectorAll("#load figure").forEach((figure, rank) => {
  if (rank >= day.charts) return figure.remove();
  const select = figure.querySelector("select");
  for (const { label, excess } of day.resources) select.add(new Option(excess ? `${label} (${excess} over)` : label));
  select.selectedIndex = rank;
  select.onchange = () => drawLoad(figure.querySelector(".chart"), day.resources[select.selectedIndex]);
  steps.push(select.onchange);
});
