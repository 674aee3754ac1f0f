// What all sections share. Users' text reaches the page through textContent, and a chart through plain().
const style = getComputedStyle(document.body);
const colour = (name) => style.getPropertyValue(`--${name}`).trim();
const dataOf = (name) => JSON.parse(document.getElementById(`${name}-data`).textContent);
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function draw(node, traces, layout, config = {}) {
  const axis = { gridcolor: "#edf0f4", zeroline: false, automargin: true };
  const template = {
    layout: {
      font: { family: style.fontFamily, size: 12, color: colour("ink") },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      hovermode: "closest",
      xaxis: axis,
      yaxis: axis,
    },
  };
  if (matchMedia("(pointer: coarse)").matches) layout = { ...layout, dragmode: false }; // a finger scrolls the page
  return Plotly.react(node, traces, { template, ...layout }, { responsive: true, displayModeBar: false, ...config });
}

// The dots of a map shrink with it, or they would hide it on a phone.
function drawFigure(script) {
  const FULL_MAP_WIDTH = 700;
  const node = script.previousElementSibling;
  const [traces, layout] = JSON.parse(script.textContent);
  const scale = node.matches(".map") ? Math.min(1, node.clientWidth / FULL_MAP_WIDTH) : 1;
  for (const { marker } of traces) if (Array.isArray(marker?.size)) marker.size = marker.size.map((size) => size * scale);
  return draw(node, traces, layout);
}

const steps = [...document.querySelectorAll("script.figure")].map((script) => () => drawFigure(script));

// One step at a time, so that the page answers while the rest is drawn.
async function drawAll() {
  for (const step of steps) {
    await step();
    document.body.dataset.answered ??= Math.round(performance.now());
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = Math.round(performance.now());
}
