// The flight table. Only the rows on show are in the page, so a national day stays quick.
steps.push(() => {
  const flights = dataOf("flights").rows.map(
    ([name, airline, from, to, leaves, lands, ground, delay, slot, reason]) => ({
      name,
      airline,
      from,
      to,
      slot,
      reason,
      leaves: leaves + ground,
      lands: lands + delay,
      delay: delay ?? Infinity,
      airborne: delay - ground,
      words: [name, airline, from, to, slot, reason, delay === null ? "cancelled" : ""].join(" ").toLowerCase(),
    }),
  );
  const time = (minutes) => new Date(minutes * 60000).toISOString().slice(8, 16).replace("T", " ");
  const minutes = (value) => (value === Infinity ? "cancelled" : value ? `${value} min` : "");
  const columns = [
    ["name", "Flight"],
    ["delay", "Delay", minutes],
    ["airline", "Airline"],
    ["from", "From"],
    ["to", "To"],
    ["leaves", "Departure", time],
    ["lands", "Arrival", time],
    ["airborne", "In the air", minutes],
    ["slot", "Slot"],
    ["reason", "Reason"],
  ];
  const kinds = {
    all: () => true,
    delayed: (f) => f.delay > 0 && f.delay < Infinity,
    cancelled: (f) => f.delay === Infinity,
  };
  const [search, kind, count, head, body, more] = ["input", "select", "output", "thead tr", "tbody", ".more"].map(
    (selector) => document.querySelector(`#flights ${selector}`),
  );

  function row(flight) {
    const line = element("tr", "", flight.delay === Infinity ? "cancelled" : "");
    line.append(...columns.map(([key, , format = String]) => element("td", format(flight[key]))));
    return line;
  }

  function show(most = 100) {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = flights.filter((f) => kinds[kind.value](f) && words.every((word) => f.words.includes(word)));
    body.replaceChildren(...found.slice(0, most).map(row));
    count.value = counted(found.length, "flight");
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
  search.oninput = kind.onchange = () => show();
  more.onclick = () => show(body.children.length + 500);
  sortBy(1, true);
});
