// The address holds the view: time, vessel, ahead, follow, and `map` as zoom/latitude/longitude.
// Choosing a vessel adds a step to the browser's history. Moving in time or on the chart does not.

const PLAY_STEP_MS = 500; // While it plays, each moment is shown for this long.
const SETTLE_MS = 150; // Browsers refuse to change the address as often as a slider moves.

const addressOf = (view) => `#${new URLSearchParams(Object.entries(view).filter(([, value]) =>
  value !== null))}`.replaceAll("%2F", "/");

async function unpackMoment(index, nearLon) {
  const line = (steps) => points(steps, nearLon);
  const futures = (run) => run.hypotheses.map((one) => ({ ...one, path: line(one.path) }));
  return (await unpack(`moment-${index}`)).map((vessel) => ({
    ...vessel,
    at: line(vessel.at)[0],
    went: line(vessel.went),
    cv: line(vessel.cv),
    hypotheses: futures(vessel),
    before: vessel.before && { ...vessel.before, hypotheses: futures(vessel.before) },
    encounters: vessel.encounters.map((e) => ({ ...e, ends: line(e.ends), zone: line(e.zone) })),
  }));
}

class Report {
  constructor(summary) {
    Object.assign(this, { summary, vessels: [], id: null, follows: true, requests: 0 });
    [this.time, this.ahead] = [byId("time"), byId("ahead")];
    this.time.max = summary.times.length - 1;
    this.ahead.max = summary.ahead_s.length - 1;
    this.view = new ChartView((id) => this.choose(id));
    this.view.showLand(summary.chart);
    this.finder = new Finder(summary.vessels, (id) => this.choose(id, { fit: true }));
    this.listen();
  }

  get chosen() {
    return this.vessels.find((vessel) => vessel.id === this.id);
  }

  listen() {
    const actions = {
      earlier: () => this.step(-1), later: () => this.step(1), play: () => this.play(!this.playing),
      follow: () => this.follow(!this.follows), clear: () => this.choose(null),
    };
    for (const id in actions) byId(id).addEventListener("click", actions[id]);
    addEventListener("keydown", (event) => {
      const typing = event.target === byId("find");
      if (typing || event.metaKey || (event.ctrlKey && !event.altKey)) return; // AltGr is both.
      const control = [...document.querySelectorAll("[aria-keyshortcuts]")]
        .find((one) => one.getAttribute("aria-keyshortcuts") === event.key);
      if (!control) return;
      event.preventDefault();
      control.id in actions ? actions[control.id]() : control.focus();
    });
    this.time.addEventListener("input", () => this.show());
    this.ahead.addEventListener("input", () => this.lookAhead());
    this.view.map.on("moveend", () => this.rememberSoon());
    this.view.map.on("dragstart", () => this.chosen && this.follow(false));
    byId("worst").addEventListener("click", (event) => {
      if (!event.target.hash || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.remember();
      history.pushState(null, "", event.target.hash);
      scrollTo(0, 0);
      this.open().then(() => byId("name").focus({ preventScroll: true }));
    });
    addEventListener("popstate", () => this.open());
  }

  // Shows what the address asks for. What it leaves out, or gets wrong, has its default.
  async open() {
    clearTimeout(this.settling);
    this.play(false);
    const asked = new URLSearchParams(location.hash.slice(1)), { times, ahead_s, worst } = this.summary;
    const number = (name) => Number(asked.get(name) ?? NaN);
    // The first cycles have heard few vessels yet, and the last have no hindsight.
    let opening = { time: times[Math.floor(times.length / 3)], id: null };
    if (this.summary.checks && worst.length && !location.hash) opening = worst[0];
    const moment = times.findIndex((one) => one >= (isNaN(number("time")) ? opening.time : number("time")));
    this.time.value = moment < 0 ? this.time.max : moment;
    this.ahead.value = ahead_s.includes(number("ahead")) ? ahead_s.indexOf(number("ahead")) : this.ahead.max;
    this.id = asked.get("vessel") ?? opening.id;
    this.follows = asked.get("follow") !== "0";
    if (this.id && !asked.has("time") && !opening.id) this.goToVessel();
    const [zoom, lat, lon] = (asked.get("map") ?? "").split("/").map(Number);
    const isPlaced = zoom >= 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 720;
    await this.show(isPlaced ? () => this.view.map.setView([lat, lon], zoom, { animate: false }) : () => this.fit());
  }

  remember() {
    clearTimeout(this.settling);
    const { map } = this.view, { lat, lng } = map.getCenter(), { times, ahead_s } = this.summary;
    history.replaceState(null, "", addressOf({
      time: times[this.time.value],
      vessel: this.id,
      ahead: this.id && ahead_s[this.ahead.value],
      follow: this.id && !this.follows ? 0 : null,
      map: [map.getZoom(), lat.toFixed(5), lng.toFixed(5)].join("/"),
    }));
  }

  rememberSoon() {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.remember(), SETTLE_MS);
  }

