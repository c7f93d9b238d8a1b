// The map: Leaflet pans and zooms a square of 256 units, which on the globe is Web Mercator's.
// Users' text goes into the page as textContent, and never as markup.

const REACH = {center: 14, point: 12};  // pixels, within which the pointer is on one
const MARGIN = 120;  // pixels that are painted beyond each edge, to pan into

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function lines(first, ...others) {
  return [element("b", {}, first), ...others.map(text => element("div", {}, text))];
}

async function unpacked(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  for (const places of [data.points, data.centers, ...Object.values(data.ground)]) {
    for (const axis of "xy") {
      let sum = 0;
      places[axis] = new Float64Array(places[axis]).map(step => (sum += step) * data.step);
    }
  }
  return data;
}

class AnswerMap {
  constructor(data, box) {
    Object.assign(this, {data, box, chosen: -1, tiled: false});
    const crs = L.extend({}, L.CRS.Simple, {transformation: new L.Transformation(1, 0, 1, 0)});
    const corners = ([left, top, right, bottom]) => L.latLngBounds([top, left], [bottom, right]);
    const map = this.map = L.map(box, {crs, zoomSnap: 0, maxZoom: data.closest, maxBounds: corners(data.limits), maxBoundsViscosity: 1});
    this.whole = corners(data.view);
    this.fit(this.whole, false);
    map.setMinZoom(map.getZoom() - 1);
    for (const credit of data.credits) map.attributionControl.addAttribution(credit);
    map.attributionControl.setPrefix("Leaflet");
    box.classList.toggle("sea", "land" in data.ground);
    this.canvas = element("canvas");
    this.overlay = L.svgOverlay(this.canvas, map.getBounds()).addTo(map);
    this.link = L.polyline([], {color: INK, weight: 2, dashArray: "4 4", interactive: false}).addTo(map);
    this.hover = box.appendChild(element("div", {id: "hover", className: "card", hidden: true}));
    if (data.tiles) this.offerTiles();
    this.card = this.control("topright", element("div", {id: "chosen", className: "card", hidden: true}));
    if (data.scale) this.scale = this.control("bottomleft", element("div", {id: "scale"}));
    map.on("moveend", () => this.paint());
    map.on("movestart mouseout", () => this.point(null));
    map.on("mousemove", event => this.point(this.under(event.latlng)));
    map.on("click", event => {
      const found = this.under(event.latlng);
      this.choose(found ? found.center : -1);
      this.point(found);
    });
    this.joinTables();
    this.paint();
  }

  control(position, node) {
    L.DomEvent.disableClickPropagation(node);
    Object.assign(L.control({position}), {onAdd: () => node}).addTo(this.map);
    return node;
  }

  fit(bounds, animate = true) {
    this.map.fitBounds(bounds, {padding: [24, 24], maxZoom: this.data.closest - 3, animate});
  }

  offerTiles() {
    const layer = L.tileLayer("", {maxNativeZoom: 19, maxZoom: 30, bounds: [[0, -512], [256, 768]], opacity: 0.75, attribution: this.data.tiles.credit});
    layer.getTileUrl = ({x, y, z}) => `${this.data.tiles.address}/${z}/${x & (2 ** z - 1)}/${y}.png`;
    const tick = element("input", {id: "tiles", type: "checkbox", autocomplete: "off"}), failure = element("div");
    layer.on("tileerror", () => failure.textContent = "The tiles could not be loaded.");
    tick.onchange = () => {
      failure.textContent = "";
      (this.tiled = tick.checked) ? layer.addTo(this.map) : layer.remove();
      this.paint();
    };
    const title = "OpenStreetMap's server then learns which area you look at.";
    const label = element("label", {title}, tick, " Street map (online)");
    this.control("bottomright", element("div", {className: "card"}, label, failure));
  }

  joinTables() {
    for (const row of document.querySelectorAll("tr[data-center], tr[data-x]")) {
      const {center, x, y} = row.dataset;
      if (!x) {
        const swatch = element("span", {className: "swatch"});
        swatch.style.background = this.data.centers.colour[center];
        row.cells[0].prepend(swatch);
      }
      row.tabIndex = 0;
      row.onkeydown = event => event.key === "Enter" && row.click();
      row.onclick = () => {
        this.choose(+center);
        this.box.scrollIntoView({block: "nearest"});
        this.fit(x ? this.catchment().extend([+y, +x]) : this.catchment(), false);
        const texts = [...row.cells].map(cell => cell.textContent);
        if (x) this.point({x: +x, y: +y, center: +center, texts: this.pointTexts(texts[0], +center, +row.dataset.distance)});
      };
    }
  }

  catchment() {
    const {points, centers} = this.data, bounds = L.latLngBounds([]);
    if (this.chosen < 0) return bounds.extend(this.whole);
    points.center.forEach((center, k) => center === this.chosen && bounds.extend([points.y[k], points.x[k]]));
    return bounds.extend([centers.y[this.chosen], centers.x[this.chosen]]);
  }

