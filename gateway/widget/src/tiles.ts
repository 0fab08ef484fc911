// A grid's nine toggle buttons. They are canvases, so that a page's policy needs no `img-src`.

import { element } from "./element";

const SIDE = 3;
const ARROWS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -SIDE, ArrowDown: SIDE };

export class Tiles {
  readonly group: HTMLElement;
  private readonly buttons: HTMLButtonElement[];

  constructor(label: string) {
    this.buttons = Array.from({ length: SIDE * SIDE }, (_, index) => {
      const number = `${index + 1}`;
      const attributes = { type: "button", "aria-label": label.replace("{number}", number) };
      const button = element("button", attributes, element("canvas", {}), element("span", {}, number));
      button.onclick = () => button.setAttribute("aria-pressed", `${!isPressed(button)}`);
      return button;
    });
    // Tiles are numbered from the left in every language.
    this.group = element("div", { id: "tiles", dir: "ltr" }, ...this.buttons);
  }

  get chosen(): string {
    return this.buttons.flatMap((button, index) => (isPressed(button) ? [index + 1] : [])).join(" ");
  }

  draw(picture: ImageBitmap): void {
    const size = picture.width / SIDE;
    this.buttons.forEach((button, index) => {
      const canvas = button.firstChild as HTMLCanvasElement;
      canvas.width = canvas.height = size;
      canvas.getContext("2d")?.drawImage(picture, -size * (index % SIDE), -size * Math.floor(index / SIDE));
      button.setAttribute("aria-pressed", "false");
    });
  }

  focus(): void {
    this.buttons[0].focus();
  }

  /** Whether the key was one of the grid's. */
  onKey({ key, target, altKey, ctrlKey, metaKey }: KeyboardEvent): boolean {
    if (this.group.hidden || altKey || ctrlKey || metaKey) return false;
    if (/^[1-9]$/.test(key)) {
      const button = this.buttons[+key - 1];
      button.focus();
      button.click();
      return true;
    }
    const from = this.buttons.indexOf(target as HTMLButtonElement);
    if (from < 0 || !(key in ARROWS)) return false;
    this.buttons[from + ARROWS[key]]?.focus();
    return true;
  }
}

function isPressed(button: HTMLElement): boolean {
  return button.getAttribute("aria-pressed") === "true";
}
