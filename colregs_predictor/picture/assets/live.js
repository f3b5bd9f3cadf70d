// The live page. It asks for each picture when it is ready for one, and judges its age by itself.

const ANSWER_WITHIN_MS = 3000; // A server that is silent for longer is taken to be lost.
const DOWNLOAD_WITHIN_MS = 15000; // A picture or the land may take this long on a poor network.
const RETRY_MS = 500; // A failed request is made again after this.
const JUDGE_EVERY_MS = 250; // The picture's age is looked at this often.
const LEAST_RANGE_M = 1400; // By itself, the chart shows at least this far from own ship.
const MOST_RANGE_M = 4000; // It zooms out no further than this for a vessel that she meets.
const DISC_AHEAD_S = 120; // As in geojson.py.
const MOST_LISTED = 8; // Without own ship, so many of the soonest encounters are listed.

// The one clock stops while a phone sleeps and the other can be set, so the longer time counts.
const instant = () => ({ steady: performance.now(), wall: Date.now() });
const msSince = (then) => Math.max(performance.now() - then.steady, Date.now() - then.wall);
const pause = (ms) => new Promise((done) => setTimeout(done, ms));

// Turns a cycle's GeoJSON into the vessels that ChartView draws, near the longitude `nearLon`.
function readPicture({ features, time, verdicts, safe_speed_mps }, nearLon) {
  const place = ([lon, lat]) => [lat, lon + 360 * Math.round(((nearLon ?? lon) - lon) / 360)];
  const vessels = new Map(), discs = [], duties = [];
  let plan = [];
  for (const { geometry: { coordinates }, properties: facts } of features) {
    const vessel = vessels.get(facts.id);
    if (facts.kind === "vessel") {
      const name = facts.vessel_name, at = place(coordinates);
      vessels.set(facts.id, { ...facts, name, at, hypotheses: [], encounters: [] });
    } else if (facts.kind === "hypothesis") {
      vessel.hypotheses.push({ ...facts, path: coordinates.map(place), percent: 100 * facts.probability });
    } else if (facts.kind === "disc") {
      if (vessel.moving && !vessel.own) discs.push([coordinates[0].map(place)]);
    } else if (facts.kind === "encounter") {
      vessel.encounters.push({ ...facts, ends: coordinates.map(place), zone: [] });
    } else if (facts.kind === "duty") {
      duties.push({ ...facts, ends: coordinates.map(place) });
    } else if (facts.kind === "plan") {
      plan = coordinates.map(place);
    }
  }
  const own = [...vessels.values()].find((vessel) => vessel.own);
  return { time, verdicts, safe_speed_mps, vessels, own, discs, duties, plan };
}

// Changes text only if it differs, so that a screen reader does not repeat it.
function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function list(id, items, otherwise) {
  const rows = items.map((item) => item.tagName ? item : element("li", item));
  byId(id).replaceChildren(...rows.length ? rows : [classed("quiet", "li", otherwise)]);
}

function whoGivesWay({ own, duties, vessels }) {
  if (own) return duties.map((duty) => duty.says);
  const named = (id) => vessels.get(id)?.name ?? id;
  const owed = [...vessels.values()].flatMap((one) => one.encounters).filter((one) => one.gives_way);
  const lines = owed.sort((a, b) => a.tcpa_s - b.tcpa_s).slice(0, MOST_LISTED)
    .map(({ id, other, rule }) => `${named(id)} is to keep clear of ${named(other)} (Rule ${rule}).`);
  return owed.length > MOST_LISTED ? [...lines, `And ${owed.length - MOST_LISTED} more.`] : lines;
}

function warningsOf({ verdicts, vessels }, status) {
  const moving = [...vessels.values()].filter((vessel) => vessel.moving);
  const reckoned = moving.length > 1 && moving.every(({ method }) => method === "dead_reckoning");
  return [
    ...verdicts.filter(({ health }) => health !== "good").map((v) => `${v.source} is ${v.health}.`),
    reckoned && "Dead reckoning only.",
    status.planner_stopped && "The planner has stopped.",
  ].filter(Boolean);
}

function ownShipSays(picture, status) {
  if (status.reason) return status.reason;
  if (status.planner_stopped) return "Unknown: the planner has stopped.";
  if (!picture) return "Unknown.";
  if (!picture.own) return "There is no own ship in the picture.";
  const fog = picture.safe_speed_mps ? ` Safe speed ${(picture.safe_speed_mps * 3600 / 1852).toFixed(1)} kn.` : "";
  return `Predicted: she ${picture.own.says[0]}.${fog}`;
}

