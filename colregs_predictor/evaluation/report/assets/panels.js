// The words and tables round the chart. Strings enter the page as text, never as markup.

const CLOSE_S = [30, 60, 120]; // The times ahead that a boat steers by.

const byId = (id) => document.getElementById(id);
const metres = (value) => `${Math.round(value)} m`;
const minutes = (seconds) => `${seconds / 60} min`;
const percent = (share) => share === null ? "–" : `${Math.round(100 * share)}%`;
const link = (time, id) => `#${new URLSearchParams(id ? { time, vessel: id } : { time })}`;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function clock(time) {
  const date = new Date(time * 1000);
  return isNaN(date) ? `${time} s` : date.toISOString().replace("T", " ").replace(/(\.000)?Z/, "");
}

function fillTable(id, rows) {
  const row = (cells) => element("tr", ...cells.map((cell) => element("td", cell)));
  byId(id).replaceChildren(...rows.map(row));
}

function horizonCells({ ahead_s, mean_error_m, cv_mean_error_m, ratio, inside }) {
  return [
    ahead_s < 60 ? `${ahead_s} s` : minutes(ahead_s), metres(mean_error_m), metres(cv_mean_error_m),
    ratio === null ? "–" : ratio.toFixed(2), percent(inside),
  ];
}

function showSummary({ title, totals, by_horizon, passing, worst, times, cycles }) {
  document.title = byId("title").textContent = `Evaluation of ${title}`;
  byId("headline").textContent = `Mean error ${metres(totals.mean_error_m)}, against`
    + ` ${metres(totals.cv_mean_error_m)} at constant velocity. Cases: ${totals.cases}.`;
  fillTable("horizons", by_horizon.map(horizonCells));
  fillTable("close", by_horizon.filter((row) => CLOSE_S.includes(row.ahead_s)).map(horizonCells));
  fillTable("worst", worst.map((row) => [
    Object.assign(element("a", row.name), { href: link(row.time, row.id) }),
    clock(row.time), metres(row.mean_error_m), metres(row.cv_mean_error_m),
  ]));
  showPassing(passing);
  if (times.length < cycles) {
    byId("thinned").textContent =
      `The chart shows ${times.length} of ${cycles} cycles. The figures are of them all.`;
  }
}

function showPassing(passing) {
  fillTable("sides", [
    ["All", passing.passes, percent(passing.side_right), percent(passing.cv_side_right), ""],
    [
      "Head-on", passing.head_on_passes, percent(passing.head_on_side_right),
      percent(passing.cv_head_on_side_right), percent(passing.head_on_port_to_port),
    ],
  ]);
  fillTable("collisions", [
    ["Predicted", passing.collisions],
    ["Constant velocity", passing.cv_collisions],
    ["True", passing.true_collisions],
  ]);
}

function showList(vessels, chosen) {
  const groups = { "In an encounter": [], "Under way": [], Others: [] };
  for (const vessel of [...vessels].sort((a, b) => a.name.localeCompare(b.name))) {
    const group = vessel.encounters.length ? "In an encounter" : vessel.moving ? "Under way" : "Others";
    groups[group].push(new Option(vessel.name, vessel.id, false, vessel === chosen));
  }
  byId("vessels").replaceChildren(
    new Option(`Vessels (${vessels.length})`, ""),
    ...Object.entries(groups).filter(([, options]) => options.length)
      .map(([label, options]) => Object.assign(element("optgroup", ...options), { label })),
  );
}

function showVessel(vessel, ahead) {
  byId("vessel").hidden = !vessel;
  byId("hint").hidden = Boolean(vessel);
  if (!vessel) return;
  byId("name").textContent = vessel.name;
  byId("particulars").textContent = [
    vessel.own && "own ship",
    vessel.name !== vessel.id && vessel.id,
    vessel.length_m && `${metres(vessel.length_m)} long`,
    vessel.moving && `${vessel.speed_kn} kn, ${String(vessel.heading_deg).padStart(3, "0")}°`,
    vessel.destination && `for ${vessel.destination}`,
  ].filter(Boolean).join(" · ");
  byId("says").replaceChildren(...vessel.says.map((sentence) => element("p", sentence)));
  showFutures(vessel, ahead);
  byId("score").textContent = vessel.errors_m
    ? `Mean error ${metres(vessel.errors_m[0])}, against ${metres(vessel.errors_m[1])} at constant velocity.`
    : "Not scored: she was not under way, not lately heard, or not followed to the horizon.";
}

function showFutures(vessel, ahead) {
  const truth = vessel.went[ahead];
  const offBy = (path) => truth && path[ahead] ? metres(L.latLng(truth).distanceTo(path[ahead])) : "–";
  const keyed = (text, className, color) => {
    const key = Object.assign(element("i"), { className });
    key.style.color = color;
    return element("span", key, text);
  };
  fillTable("hypotheses", [
    ...vessel.hypotheses.map((one, rank) => [
      keyed(one.intent, "key", rankColour(rank)), `${one.percent}%`, metres(one.radius_m[ahead]),
      offBy(one.path),
    ]),
    [keyed("constant velocity", "key cv", ""), "", "", offBy(vessel.cv)],
  ]);
}
