// What the widget shows for each design.

import type { Challenge } from "./gateway";

const DESIGNS = ["alphanumeric", "pauses", "math", "character", "categories", "digits"] as const;
const NUMERIC = ["math", "character", "categories", "digits"];

export interface Task {
  instructions: string;
  /** Empty if there is only one. */
  round: string;
  label: string;
  empty: string;
  isNumeric: boolean;
  /** Only a sentence starts at once. */
  hasOwnSilence: boolean;
}

export function describe(challenge: Challenge, text: CaptchaPool.Text): Task {
  const design = DESIGNS.find((name) => name === challenge.design.toLowerCase());
  const fill = (template: string): string =>
    template.replace(/{(instructions|subject|rounds?)}/g, (_, name: keyof Challenge) => `${challenge[name] ?? ""}`);
  return {
    instructions: design ? fill(text[design]) : text.instructions,
    round: challenge.rounds > 1 ? `${fill(text.round)} ` : "",
    label: design ? text.shortAnswer : text.answer,
    empty: design ? text.noAnswer : text.empty,
    isNumeric: NUMERIC.includes(design ?? ""),
    hasOwnSilence: design !== undefined,
  };
}
