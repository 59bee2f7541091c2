// Draws any figure of a result or a status: panels above one another, on one x axis.
import { chart } from "./chart.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "autosize" };
// Where the two ends of the view go, in widths of the view.
const MOVES = { "+": [0.25, -0.25], "=": [0.25, -0.25], "-": [-0.5, 0.5], ArrowLeft: [-0.2, -0.2], ArrowRight: [0.2, 0.2] };
const BUTTONS = [["+", "+", "Zoom in"], ["-", "−", "Zoom out"], ["ArrowLeft", "←", "Pan left"], ["ArrowRight", "→", "Pan right"], ["0", "All", "Show all"]];

let library;
const loaded = () =>
  (library ??= new Promise((onload, failed) => {
    const onerror = () => {
      library = null; // The next drawing tries again.
      failed(new Error("The plotting library did not load."));
    };
    document.head.append(Object.assign(document.createElement("script"), { src: "/static/plotly.min.js", onload, onerror }));
  }));

function element(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export class Plot {
  // `zoomed` is told the new range of x, or null for all of it.
  constructor(place, zoomed = () => {}) {
    Object.assign(this, { place, zoomed, range: null, canvas: null, held: false });
  }

  async draw(figure) {
    await loaded();
    if (this.held || !this.place.isConnected) return; // Redrawing would end a drag.
    const first = !this.canvas;
    if (first) this.#build();
    const subject = JSON.stringify([figure.title, figure.x_unit, figure.panels[0].label]);
    if (subject !== this.subject) this.range = null;
    Object.assign(this, { figure, subject });
    this.title.textContent = figure.title;
    this.canvas.ariaLabel = `Plot of ${figure.panels.map((panel) => panel.label).join(" and ")} against ${figure.x_label}`;
    const { data, layout } = chart(figure, this.range, this.canvas.clientWidth);
    await Plotly.react(this.canvas, data, { ...layout, uirevision: subject + this.range }, CONFIG);
    if (first) this.#listen();
  }

  remove() {
    if (this.canvas) Plotly.purge(this.canvas);
    this.place.remove();
  }

  #build() {
    const head = element(this.place, "div", { className: "plot-head" });
    this.title = element(head, "h3");
    for (const [key, textContent, title] of BUTTONS) {
      element(head, "button", { type: "button", textContent, title, ariaLabel: title, onclick: () => this.#move(key) });
    }
    this.canvas = element(this.place, "div", { className: "plot", role: "img", tabIndex: 0 });
  }

  #listen() {
    const canvas = this.canvas;
    canvas.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) this.#show(null);
      else if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) this.#show([...canvas.layout.xaxis.range]);
    });
    canvas.on("plotly_click", ({ points: [point] }) => {
      if (point.customdata) canvas.dispatchEvent(new CustomEvent("readings-picked", { bubbles: true, detail: point.customdata }));
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in MOVES || event.key === "0")) return;
      event.preventDefault();
      this.#move(event.key);
    });
    canvas.addEventListener("pointerdown", () => (this.held = true));
    for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => (this.held = false));
    let width = canvas.clientWidth;
    new ResizeObserver(() => width !== canvas.clientWidth && (width = canvas.clientWidth) && this.draw(this.figure)).observe(canvas);
  }

  #show(range) {
    Object.assign(this, { range, held: false });
    this.draw(this.figure);
    this.zoomed(this.range);
  }

  #move(key) {
    const ends = this.canvas.layout.xaxis.range;
    this.#show(key in MOVES ? ends.map((end, side) => end + MOVES[key][side] * (ends[1] - ends[0])) : null);
  }
}
