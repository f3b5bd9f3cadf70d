// The figures below the chart: those of an evaluation, or of a comparison.

const CLOSE_S = [30, 60, 120]; // The times ahead that a boat steers by.

function showFigures(summary) {
  const { title, times, cycles, checks } = summary;
  document.title = byId("title").textContent = title;
  document.querySelectorAll(checks ? ".evaluation" : ".comparison").forEach((part) => part.remove());
  checks ? showComparison(summary) : showEvaluation(summary);
  if (times.length < cycles) {
    byId("thinned").textContent =
      `The chart shows ${times.length} of ${cycles} cycles. The figures are of them all.`;
  }
}

function showWorst(rows, ...keys) {
  fillTable("worst", rows.map((row) => [
    Object.assign(element("a", row.name), { href: addressOf({ time: row.time, vessel: row.id }) }),
    clock(row.time), ...keys.map((key) => metres(row[key])),
  ]));
}

function showComparison({ verdict, worse, worst, checks }) {
  byId("headline").append(classed(worse ? "worse" : "", "b", verdict));
  showWorst(worst, "before_error_m", "after_error_m");
  const cells = ({ name, cells, worse, detail }) =>
    [worse ? element("span", classed("worse", "b", name), detail && `: ${detail}`) : name, ...cells];
  fillTable("failed", checks.filter((check) => check.worse).map(cells));
  fillTable("passed", checks.filter((check) => !check.worse).map(cells));
  byId("failures").hidden = !worse;
}

function showEvaluation({ totals, by_horizon, passing, warnings, timing, worst }) {
  byId("headline").textContent = `Mean error ${metres(totals.mean_error_m)}, against`
    + ` ${metres(totals.cv_mean_error_m)} at constant velocity. Cases: ${totals.cases}.`
    + (timing ? ` Stored cycles: ${timing.cycles}, and ${timing.missed} missed.` : "");
  fillTable("horizons", by_horizon.map(horizonCells));
  fillTable("close", by_horizon.filter((row) => CLOSE_S.includes(row.ahead_s)).map(horizonCells));
  showWorst(worst, "mean_error_m", "cv_mean_error_m");
  showPassing(passing);
  fillTable("warnings", [
    ["Predicted", warnings.close_passes, percent(warnings.warned), warnings.false_warnings],
    ["Constant velocity", warnings.close_passes, percent(warnings.cv_warned), warnings.cv_false_warnings],
  ]);
}

function horizonCells({ ahead_s, mean_error_m, cv_mean_error_m, ratio, inside }) {
  return [
    ahead_s < 60 ? `${ahead_s} s` : minutes(ahead_s), metres(mean_error_m), metres(cv_mean_error_m),
    ratio === null ? "–" : ratio.toFixed(2), percent(inside),
  ];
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
