// What the widget shows for each design.

import type { Challenge } from "./gateway";

const TYPED = ["alphanumeric", "pauses", "math", "character", "categories", "digits"] as const;
const NUMERIC = ["math", "character", "categories", "digits"];

export interface Task {
  /** How it can be answered. */
  isTyped: boolean;
  isSpoken: boolean;
  isGrid: boolean;
  instructions: string;
  keys: string;
  /** Empty if there is only one. */
  round: string;
  label: string;
  empty: string;
  ready: string;
  another: string;
  isNumeric: boolean;
  /** Only a sentence starts at once. */
  hasOwnSilence: boolean;
}

export function describe(challenge: Challenge, text: CaptchaPool.Text): Task {
  const design = TYPED.find((name) => name === challenge.design.toLowerCase());
  const fill = (template: string): string =>
    template.replace(/{(instructions|subject|rounds?)}/g, (_, name: keyof Challenge) => `${challenge[name] ?? ""}`);
  const typed: Task = {
    isTyped: true,
    isSpoken: false,
    isGrid: false,
    instructions: design ? fill(text[design]) : text.instructions,
    keys: text.keys,
    round: challenge.rounds > 1 ? `${fill(text.round)} ` : "",
    label: design ? text.shortAnswer : text.answer,
    empty: design ? text.noAnswer : text.empty,
    ready: text.ready,
    another: text.newClip,
    isNumeric: NUMERIC.includes(design ?? ""),
    hasOwnSilence: design !== undefined,
  };
  if (challenge.design === "SpokenRepeat") {
    const isTyped = challenge.allowTyping === true;
    const instructions = isTyped ? `${text.spokenRepeat} ${text.orType}` : text.spokenRepeat;
    return { ...typed, isTyped, isSpoken: true, instructions, keys: "", empty: text.noRecording };
  }
  if (challenge.design !== "Grid") return typed;
  return {
    ...typed,
    isTyped: false,
    isGrid: true,
    instructions: fill(text.grid),
    keys: text.gridKeys,
    empty: text.noPictures,
    ready: text.picturesReady,
    another: text.newPictures,
    hasOwnSilence: true,
  };
}
