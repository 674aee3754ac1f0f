// The table of controlled times. Only the rows on show are in the page, so a national day stays quick.
const dayFormat = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
const clockFormats = new Map();

// A time in minutes since 1970 as the clocks of a zone show it. A zone that this browser lacks is read as UTC.
function onClock(minutes, zone) {
  if (!clockFormats.has(zone)) {
    const fields = { year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" };
    const format = (timeZone) =>
      new Intl.DateTimeFormat("en-US", { ...fields, hourCycle: "h23", timeZoneName: "short", timeZone });
    try {
      clockFormats.set(zone, format(zone));
    } catch {
      clockFormats.set(zone, format("UTC"));
    }
  }
  const parts = clockFormats.get(zone).formatToParts(minutes * 60000);
  const { year, month, day, hour, minute, timeZoneName } = Object.fromEntries(parts.map((p) => [p.type, p.value]));
  return { date: `${year}-${month}-${day}`, time: `${hour}:${minute}`, zone: timeZoneName };
}

// Text that a spreadsheet would take for a formula gets a ' in front, as in every CSV file of fairsky.
function csvField(value) {
  const text = typeof value === "string" && /^[=+\-@'\s]/.test(value) ? `'${value}` : String(value ?? "");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvOf(flights) {
  const utc = (minutes) => `${new Date(minutes * 60000).toISOString().slice(0, 16)}Z`;
  const local = (minutes, zone) => Object.values(onClock(minutes, zone)).join(" ");
  const ifFlown = (value) => (f) => (f.cancelled ? "" : value(f));
  const columns = {
    flight: (f) => f.name,
    airline: (f) => f.airline,
    origin: (f) => f.from,
    destination: (f) => f.to,
    status: (f) => (f.cancelled ? "cancelled" : "flown"),
    scheduled_departure: (f) => utc(f.due),
    edct: ifFlown((f) => utc(f.leaves)),
    controlled_arrival: ifFlown((f) => utc(f.lands)),
    edct_local: ifFlown((f) => local(f.leaves, f.fromZone)),
    controlled_arrival_local: ifFlown((f) => local(f.lands, f.toZone)),
    ground_delay_minutes: ifFlown((f) => f.delay - f.airborne),
    arrival_delay_minutes: ifFlown((f) => f.delay),
    slot: (f) => f.slot,
    reason: (f) => f.reason,
  };
  const rows = [Object.keys(columns), ...flights.map((f) => Object.values(columns).map((value) => value(f)))];
  return rows.map((row) => `${row.map(csvField).join(",")}\n`).join("");
}

function download(name, text) {
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : ""; // without it, Excel misreads letters beyond ASCII
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

function readFlights() {
  const data = dataOf("flights");
  const zones = new Map(data.zones);
  return data.rows.map(([name, airline, from, to, group, due, arrives, ground, delay, slot, reason]) => ({
    name,
    airline,
    from,
    to,
    group,
    due,
    slot,
    reason,
    fromZone: zones.get(from),
    toZone: zones.get(to),
    cancelled: delay === null,
    leaves: due + ground,
    lands: arrives + delay,
    delay: delay ?? Infinity,
    airborne: delay - ground,
    words: [name, airline, from, to, slot, reason, delay === null ? "cancelled" : ""].join(" ").toLowerCase(),
  }));
}

steps.push(() => {
  const FIRST_ROWS = 100;
  const MORE_ROWS = 500;
  const flights = readFlights();
  const part = (selector) => document.querySelector(`#flights ${selector}`);
  const [search, kind, clock, more] = ["input", "[name=kind]", "[name=clock]", ".more"].map(part);
  const [head, body] = ["thead tr", "tbody"].map(part);

  function time(minutes, zone) {
    const shown = onClock(minutes, clock.value === "local" ? zone : "UTC");
    const day = dayFormat.format(new Date(shown.date));
    return [`${shown.time} `, element("small", `${shown.zone}, ${day}`)];
  }

  const minutes = (value) => [value === Infinity ? "cancelled" : value ? `${value} min` : ""];
  const columns = [
    ["name", "Flight"],
    ["leaves", "EDCT", (f) => (f.cancelled ? [] : time(f.leaves, f.fromZone))],
    ["delay", "Delay", (f) => minutes(f.delay)],
    ["airline", "Airline"],
    ["from", "From"],
    ["to", "To"],
    ["due", "Scheduled out", (f) => time(f.due, f.fromZone)],
    ["lands", "Controlled arrival", (f) => (f.cancelled ? [] : time(f.lands, f.toZone))],
    ...(flights.some((f) => f.airborne) ? [["airborne", "In the air", (f) => minutes(f.airborne)]] : []),
    ["slot", "Slot"],
    ["reason", "Reason"],
  ];
  const kinds = {
    affected: (f) => f.group === "affected",
    "knock-on": (f) => f.group === "knock-on",
    delayed: (f) => f.delay > 0 && !f.cancelled,
    cancelled: (f) => f.cancelled,
    all: () => true,
  };

  function row(flight) {
    const line = element("tr", "", flight.cancelled ? "cancelled" : "");
    for (const [key, , content = (f) => [f[key]]] of columns) {
      line.appendChild(element("td", "", key === "leaves" ? "edct" : "")).append(...content(flight));
    }
    return line;
  }

  // A search that finds nothing among the chosen flights looks through all of them.
  let found;
  function show(most = FIRST_ROWS) {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = flights.filter((f) => words.every((word) => f.words.includes(word)));
    const chosen = matches.filter(kinds[kind.value]);
    found = chosen.length || !words.length ? chosen : matches;
    body.replaceChildren(...found.slice(0, most).map(row));
    part("output").value = counted(found.length, "flight") + (found === chosen ? "" : ", of all flights");
    more.hidden = found.length <= most;
  }

  function sortBy(index, descending) {
    const [key] = columns[index];
    flights.sort((a, b) => ((a[key] > b[key]) - (a[key] < b[key])) * (descending ? -1 : 1));
    [...head.children].forEach(
      (cell, i) => (cell.ariaSort = i !== index ? null : descending ? "descending" : "ascending"),
    );
    show();
  }

  columns.forEach(([, title], index) => {
    const cell = head.appendChild(element("th", ""));
    cell.appendChild(element("button", title)).onclick = () => sortBy(index, cell.ariaSort === "ascending");
  });
  search.oninput = kind.onchange = clock.onchange = () => show();
  more.onclick = () => show(body.children.length + MORE_ROWS);
  part(".download").onclick = () => download("edcts.csv", csvOf(found));
  sortBy(
    columns.findIndex(([key]) => key === "lands"),
    false,
  );
});
