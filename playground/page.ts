// The parts of index.html, and what is written into them.
import examples from "#gallery";
import { element } from "../src/view/dom.js";

export function part<T extends HTMLElement = HTMLButtonElement>(id: string): T {
  return document.getElementById(id) as T;
}

export type State = "solving" | "studying" | "solved" | "failed" | "cancelled";

export function showState(state: State, status?: string, fraction = 0): void {
  document.body.dataset.state = state;
  if (status !== undefined) part("status").textContent = status;
  part<HTMLProgressElement>("progress").value = fraction;
  part("cancel").disabled = state !== "solving" && state !== "studying";
}

export function showMessage(message = ""): void {
  Object.assign(part("message"), { textContent: message, hidden: message === "" });
}

export function durationText(seconds: number): string {
  return seconds < 1 ? `${Math.max(1, Math.round(1000 * seconds))} ms` : `${seconds.toFixed(2)} s`;
}

export function download(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function fillGallery(choose: (name: string) => void): void {
  const dialog = part<HTMLDialogElement>("gallery");
  for (const { name, description, hasImage } of examples) {
    const card = element("button", { value: name }, element("b", {}, name), element("span", {}, description));
    if (hasImage) card.prepend(element("img", { loading: "lazy", alt: "", src: `images/${name}.png` }));
    card.onclick = () => {
      dialog.close();
      choose(name);
    };
    part("cards").append(card);
  }
  part("browse").onclick = () => dialog.showModal();
}

/** Reports the files that are dropped anywhere on the page, or chosen with the button. */
export function acceptFiles(open: (files: File[]) => void): void {
  const input = part<HTMLInputElement>("file");
  const { classList } = document.body;
  part("open").onclick = () => input.click();
  input.onchange = () => {
    open(Array.from(input.files ?? []));
    input.value = "";
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dropping");
  });
  addEventListener("dragleave", () => classList.remove("dropping"));
  addEventListener("drop", (event) => {
    classList.remove("dropping");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    open(Array.from(event.dataTransfer.files));
  });
}
