// What is shown follows the address, so that a moment can be linked to.

async function main() {
  const summary = await unpack("summary");
  const { times, ahead_s } = summary;
  const [time, ahead] = [byId("time"), byId("ahead")];
  const view = new ChartView(summary.chart, (id) => show(id));
  let vessels = [], wanted = null, latest = 0;
  const chosen = () => vessels.find((vessel) => vessel.id === wanted);

  function lookAhead() {
    byId("lead").textContent = minutes(ahead_s[ahead.value]);
    view.showDetail(chosen(), ahead.valueAsNumber);
    showVessel(chosen(), ahead.valueAsNumber);
  }

  async function show(id, { fit = false } = {}) {
    const index = time.valueAsNumber, request = ++latest;
    wanted = id;
    const moment = await unpackMoment(index, summary.chart.middle_lon);
    if (request !== latest) return; // the slider has moved on
    vessels = moment;
    if (fit) chosen() ? view.fitVessel(chosen(), vessels) : view.fitTraffic(vessels);
    view.showTraffic(vessels, chosen());
    showList(vessels, chosen());
    lookAhead();
    byId("hint").textContent = id
      ? `${id} is not in the picture at this time.`
      : "Click a vessel to see what was predicted, and why. Orange ones are in an encounter.";
    byId("clock").textContent = `${clock(times[index])} UTC`;
    history.replaceState(null, "", link(times[index], id));
  }

  function follow(address) {
    const asked = new URLSearchParams(address.slice(1));
    const index = times.findIndex((one) => one >= Number(asked.get("time") ?? opening));
    time.value = index < 0 ? time.max : index;
    return show(asked.get("vessel"), { fit: true });
  }

  // The first cycles have heard few vessels yet, and the last have no hindsight.
  const opening = times[Math.floor(times.length / 3)];
  showSummary(summary);
  time.max = times.length - 1;
  ahead.value = ahead.max = ahead_s.length - 1;
  time.addEventListener("input", () => show(wanted));
  ahead.addEventListener("input", lookAhead);
  byId("vessels").addEventListener("change", (event) => show(event.target.value, { fit: true }));
  byId("worst").addEventListener("click", ({ target }) => {
    if (!target.hash) return;
    scrollTo(0, 0);
    if (target.hash === location.hash) follow(target.hash); // no hashchange will come
  });
  addEventListener("hashchange", () => follow(location.hash));
  await follow(location.hash);
}

main().catch((error) => {
  byId("headline").textContent = `This report cannot be shown: ${error.message}`;
  throw error;
});
