// Drawing the ground, the points and the centers on one canvas, which copes with any number.
// A view has the corner (x, y) and the scale of the map's square, and its own width and height.

const GROUND = {
  "land": {fill: "#fbfaf7", stroke: "#9db2c0", width: 0.8},
  "states": {stroke: "#c9c5bd", width: 0.8},
  "borders": {stroke: "#8f8a82", width: 1.1},
  "roads": {stroke: "#cdcdcd", width: 1},
  "main roads": {stroke: "#a0a0a0", width: 1.6},
};
const INK = "#1c2430", MOST_LINKS = 3000, MOST_NAMES = 30, BATCH = 400;

function paintGround(pen, view, ground, tiled) {
  for (const [name, style] of Object.entries(GROUND)) {
    if (!ground[name] || tiled) continue;
    const {x, y, sizes} = ground[name];
    Object.assign(pen, {fillStyle: style.fill, strokeStyle: style.stroke, lineWidth: style.width});
    pen.lineJoin = "round";
    pen.beginPath();
    let start = 0, drawn = 0;
    for (const size of sizes) {
      let lastX, lastY, lastSide, begun = false;
      for (let k = start; k < start + size; k++) {
        const across = (x[k] - view.x) * view.scale, down = (y[k] - view.y) * view.scale;
        const side = (across < 0) | (across > view.width) << 1 | (down < 0) << 2 | (down > view.height) << 3;
        if (k > start) {
          if (k < start + size - 1 && Math.abs(across - lastX) + Math.abs(down - lastY) < 1) continue;
          const seen = style.fill || !(side & lastSide);
          if (seen && !begun) pen.moveTo(lastX, lastY);
          if (seen) pen.lineTo(across, down), drawn++;
          begun = seen;
        }
        lastX = across, lastY = down, lastSide = side;
      }
      start += size;
      // A browser strokes many short paths much sooner than one long one.
      if (!style.fill && drawn > BATCH) pen.stroke(), pen.beginPath(), drawn = 0;
    }
    if (style.fill) pen.fill();
    pen.stroke();
  }
}

function inView(view, places) {
  const found = [], east = view.x + view.width / view.scale, south = view.y + view.height / view.scale;
  for (let k = 0; k < places.x.length; k++) {
    const x = places.x[k], y = places.y[k];
    if (x >= view.x && x <= east && y >= view.y && y <= south) found.push(k);
  }
  return found;
}

function onCanvas(view, places, k) {
  return [(places.x[k] - view.x) * view.scale, (places.y[k] - view.y) * view.scale];
}

// With a center chosen, its catchment stands out and the rest fades.
function paintPoints(pen, view, {points, centers, grey}, chosen) {
  const seen = inView(view, points);
  const radius = Math.min(4, Math.max(0.7, 0.11 * Math.sqrt(view.width * view.height / seen.length)));
  const paint = some => {
    let colour;
    for (const k of some) {
      const own = points.within[k] ? centers.colour[points.center[k]] : grey;
      if (own !== colour) pen.fillStyle = colour = own;
      const [x, y] = onCanvas(view, points, k), r = Math.max(0.7, radius * points.size[k] / 10);
      if (r < 1.6) pen.fillRect(x - r, y - r, 2 * r, 2 * r);
      else pen.beginPath(), pen.arc(x, y, r, 0, 2 * Math.PI), pen.fill();
    }
  };
  pen.globalAlpha = chosen < 0 ? 0.9 : 0.14;
  paint(seen);
  if (chosen >= 0) {
    const own = seen.filter(k => points.center[k] === chosen), hub = onCanvas(view, centers, chosen);
    Object.assign(pen, {globalAlpha: 0.3, strokeStyle: centers.colour[chosen], lineWidth: 0.7});
    for (const k of own.length <= MOST_LINKS ? own : []) {
      pen.beginPath(), pen.moveTo(...hub), pen.lineTo(...onCanvas(view, points, k)), pen.stroke();
    }
    pen.globalAlpha = 1;
    paint(own);
  }
  pen.globalAlpha = 1;
}

function paintCenters(pen, view, centers, chosen) {
  const seen = inView(view, centers);
  const radius = Math.min(8, Math.max(2, 0.06 * Math.sqrt(view.width * view.height / seen.length)));
  for (const k of seen) {
    const [x, y] = onCanvas(view, centers, k), r = k === chosen ? 10 : radius;
    pen.beginPath();
    if (centers.fixed[k]) pen.rect(x - r, y - r, 2 * r, 2 * r);
    else pen.arc(x, y, r, 0, 2 * Math.PI);
    Object.assign(pen, {strokeStyle: "#fff", lineWidth: 0.7 * r}).stroke();
    Object.assign(pen, {fillStyle: centers.colour[k]}).fill();
    Object.assign(pen, {strokeStyle: INK, lineWidth: 0.35 * r}).stroke();
  }
  Object.assign(pen, {font: "600 12px system-ui, sans-serif", fillStyle: INK, strokeStyle: "#fff", lineWidth: 3.5});
  const taken = [];
  for (const k of seen.length <= MOST_NAMES ? seen : []) {
    const whole = centers.name[k], name = whole.length > 26 ? `${whole.slice(0, 25)}…` : whole;
    const [x, y] = onCanvas(view, centers, k), width = pen.measureText(name).width;
    const fits = ([left, base]) => left >= view.margin && left + width <= view.width - view.margin
      && !taken.some(box => left < box[0] + box[2] && box[0] < left + width && Math.abs(base - box[1]) < 13);
    const place = [[x + 11, y - 5], [x - 11 - width, y - 5], [x + 11, y + 14], [x - 11 - width, y + 14]].find(fits);
    if (place) taken.push([...place, width]), pen.strokeText(name, ...place), pen.fillText(name, ...place);
  }
}