class LivePage {
  constructor() {
    this.view = new ChartView((id) => this.choose(id));
    this.status = {};
    this.opened = instant();
    this.view.map.on("dragstart", () => this.setCentred(false));
    byId("chart").addEventListener("keydown", ({ key }) => key.startsWith("Arrow") && this.setCentred(false));
    this.view.map.on("zoomstart", () => this.zoomed ||= !this.framing);
    byId("centre").addEventListener("click", () => this.setCentred(!this.centred));
    byId("close").addEventListener("click", () => this.choose(null));
    byId("night").addEventListener("click", () => {
      this.setNight(!this.night);
      history.replaceState(null, "", this.night ? "#night" : "#day");
    });
    const dark = matchMedia("(prefers-color-scheme: dark)");
    const byDevice = () => this.setNight({ "#night": true, "#day": false }[location.hash] ?? dark.matches);
    dark.addEventListener("change", byDevice);
    byDevice();
    this.setCentred(true);
    setInterval(() => this.judge(), JUDGE_EVERY_MS);
    for (const kind of ["visibilitychange", "resume"]) document.addEventListener(kind, () => this.judge());
    addEventListener("pageshow", () => this.judge());
  }

  async run() {
    for (;;) {
      try {
        await this.hearNews();
      } catch {
        this.lost = true;
        this.number = null; // A server that starts again counts from 1.
        this.judge();
        await pause(RETRY_MS);
      }
    }
  }

