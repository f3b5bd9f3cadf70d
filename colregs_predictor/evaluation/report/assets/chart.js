// The chart. Leaflet takes a string for HTML, so it is given text only inside an element.

const RANK_COLOURS = ["#1565c0", "#00897b", "#9c27b0", "#8d6e00", "#c2185b"];
const WENT = "#111", CONSTANT_VELOCITY = "#6b7780", APPROACH = "#d1342f";
const rankColour = (rank) => RANK_COLOURS[rank % RANK_COLOURS.length];

class ChartView {
  constructor(chart, onChoose) {
    this.onChoose = onChoose;
    this.map = L.map("chart", { maxZoom: 18, zoomSnap: 0.25 }).setView([0, chart.middle_lon], 2);
    this.map.attributionControl.setPrefix("Leaflet");
    if (chart.credit) {
      this.map.attributionControl.addAttribution(element("span", chart.credit).outerHTML);
    }
    L.control.scale({ imperial: false, position: "topright" }).addTo(this.map);
    const renderer = L.canvas({ pane: "tilePane", padding: 0.5 });
    const fill = (polygons, style) => polygons.forEach((rings) => {
      const outline = rings.map((ring) => points(ring, chart.middle_lon));
      L.polygon(outline, { renderer, interactive: false, fillOpacity: 1, ...style }).addTo(this.map);
    });
    fill(chart.shallows, { stroke: false, fillColor: "#bfdef2" });
    fill(chart.land, { color: "#b5a87c", weight: 0.7, fillColor: "#ece4cb" });
    fill(chart.boxes, { color: "#8896a0", weight: 1, dashArray: "6 6", fill: false });
    this.traffic = L.layerGroup().addTo(this.map);
    this.detail = L.layerGroup().addTo(this.map);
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
    const discs = vessel.hypotheses.flatMap(({ path, radius_m }) => {
      const box = L.latLng(path.at(-1)).toBounds(2 * radius_m.at(-1));
      return [...path, box.getSouthWest(), box.getNorthEast()];
    });
    this.fit([vessel.at, ...vessel.went, ...vessel.cv, ...discs, ...met.map(({ at }) => at)], 16);
  }

  fit(places, maxZoom) {
    this.map.fitBounds(L.latLngBounds(places).pad(0.2), { maxZoom, animate: false });
  }

  showTraffic(vessels, chosen) {
    this.traffic.clearLayers();
    const met = new Set(chosen?.encounters.map((encounter) => encounter.other));
    for (const vessel of vessels) {
      const named = vessel === chosen || met.has(vessel.id);
      if (vessel.moving && vessel !== chosen) {
        const style = met.has(vessel.id)
          ? { color: "#e07b00", weight: 2 }
          : { color: "#37566b", weight: 1, opacity: chosen ? 0.25 : 0.5 };
        L.polyline(vessel.hypotheses[0].path, { interactive: false, ...style }).addTo(this.traffic);
      }
      this.addMarker(vessel, vessel === chosen, named);
    }
  }

  addMarker(vessel, chosen, named) {
    const hull = element("i");
    hull.style.rotate = `${vessel.heading_deg ?? 0}deg`;
    const { moving, own } = vessel;
    const kinds = { vessel, moving, own, chosen, meeting: vessel.encounters.length };
    const className = Object.keys(kinds).filter((kind) => kinds[kind]).join(" ");
    const icon = L.divIcon({ html: hull, className, iconSize: [18, 18] });
    // The name goes astern, clear of her path.
    const side = vessel.heading_deg < 180 ? -1 : 1;
    const label = { permanent: named, direction: side < 0 ? "left" : "right", offset: [9 * side, 0] };
    // The list of vessels serves the keyboard.
    const marker = L.marker(vessel.at, { icon, keyboard: false, zIndexOffset: moving ? 1000 : 0 })
      .bindTooltip(element("span", vessel.name), label)
      .on("click", () => this.onChoose(vessel.id))
      .addTo(this.traffic);
    marker.getElement().dataset.id = vessel.id;
  }

  // One vessel's futures, with her place on each at step `ahead`.
  showDetail(vessel, ahead) {
    this.detail.clearLayers();
    if (!vessel) return;
    const add = (draw, where, style) => draw(where, { interactive: false, ...style }).addTo(this.detail);
    const dot = (place, color) => place && add(L.circleMarker, place,
      { radius: 4.5, color: "white", weight: 1, fillColor: color, fillOpacity: 1 });
    const future = (path, style) => {
      add(L.polyline, path, style);
      dot(path[ahead], style.color);
    };
    for (const { zone, ends } of vessel.encounters) {
      if (zone.length) add(L.polygon, zone, { className: "zone", color: "#ef8a00", weight: 1 });
      add(L.polyline, ends, { className: "approach", color: APPROACH, weight: 2, dashArray: "4 4" });
      ends.forEach((end) => add(L.circleMarker, end, { radius: 2, color: APPROACH }));
    }
    for (const [rank, { path, radius_m, percent }] of [...vessel.hypotheses.entries()].reverse()) {
      const color = rankColour(rank);
      add(L.circle, path[ahead],
        { className: "radius", radius: radius_m[ahead], color, weight: 1, fillOpacity: 0.08 });
      future(path, { className: "hypothesis", color, weight: 1.5 + percent / 25 });
    }
    future(vessel.cv, { className: "cv", color: CONSTANT_VELOCITY, weight: 2.5, dashArray: "1 6" });
    future(vessel.went, { className: "went", color: WENT, weight: 2 });
  }
}