  async choose(id, { fit = false } = {}) {
    if (id !== this.id) {
      this.remember();
      history.pushState(null, "", location.hash);
    }
    this.id = id;
    this.follows = true;
    this.goToVessel();
    await this.show(() => fit && this.fit());
    this.remember();
  }

  goToVessel() {
    this.time.value = this.finder.nearestMoment(this.id, this.time.valueAsNumber);
  }

  fit() {
    this.chosen ? this.view.fitVessel(this.chosen, this.vessels) : this.view.fitTraffic(this.vessels);
  }

  step(by) {
    this.time.valueAsNumber += by;
    return this.show();
  }

  play(playing) {
    clearInterval(this.playing);
    const next = () => this.time.value === this.time.max ? this.play(false) : this.step(1);
    this.playing = playing ? setInterval(next, PLAY_STEP_MS) : null;
    byId("play").ariaPressed = playing;
  }

  follow(follows) {
    byId("follow").ariaPressed = this.follows = follows;
    this.keepInView();
    this.rememberSoon();
  }

  // The chart moves only when she nears its edge, so that her own motion shows.
  keepInView() {
    const { map } = this.view, at = this.follows && this.chosen?.at;
    if (at && !map.getBounds().pad(-0.1).contains(at)) map.panTo(at, { animate: false });
  }

  // Shows the moment that the slider has. `frame` moves the chart, once the vessels are known.
  async show(frame = () => this.keepInView()) {
    const index = this.time.valueAsNumber, request = ++this.requests, { chart, times } = this.summary;
    const vessels = await unpackMoment(index, chart.middle_lon);
    if (request !== this.requests) return; // The slider has moved on.
    this.vessels = vessels;
    frame();
    const { id, chosen } = this;
    this.view.showTraffic(vessels, chosen);
    this.finder.offer(id ? [] : vessels);
    byId("chosen").hidden = !id;
    byId("name").textContent = chosen?.name ?? this.finder.entry(id)?.name ?? id;
    byId("follow").ariaPressed = this.follows;
    byId("hint").textContent = chosen ? "" : id ? "She is not in the picture at this time."
      : vessels.length ? "Choose a vessel to see what was predicted, and why. Orange ones are in an encounter."
      : "No vessel was predicted at this time.";
    this.lookAhead();
    byId("clock").textContent = this.time.ariaValueText = `${clock(times[index])} UTC`;
  }

  lookAhead() {
    byId("lead").textContent = this.ahead.ariaValueText = minutes(this.summary.ahead_s[this.ahead.value]);
    this.view.showDetail(this.chosen, this.ahead.valueAsNumber);
    showVessel(this.chosen, this.ahead.valueAsNumber);
    this.rememberSoon();
  }
}

unpack("summary").then((summary) => {
  showFigures(summary);
  return new Report(summary).open();
}).catch((error) => {
  byId("headline").textContent = `This report cannot be shown: ${error.message}`;
  throw error;
});
