// The atlas's map: a canvas with one pixel a cell, under shores, pins and degree labels.
// Columns count from the west and rows from the south, as in the atlas.

const byId = (id) => document.getElementById(id);
const asPercent = (share) => `${100 * share}%`;

function labelled(tag, text, style = {}) {
  const element = document.createElement(tag);
  element.textContent = text;
  Object.assign(element.style, style);
  return element;
}

function drawGrid(grid, onStation) {
  byId("map-frame").style.setProperty("--aspect", grid.aspect);
  for (const path of byId("shores").children) path.setAttribute("d", grid.shores);
  const ticks = (list, side) => list.map(([share, label]) => labelled("span", label, { [side]: asPercent(share) }));
  byId("longitudes").replaceChildren(...ticks(grid.longitudes, "left"));
  byId("latitudes").replaceChildren(...ticks(grid.latitudes, "bottom"));
  const pin = ({ number, across, up }) => labelled("span", number, { left: asPercent(across), bottom: asPercent(up) });
  byId("pins").replaceChildren(...grid.stations.map(pin));
  const button = (station) => {
    const element = labelled("button", station.name);
    element.prepend(labelled("span", station.number));
    element.addEventListener("click", () => onStation(station));
    return element;
  };
  byId("station-buttons").replaceChildren(...grid.stations.map(button));
}

// `colours` is a list of [red, green, blue], spread evenly from low to high.
function paintCells(grid, values, colours, low, high) {
  const canvas = byId("cells");
  [canvas.width, canvas.height] = [grid.columns, grid.rows];
  const image = new ImageData(grid.columns, grid.rows);
  values.forEach((value, cell) => {
    if (Number.isNaN(value)) return;
    const shade = Math.round(((value - low) / (high - low)) * (colours.length - 1));
    const pixel = (grid.rows - 1 - Math.floor(cell / grid.columns)) * grid.columns + (cell % grid.columns);
    image.data.set(colours[Math.min(Math.max(shade, 0), colours.length - 1)], 4 * pixel);
    image.data[4 * pixel + 3] = 255;
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function drawColourBar(colours, low, high, label) {
  const stops = colours.filter((_, index) => index % 15 === 0).map((rgb) => `rgb(${rgb})`);
  byId("colour-bar").style.background = `linear-gradient(to right, ${stops})`;
  const ticks = roundTicks(low, high, 7).filter((tick) => tick >= low && tick <= high);
  const mark = (tick) => labelled("span", tick.toLocaleString("en"), { left: asPercent((tick - low) / (high - low)) });
  byId("colour-ticks").replaceChildren(...ticks.map(mark));
  byId("colour-label").textContent = label;
}

function cellAt(grid, across, up) {
  const index = (share, count) => Math.min(Math.max(Math.floor(share * count), 0), count - 1);
  return { column: index(across, grid.columns), row: index(up, grid.rows) };
}

function cellUnder(grid, pointer) {
  const box = byId("cells").getBoundingClientRect();
  return cellAt(grid, (pointer.clientX - box.left) / box.width, (box.bottom - pointer.clientY) / box.height);
}

function moveTo(element, grid, { column, row }) {
  element.style.left = asPercent((column + 0.5) / grid.columns);
  element.style.bottom = asPercent((row + 0.5) / grid.rows);
  element.hidden = false;
}
