// The chosen vessel, in words and in a table.

function showVessel(vessel, ahead) {
  byId("vessel").hidden = !vessel;
  if (!vessel) return;
  byId("particulars").textContent = particulars(vessel);
  const { says, before, errors_m } = vessel;
  const earlier = String(before?.says ?? says) === String(says) ? [] : before.says;
  byId("says").replaceChildren(
    ...says.map((sentence) => element("p", sentence)),
    ...earlier.map((sentence) => classed("before", "p", `Before: ${sentence}`)),
  );
  showFutures(vessel, ahead);
  const was = before?.errors_m ? `${metres(before.errors_m[0])} before, and ` : "";
  byId("score").textContent = errors_m
    ? `Mean error ${metres(errors_m[0])}, against ${was}${metres(errors_m[1])} at constant velocity.`
    : "Not scored: she was not under way, not lately heard, or not followed to the horizon.";
}

function showFutures(vessel, ahead) {
  const truth = vessel.went[ahead];
  const offBy = (path) => truth && path[ahead] ? metres(L.latLng(truth).distanceTo(path[ahead])) : "–";
  const row = (one, key) => [key, `${one.percent}%`, metres(one.radius_m[ahead]), offBy(one.path)];
  fillTable("hypotheses", [
    ...vessel.hypotheses.map((one, rank) => row(one, keyed(one.intent, "", rankColour(rank)))),
    ...(vessel.before?.hypotheses ?? []).map((one) => row(one, keyed(`before: ${one.intent}`, "before"))),
    [keyed("constant velocity", "cv"), "", "", offBy(vessel.cv)],
  ]);
}