  async ask(path, withinMs) {
    const answer = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(withinMs) });
    if (!answer.ok) throw new Error(answer.statusText);
    return answer;
  }

  async hearNews() {
    this.status = await (await this.ask(`status?seen=${this.number ?? ""}`, ANSWER_WITHIN_MS)).json();
    this.heard = instant();
    this.lost = false;
    const { number, centre } = this.status;
    if (centre && String(centre) !== this.landRound) this.fetchLand(String(centre));
    if (number && number !== this.number) {
      // The age counts from the asking, so a slow download makes a picture older and not newer.
      const asked = instant(), answer = await this.ask("picture.geojson", DOWNLOAD_WITHIN_MS);
      const header = (name) => Number(answer.headers.get(`Picture-${name}`));
      const text = await answer.text(), began = performance.now();
      this.picture = readPicture(JSON.parse(text), centre?.[1]);
      const [ageMs, staleMs] = [1000 * header("Age"), 1000 * header("Stale-After")];
      this.timing = { asked, ageMs, staleMs, cameLate: Boolean(this.number) && ageMs > staleMs };
      this.number = header("Number");
      this.heard = instant();
      this.draw();
      performance.clearMeasures();
      performance.measure("picture", { start: began, detail: this.number });
    } else {
      this.number = number;
    }
    this.judge();
  }

  async fetchLand(round) {
    this.landRound = round;
    try {
      this.land = await (await this.ask("land", DOWNLOAD_WITHIN_MS)).json();
      this.view.showLand(this.land);
    } catch {
      this.landRound = null;
    }
  }

  // Says whether the picture is live. What is not, is not shown as if it were.
  judge() {
    const { picture, timing } = this, ageMs = timing && timing.ageMs + msSince(timing.asked);
    const lost = this.lost || msSince(this.heard ?? this.opened) > ANSWER_WITHIN_MS;
    const live = !lost && Boolean(picture) && ageMs <= timing.staleMs, status = lost ? {} : this.status;
    const warnings = live ? warningsOf(picture, status) : [];
    const stopped = lost ? "The connection is lost." : !picture ? "Waiting for the predictor."
      : status.number !== this.number && status.number ? "The connection is too slow."
      : timing.cameLate && msSince(timing.asked) <= timing.staleMs ? "The predictions come late, or the clocks differ."
      : "The predictor has stopped.";
    byId("banner").className = !live ? "stopped" : warnings.length ? "warning" : "";
    say("state", live ? status.notice || "LIVE" : "NOT LIVE");
    say("cause", live ? warnings.join(" ") : stopped);
    const age = ageMs > 2000 ? `, ${Math.round(ageMs / 1000)} s old` : "";
    say("when", picture ? `${clock(Math.floor(picture.time)).slice(-8)} UTC${age}` : "");
    say("own", ownShipSays(live && picture, status));
    document.body.classList.toggle("stale", !live);
    if (this.listed === (this.listed = live && picture)) return;
    const source = ({ source, health, cause }) =>
      classed(health, "li", element("b", source), ` is ${health}${cause && `: ${cause}`}`);
    list("duties", live ? whoGivesWay(picture) : [], live ? "No one: there is no encounter." : "Unknown.");
    list("sources", live ? picture.verdicts.map(source) : [], live ? "None has been heard." : "Unknown.");
  }

  draw() {
    if (!this.picture) return;
    const { view } = this, { vessels, own, discs, duties, plan } = this.picture;
    const chosen = vessels.get(this.chosenId), all = [...vessels.values()];
    this.keepInView(this.picture, all);
    const met = new Set([...duties, ...chosen?.encounters ?? []].map(({ other }) => other));
    if (own) all.forEach((vessel) => vessel.meeting = met.has(vessel.id));
    view.showTraffic(all, chosen, met);
    view.guides.clearLayers();
    const guide = (shape, where, className, name, style) =>
      view.draw(view.guides, shape, where, { className, color: colour(name), ...style });
    const lessLikely = all.filter((one) => one.moving && !one.own).flatMap((one) => one.hypotheses.slice(1));
    guide(L.polyline, lessLikely.map(({ path }) => path), "less-likely", "traffic", { weight: 1, opacity: 0.2 });
    guide(L.polygon, discs, "discs", "traffic", { weight: 1, opacity: 0.3, fillOpacity: 0.08, fillRule: "nonzero" });
    guide(L.polyline, duties.map(({ ends }) => ends), "duty", "approach", { weight: 2, dashArray: "2 6" });
    guide(L.polyline, plan, "plan", "own", { weight: 4, dashArray: "9 9" });
    this.showChosen(chosen);
    document.body.classList.toggle("drawn", vessels.size > 0);
  }

  // Keeps own ship in the middle. Until the reader zooms, the vessels that she meets are in view too.
  keepInView({ own, duties }, vessels) {
    const { map } = this.view;
    map.invalidateSize({ animate: false }); // The words above the chart change its size.
    if (!this.centred) return;
    this.framing = true;
    if (own) {
      const ranges_m = duties.map(({ ends }) => map.distance(...ends));
      const range_m = Math.min(Math.max(LEAST_RANGE_M, ...ranges_m), MOST_RANGE_M);
      const zoom = map.getBoundsZoom(L.latLng(own.at).toBounds(2.2 * range_m));
      // It zooms in only by a whole step, so that the scale does not change with each picture.
      const keeps = this.zoomed || (zoom >= map.getZoom() && zoom < map.getZoom() + 1);
      map.setView(own.at, keeps ? map.getZoom() : zoom, { animate: false });
    } else if (!this.zoomed && vessels.length > 2 * this.framed) { // At first, few have been heard.
      this.view.fitTraffic(vessels);
      this.framed = vessels.length;
    }
    this.framing = false;
  }

  showChosen(vessel) {
    const first = vessel?.hypotheses[0];
    const ahead = first && Math.min(Math.round(DISC_AHEAD_S / first.step_s), first.path.length - 1);
    this.view.showDetail(vessel, ahead);
    byId("vessel").hidden = !vessel;
    if (!vessel) return;
    say("name", vessel.name);
    say("particulars", `${particulars(vessel)} · heard ${Math.round(vessel.report_age_s)} s ago`);
    const futures = vessel.hypotheses.map((one, rank) =>
      element("li", keyed(`${percent(one.probability)}: ${one.says}`, "", rankColour(rank))));
    list("says", [...vessel.encounters.length ? vessel.says : [], ...futures], vessel.says[0]);
  }

  choose(id) {
    this.chosenId = id;
    this.draw();
    if (id) byId("vessel").scrollIntoView({ block: "nearest" });
  }

  setCentred(centred) {
    if (centred === this.centred) return;
    byId("centre").ariaPressed = this.centred = centred;
    Object.assign(this, { framed: 0, zoomed: false });
    this.draw();
  }

  setNight(night) {
    byId("night").ariaPressed = this.night = night;
    document.body.classList.toggle("night", night);
    if (this.land) this.view.showLand(this.land);
    this.draw();
  }
}

new LivePage().run();
