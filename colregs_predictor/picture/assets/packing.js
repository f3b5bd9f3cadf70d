// Reads what packing.py writes.

const UNITS_PER_DEGREE = 1e5;

async function unpack(name) {
  const text = atob(document.getElementById(name).textContent);
  const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

// Pairs of latitude and longitude, on the side of the antimeridian where `nearLon` is.
function points(steps, nearLon) {
  const found = [];
  let lat = 0;
  let lon = 360 * UNITS_PER_DEGREE * Math.round((nearLon - steps[1] / UNITS_PER_DEGREE) / 360);
  for (let k = 0; k < steps.length; k += 2) {
    lat += steps[k];
    lon += steps[k + 1];
    found.push([lat / UNITS_PER_DEGREE, lon / UNITS_PER_DEGREE]);
  }
  return found;
}
