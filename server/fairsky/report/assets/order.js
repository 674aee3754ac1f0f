// A line for each flight, from its scheduled landing to its planned one. Ties at one end are broken by the other,
// so two lines cross only if their flights are reversed.
function spread(flights, own, other) {
  for (const tied of Map.groupBy(flights, (flight) => flight[own]).values()) {
    tied.sort((a, b) => a[other] - b[other]);
    tied.forEach((flight, rank) => (flight[`${own}At`] = flight[own] + (rank + 0.5) / tied.length));
  }
}

// `flights` are in scheduled order, with ties in planned order.
function assignRoles(flights) {
  let [latest, earliest] = [-Infinity, Infinity];
  for (const flight of flights) {
    flight.role = flight.planned < latest ? "blue" : "grey";
    latest = Math.max(latest, flight.planned);
  }
  for (const flight of flights.toReversed()) {
    if (flight.planned > earliest) flight.role = "orange";
    earliest = Math.min(earliest, flight.planned);
  }
}

function drawOrder(node, airport) {
  const flights = airport.landings.map(([due, planned, name]) => ({ due, planned, name }));
  const local = (period) => timeOf(period, airport.clock);
  spread(flights, "due", "planned");
  spread(flights, "planned", "due");
  assignRoles(flights);
  const describe = (f) =>
    `${f.name ? plain(f.name) : "Another airline"}: ${(f.planned - f.due) * day.minutes} minutes late`;
  const traces = ["grey", "blue", "orange"].map((role) => {
    const own = flights.filter((flight) => flight.role === role);
    return {
      x: own.flatMap((flight) => [local(flight.dueAt), local(flight.plannedAt), null]),
      y: own.flatMap(() => [1, 0, null]),
      hovertext: own.flatMap((flight) => [describe(flight), describe(flight), ""]),
      hoverinfo: "text",
      mode: "lines",
      line: { color: colour(role), width: role === "orange" ? 1.6 : 1 },
    };
  });
  const periods = Math.max(4, (node.clientWidth < 600 ? 120 : 300) / day.minutes);
  const passed = flights.filter((flight) => flight.role === "orange");
  const late = flights.filter((flight) => flight.planned > flight.due);
  const dues = [passed, late, flights].find((some) => some.length).map((flight) => flight.due);
  const crowd = (start) => dues.filter((due) => start <= due && due < start + periods * 0.7).length;
  const start = [...new Set(dues)].reduce((best, due) => (crowd(due) > crowd(best) ? due : best)) - periods * 0.1;
  return draw(node, traces, {
    showlegend: false,
    margin: { l: 24, b: 24 },
    dragmode: "pan",
    xaxis: { ...timeAxis(airport.clock), range: [local(start), local(start + periods)], rangeslider: { thickness: 0.12 } },
    yaxis: {
      showgrid: false,
      tickvals: [0, 1],
      ticktext: ["Planned", "Scheduled"],
      tickangle: -90,
      range: [-0.1, 1.12],
      fixedrange: true,
      automargin: false,
    },
  });
}

steps.push(() => {
  const { airports } = dataOf("order");
  const select = document.querySelector("#order select");
  for (const { name, reversals } of airports) select.add(new Option(`${name} (${counted(reversals, "reversal")})`));
  select.onchange = () => drawOrder(document.querySelector("#order .chart"), airports[select.selectedIndex]);
  return select.onchange();
});
