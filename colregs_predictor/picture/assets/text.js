// Words and elements for every page. Strings enter a page as text, never as markup.

const byId = (id) => document.getElementById(id);
const metres = (value) => `${Math.round(value)} m`;
const minutes = (seconds) => `${seconds / 60} min`;
const percent = (share) => share === null ? "–" : `${Math.round(100 * share)}%`;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const classed = (className, ...made) => Object.assign(element(...made), { className });

function clock(time) {
  const date = new Date(time * 1000);
  return isNaN(date) ? `${time} s` : date.toISOString().replace("T", " ").replace(/(\.000)?Z/, "");
}

function fillTable(id, rows) {
  const row = (cells) => element("tr", ...cells.map((cell) => element("td", cell)));
  byId(id).replaceChildren(...rows.map(row));
}

function particulars(vessel) {
  return [
    vessel.own && "own ship",
    vessel.name !== vessel.id && vessel.id,
    vessel.status && vessel.status !== "confirmed" && vessel.status,
    vessel.length_m && `${metres(vessel.length_m)} long`,
    vessel.moving && `${vessel.speed_kn} kn, ${String(vessel.heading_deg).padStart(3, "0")}°`,
    vessel.destination && `for ${vessel.destination}`,
  ].filter(Boolean).join(" · ");
}

// Text after a sample of the line that it names.
function keyed(text, className, color = "") {
  const key = classed(`key ${className}`, "i");
  key.style.color = color;
  return element("span", key, text);
}
