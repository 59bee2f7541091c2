// Raw readings. The server thins them, and each zoom asks again for what is then in view.
import { Plot } from "./plot.js";

export function enableRawReadings(card) {
  const [choice, reload, note] = card.querySelector(".row").children;
  const plot = new Plot(card.lastElementChild, load);
  let asked = 0;

  async function load(range) {
    const query = new URLSearchParams(range ? { start: range[0], end: range[1] } : {});
    if (choice.value) query.set("input", choice.value);
    const mine = ++asked;
    note.textContent = "Loading…";
    try {
      const answer = await (await fetch(`${card.dataset.raw}?${query}`)).json();
      if (mine !== asked) return;
      if (!answer.figure) return (note.textContent = answer.error ?? "There are no readings.");
      choice.replaceChildren(...answer.inputs.map((name) => new Option(name, name, false, name === answer.input)));
      await plot.draw({ ...answer.figure, title: "" });
      const thinned = answer.shown < answer.count ? `; the ${answer.shown} highest and lowest are drawn. Zoom in for the rest` : "";
      note.textContent = `${answer.count} readings${thinned}.`;
    } catch {
      note.textContent = "The service did not answer.";
    }
  }

  card.addEventListener("toggle", () => card.open && !asked && load());
  choice.addEventListener("change", () => load());
  reload.addEventListener("click", () => load(plot.range));
}
