// The chart of every page. Leaflet takes a string for HTML, so it is given text only in an element.
//
// A vessel has `id`, `name`, `at`, `heading_deg`, `moving`, `own`, `status`, `hypotheses` and
// `encounters`. In a report she also has the paths `went` and `cv`, and may have `before`.

const RANKS = 3; // chart.css has a colour for so many hypotheses.
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const rankColour = (rank) => colour(`rank-${rank % RANKS}`);

class ChartView {
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.map = L.map("chart", { maxZoom: 18, zoomSnap: 0.25 }).setView([0, 0], 2);
    this.map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false, position: "topright" }).addTo(this.map);
    this.canvas = L.canvas({ pane: "tilePane", padding: 0.5 });
    for (const name of ["land", "traffic", "guides", "detail"]) {
      this[name] = L.layerGroup().addTo(this.map);
    }
    this.markers = new Map();
    this.credit = "";
  }

  draw(layer, shape, where, style) {
    return shape(where, { interactive: false, ...style }).addTo(layer);
  }

  showLand(chart) {
    this.land.clearLayers();
    this.map.attributionControl.removeAttribution(this.credit);
    this.credit = chart.credit && element("span", chart.credit).outerHTML;
    this.map.attributionControl.addAttribution(this.credit);
    const fill = (polygons, style) => polygons.forEach((rings) => {
      const outline = rings.map((ring) => points(ring, chart.middle_lon));
      this.draw(this.land, L.polygon, outline, { renderer: this.canvas, fillOpacity: 1, ...style });
    });
    fill(chart.shallows, { stroke: false, fillColor: colour("shallows") });
    fill(chart.land, { color: colour("shore"), weight: 0.7, fillColor: colour("land") });
    fill(chart.boxes, { color: colour("still"), weight: 1, dashArray: "6 6", fill: false });
  }

  // The bulk of the traffic: a few far vessels would make the harbour a speck.
  fitTraffic(vessels) {
    if (!vessels.length) return;
    const strays = Math.floor(vessels.length / 10);
    const sorted = (axis) => vessels.map((vessel) => vessel.at[axis]).sort((a, b) => a - b);
    this.fit([strays, -1 - strays].map((k) => [sorted(0).at(k), sorted(1).at(k)]), 14);
  }

  fitVessel(vessel, vessels) {
    const met = vessels.filter(({ id }) => vessel.encounters.some(({ other }) => other === id));
    const futures = [...vessel.hypotheses, ...(vessel.before?.hypotheses ?? [])];
    const discs = futures.flatMap(({ path, radius_m }) => {
      const box = L.latLng(path.at(-1)).toBounds(2 * radius_m.at(-1));
      return [...path, box.getSouthWest(), box.getNorthEast()];
    });
    this.fit([vessel.at, ...vessel.went, ...vessel.cv, ...discs, ...met.map(({ at }) => at)], 16);
  }

  fit(places, maxZoom) {
    this.map.fitBounds(L.latLngBounds(places).pad(0.2), { maxZoom, animate: false });
  }

  // The vessels whose ids are in `met` stand out, and are named.
  showTraffic(vessels, chosen, met = new Set(chosen?.encounters.map(({ other }) => other))) {
    this.traffic.clearLayers();
    const moving = vessels.filter((one) => one.moving && one !== chosen && one.hypotheses.length);
    const paths = (isMet) => moving.filter((one) => met.has(one.id) === isMet)
      .map((one) => one.hypotheses[0].path);
    const others = { className: "others", color: colour("traffic"), opacity: chosen ? 0.25 : 0.5 };
    this.draw(this.traffic, L.polyline, paths(false), { weight: 1, ...others });
    this.draw(this.traffic, L.polyline, paths(true), { color: colour("meeting"), weight: 2.5 });
    const gone = new Map(this.markers);
    for (const vessel of vessels) {
      this.placeMarker(vessel, vessel === chosen, vessel === chosen || met.has(vessel.id));
      gone.delete(vessel.id);
    }
    for (const [id, marker] of gone) {
      marker.remove();
      this.markers.delete(id);
    }
  }

  // A marker lasts from one cycle to the next, which is quicker and does not lose a tap.
  placeMarker(vessel, chosen, named) {
    if (!this.markers.has(vessel.id)) {
      const icon = L.divIcon({ html: element("i"), className: "vessel", iconSize: [18, 18] });
      // The list of vessels serves the keyboard.
      const made = L.marker(vessel.at, { icon, keyboard: false }).addTo(this.map);
      made.on("click", () => this.onChoose(vessel.id)).getElement().dataset.id = vessel.id;
      this.markers.set(vessel.id, made);
    }
    const marker = this.markers.get(vessel.id), shape = marker.getElement();
    const { moving, own, status = "confirmed" } = vessel, doubted = status !== "confirmed";
    const kinds = { moving, own, chosen, doubted, meeting: vessel.meeting ?? vessel.encounters.length };
    for (const kind in kinds) shape.classList.toggle(kind, Boolean(kinds[kind]));
    shape.firstChild.style.rotate = `${vessel.heading_deg ?? 0}deg`;
    marker.options.zIndexOffset = own ? 2000 : moving ? 1000 : 0;
    marker.setLatLng(vessel.at);
    // The name goes astern, clear of her path.
    const side = vessel.heading_deg < 180 ? -1 : 1, name = vessel.name + (doubted ? ` (${status})` : "");
    const label = { permanent: named, direction: side < 0 ? "left" : "right", offset: [9 * side, 0] };
    if (marker.label !== (marker.label = `${named} ${side} ${name}`)) {
      marker.unbindTooltip().bindTooltip(element("span", name), label);
    }
  }

  // One vessel's futures, with her place on each at step `ahead`.
  showDetail(vessel, ahead) {
    this.detail.clearLayers();
    if (!vessel) return;
    const add = (shape, where, style) => this.draw(this.detail, shape, where, style);
    const future = (path, style) => {
      add(L.polyline, path, style);
      const dot = { radius: 4.5, color: colour("paper"), weight: 1, fillOpacity: 1 };
      if (path[ahead]) add(L.circleMarker, path[ahead], { ...dot, fillColor: style.color });
    };
    const hypothesis = ({ path, radius_m, percent }, line, disc, style) => {
      const circle = { className: disc, radius: radius_m[ahead], weight: 1, fillOpacity: 0.08 };
      add(L.circle, path[ahead], { ...circle, ...style });
      future(path, { className: line, weight: 1.5 + percent / 25, ...style });
    };
    for (const { zone, ends } of vessel.encounters) {
      const color = colour("approach");
      if (zone.length) add(L.polygon, zone, { className: "zone", color: colour("meeting"), weight: 1 });
      add(L.polyline, ends, { className: "approach", color, weight: 2, dashArray: "4 4" });
      ends.forEach((end) => add(L.circleMarker, end, { radius: 2, color }));
    }
    for (const [rank, one] of [...vessel.hypotheses.entries()].reverse()) {
      hypothesis(one, "hypothesis", "radius", { color: rankColour(rank) });
    }
    for (const one of vessel.before?.hypotheses ?? []) {
      hypothesis(one, "before", "before-radius", { color: colour("before"), dashArray: "3 9" });
    }
    if (!vessel.went) return;
    future(vessel.cv, { className: "cv", color: colour("cv"), weight: 2.5, dashArray: "1 6" });
    future(vessel.went, { className: "went", color: colour("went"), weight: 2 });
  }
}