  choose(center) {
    this.chosen = center;
    for (const row of document.querySelectorAll("#centers tbody tr")) {
      row.classList.toggle("chosen", +row.dataset.center === center);
    }
    this.card.hidden = center < 0;
    if (center >= 0) {
      const all = element("button", {onclick: () => (this.choose(-1), this.fit(this.whole))}, "Show all");
      this.card.replaceChildren(...lines(...this.centerTexts(center)), all);
    }
    this.paint();
  }

  amount(value) {
    const digits = Math.abs(value) < 1000 ? {maximumSignificantDigits: 3} : {maximumFractionDigits: 0};
    return `${value.toLocaleString("en", digits)} ${this.data.unit}`.trim();
  }

  centerTexts(k) {
    const {name, fixed, points, mean, longest} = this.data.centers;
    const count = `${fixed[k] ? "Fixed center" : "Center"} of ${points[k].toLocaleString("en")} point${points[k] === 1 ? "" : "s"}`;
    return [name[k], count, `Mean ${this.amount(mean[k])}, longest ${this.amount(longest[k])}`];
  }

  pointTexts(name, center, distance) {
    return [name, center < 0 ? "Unserved" : `${this.amount(distance)} to ${this.data.centers.name[center]}`];
  }

  // The center or the point at a place, if there is one. A center hides the points under it.
  under({lng, lat}) {
    const {points, centers} = this.data, scale = 2 ** this.map.getZoom();
    const nearest = (places, reach) => {
      let best = -1, least = (reach / scale) ** 2;
      for (let k = 0; k < places.x.length; k++) {
        const apart = (places.x[k] - lng) ** 2 + (places.y[k] - lat) ** 2;
        if (apart < least) best = k, least = apart;
      }
      return best;
    };
    const k = nearest(points, REACH.point), center = nearest(centers, k < 0 ? REACH.center : REACH.center / 2);
    if (center >= 0) return {x: centers.x[center], y: centers.y[center], center, texts: this.centerTexts(center)};
    if (k < 0) return null;
    const texts = this.pointTexts(points.name[k], points.center[k], points.distance[k]);
    if (points.center[k] >= 0 && !points.within[k]) texts.push("Beyond the radius");
    if (points.share && points.share[k] < 1) texts.push(`${Math.round(100 * points.share[k])}% of its demand`);
    return {x: points.x[k], y: points.y[k], center: points.center[k], texts};
  }

  point(found) {
    const {hover, box, data: {centers}} = this;
    hover.hidden = !found;
    box.classList.toggle("over", !!found);
    const served = found && found.center >= 0;
    this.link.setLatLngs(served ? [[found.y, found.x], [centers.y[found.center], centers.x[found.center]]] : []);
    if (!found) return;
    hover.replaceChildren(...lines(...found.texts));
    const {x, y} = this.map.latLngToContainerPoint([found.y, found.x]);
    hover.style.left = `${Math.max(2, Math.min(x + 12, box.clientWidth - hover.offsetWidth - 2))}px`;
    hover.style.top = `${y > hover.offsetHeight + 14 ? y - hover.offsetHeight - 12 : y + 14}px`;
  }

  paint() {
    const {map, canvas, data} = this, size = map.getSize().add([2 * MARGIN, 2 * MARGIN]);
    const corner = map.containerPointToLatLng([-MARGIN, -MARGIN]), scale = 2 ** map.getZoom();
    const view = {x: corner.lng, y: corner.lat, scale, width: size.x, height: size.y, margin: MARGIN};
    const density = Math.min(devicePixelRatio, 2), pen = canvas.getContext("2d");
    Object.assign(canvas, {width: size.x * density, height: size.y * density});
    pen.scale(density, density);
    paintGround(pen, view, data.ground, this.tiled);
    paintPoints(pen, view, data, this.chosen);
    paintCenters(pen, view, data.centers, this.chosen);
    this.overlay.setBounds(L.latLngBounds(corner, [view.y + size.y / scale, view.x + size.x / scale]));
    if (this.scale) this.paintScale(scale);
  }

  paintScale(scale) {
    let {length, unit} = this.data.scale;
    // Mercator's scale at the latitude of the middle of the view.
    if (this.data.tiles) length /= Math.cosh(Math.PI * (1 - this.map.getCenter().lat / 128));
    let most = 110 * length / scale;
    if (unit === "m" && most >= 1000) most /= 1000, unit = "km";
    const power = 10 ** Math.floor(Math.log10(most)), round = [5, 2, 1].find(step => step * power <= most) * power;
    this.scale.style.width = `${110 * round / most}px`;
    this.scale.textContent = `${round.toLocaleString("en", {maximumSignificantDigits: 1})} ${unit}`;
  }
}

unpacked(document.getElementById("places").textContent).then(data => {
  const box = document.getElementById("map");
  box.replaceChildren();
  window.answerMap = new AnswerMap(data, box);
});
