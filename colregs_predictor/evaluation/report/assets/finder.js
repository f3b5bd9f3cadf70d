// Finding a vessel: among all of the recording by her name or id, or among those of this moment.

const MOST_FOUND = 50; // A search lists no more.

// Without case or accents.
const folded = (text) => text.normalize("NFD").replace(/\p{Mark}/gu, "").toLowerCase();
const byName = (a, b) => a.name.localeCompare(b.name);

class Finder {
  // `index` has each vessel's id and name, and the numbers of the moments at which she is shown.
  constructor(index, onChoose) {
    this.index = index.sort(byName);
    this.present = [];
    const [field, found] = [byId("find"), byId("found")];
    field.addEventListener("input", () => this.list());
    field.addEventListener("keydown", (event) => {
      const first = found.querySelector("button");
      if (!first || !["Enter", "ArrowDown"].includes(event.key)) return;
      event.preventDefault();
      event.key === "Enter" ? first.click() : first.focus();
    });
    found.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      const stops = [field, ...found.querySelectorAll("button")];
      stops[stops.indexOf(event.target) + step]?.focus();
    });
    found.addEventListener("click", async ({ target }) => {
      const button = target.closest("button");
      if (!button) return;
      field.value = "";
      await onChoose(button.value);
      byId("name").focus();
    });
  }

  entry(id) {
    return this.index.find((vessel) => vessel.id === id);
  }

  // The moment at which a vessel is shown that is nearest to this one.
  nearestMoment(id, moment) {
    const nearer = (best, k) => Math.abs(k - moment) < Math.abs(best - moment) ? k : best;
    return this.entry(id)?.moments.reduce(nearer) ?? moment;
  }

  // These vessels are listed while nothing is typed.
  offer(vessels) {
    this.present = [...vessels].sort(byName);
    this.list();
  }

  list() {
    const groups = this.groups(folded(byId("find").value.trim()));
    const button = ({ id, name }) => Object.assign(
      element("button", name, classed("quiet", "span", name === id ? "" : id)),
      { value: id, tabIndex: -1 },
    );
    byId("found").replaceChildren(...groups.flatMap(([title, vessels]) =>
      [classed("quiet", "p", title), ...vessels.map(button)]));
    byId("found").querySelector("button")?.removeAttribute("tabindex"); // One stop for Tab.
  }

  groups(typed) {
    if (typed) {
      const all = this.index.filter(({ id, name }) => folded(`${name} ${id}`).includes(typed));
      const isExact = ({ id, name }) => folded(id) === typed || folded(name) === typed;
      const shown = all.sort((a, b) => isExact(b) - isExact(a)).slice(0, MOST_FOUND);
      return [[all.length ? `Found: ${all.length}` : "No vessel has that in her name or id.", shown]];
    }
    const groups = { "In an encounter": [], "Under way": [], Others: [] };
    for (const one of this.present) {
      groups[one.encounters.length ? "In an encounter" : one.moving ? "Under way" : "Others"].push(one);
    }
    return Object.entries(groups).filter(([, vessels]) => vessels.length);
  }
}
