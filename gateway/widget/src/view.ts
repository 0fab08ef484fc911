// The widget's elements. A shadow root with an adopted style sheet keeps the page's styles out, and
// needs nothing from its Content-Security-Policy.

import { element } from "./element";
import type { Task } from "./task";
import { Tiles } from "./tiles";
import css from "./widget.css";

export type Stage = "start" | "challenge" | "passed";

const MAX_ANSWER_LENGTH = 500;

export class View {
  readonly audio = element("audio", {});
  readonly buttons: Record<"start" | "play" | "record" | "check" | "newClip" | "moreTime", HTMLButtonElement>;
  readonly answer = element("input", {
    id: "answer",
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
    enterkeyhint: "done",
    maxlength: `${MAX_ANSWER_LENGTH}`,
    "aria-keyshortcuts": "Alt+R",
  });
  /** Outside the shadow root, so that the page's form sends it. */
  readonly response: HTMLInputElement;
  readonly group: HTMLElement;
  readonly tiles: Tiles;
  private readonly host = element("div", {});
  private readonly instructions = element("span", {});
  private readonly keys = element("span", { id: "keys" });
  private readonly label = element("label", { for: "answer" });
  private readonly status = element("p", { role: "status", tabindex: "-1" });

  constructor(container: HTMLElement, options: CaptchaPool.Options, text: CaptchaPool.Text, ways: HTMLElement) {
    this.tiles = new Tiles(text.picture);
    const button = (id: keyof View["buttons"], attributes = {}): HTMLButtonElement =>
      element("button", { id, type: "button", ...attributes }, text[id]);
    const buttons = (this.buttons = {
      start: button("start"),
      // Not on the field, where a screen reader would read the instructions over the clip.
      play: button("play", { "aria-describedby": "instructions" }),
      record: button("record"),
      check: button("check"),
      newClip: button("newClip"),
      moreTime: button("moreTime"),
    });
    this.group = element(
      "div",
      { role: "group", "aria-labelledby": "title", lang: options.language ?? "en", dir: "auto" },
      element("p", { id: "title" }, text.title),
      buttons.start,
      element(
        "div",
        { id: "challenge" },
        element("p", { id: "instructions" }, this.instructions, this.keys),
        element("div", { id: "listen" }, buttons.play, buttons.record, this.label, this.answer),
        this.tiles.group,
        element("div", { id: "actions" }, buttons.check, buttons.newClip, buttons.moreTime),
      ),
      this.status,
      ways,
      this.audio,
    );
    this.group.dataset.theme = options.theme ?? "auto";
    const [root, sheet] = [this.host.attachShadow({ mode: "open" }), new CSSStyleSheet()];
    sheet.replaceSync(css);
    root.adoptedStyleSheets = [sheet];
    root.append(this.group);
    const name = options["response-field-name"] ?? "captchapool-response";
    this.response = element("input", { type: "hidden", name, autocomplete: "off" });
    container.append(this.host, this.response);
  }

  ask(task: Task): void {
    this.instructions.textContent = `${task.round}${task.instructions} `;
    this.keys.textContent = task.keys;
    this.label.textContent = task.label;
    this.buttons.newClip.textContent = task.another;
    this.label.hidden = this.answer.hidden = !task.isTyped;
    this.buttons.record.hidden = !task.isSpoken;
    this.tiles.group.hidden = !task.isGrid;
    this.answer.inputMode = task.isNumeric ? "numeric" : "text";
  }

  /** Focus follows only if it is in the widget, so that nobody is pulled out of another field. */
  show(stage: Stage): void {
    const hasFocus = this.host.shadowRoot?.activeElement;
    this.group.dataset.stage = stage;
    this.answer.value = "";
    if (hasFocus) ({ start: this.buttons.start, challenge: this.buttons.play, passed: this.status })[stage].focus();
  }

  /** Moves the focus to where an answer is given. */
  prompt({ isGrid, isSpoken }: Task): void {
    (isGrid ? this.tiles : isSpoken ? this.buttons.record : this.answer).focus();
  }

  /** A new node, so that the same words are announced again. */
  say(message: string, tone: "" | "good" | "bad" = ""): void {
    this.status.className = tone;
    this.status.replaceChildren(...(message ? [element("span", {}, message)] : []));
  }

  /** Not `disabled`, which would drop the focus. */
  setBusy(isBusy: boolean): void {
    for (const button of Object.values(this.buttons)) button.setAttribute("aria-disabled", `${isBusy}`);
  }

  remove(): void {
    this.host.remove();
    this.response.remove();
  }
}
