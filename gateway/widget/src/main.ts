// The script's entry: `window.captchapool`, and a widget in every element that asks for one.

import { Gateway } from "./gateway";
import { ENGLISH } from "./text";
import { Widget } from "./widget";

/** The classes that get a widget, so that a page written for another service keeps its markup. */
const CLASSES = ["captchapool", "cf-turnstile", "g-recaptcha", "h-captcha"];

const script = new URL((document.currentScript as HTMLScriptElement).src);
const gateway = new Gateway(script.href);
const widgets = new Map<string, Widget>();
let rendered = 0;

/** Looked up when it is called, since the page may define it after this script has run. */
function globalFunction(name?: string | null): (argument?: string) => void {
  return (argument) => {
    const found: unknown = name && Reflect.get(window, name);
    if (typeof found === "function") (found as (argument?: string) => void)(argument);
  };
}

function readAttributes({ dataset, classList }: HTMLElement): CaptchaPool.Options {
  const kind = CLASSES.find((name) => classList.contains(name)) ?? CLASSES[0];
  const texts = Object.keys(ENGLISH).map((key) => [key, dataset[`text${key[0].toUpperCase()}${key.slice(1)}`]]);
  return {
    sitekey: dataset.sitekey,
    action: dataset.action,
    cData: dataset.cdata,
    theme: dataset.theme as CaptchaPool.Options["theme"],
    "response-field-name": dataset.responseFieldName ?? `${kind}-response`,
    language: dataset.language,
    text: Object.fromEntries(texts.filter(([, text]) => text)) as Partial<CaptchaPool.Text>,
    callback: globalFunction(dataset.callback),
    "expired-callback": globalFunction(dataset.expiredCallback),
    "error-callback": globalFunction(dataset.errorCallback),
  };
}

function select(target: CaptchaPool.Target): HTMLElement | null {
  return typeof target === "string" ? (document.getElementById(target) ?? document.querySelector(target)) : target;
}

function find(target?: CaptchaPool.Target): [string, Widget] | undefined {
  const isIt = ([id, { container }]: [string, Widget]): boolean =>
    target === undefined ? container.isConnected : id === target || container === select(target);
  return [...widgets].find(isIt);
}

const api: CaptchaPool.Api = {
  render(target, given) {
    const container = select(target);
    if (!container) throw new Error("CaptchaPool: there is no such container");
    const options = { ...readAttributes(container), ...given };
    if (!options.sitekey) throw new Error("CaptchaPool: a widget needs a sitekey");
    api.remove(container);
    const id = `captchapool-widget-${++rendered}`;
    widgets.set(id, new Widget(container, options, gateway));
    return id;
  },
  reset: (target) => find(target)?.[1].reset(),
  getResponse: (target) => find(target)?.[1].response ?? "",
  remove(target) {
    const [id, widget] = find(target) ?? [""];
    widget?.remove();
    widgets.delete(id);
  },
};

function start(): void {
  if (script.searchParams.get("render") !== "explicit") {
    for (const container of document.querySelectorAll<HTMLElement>(`:is(.${CLASSES.join(",.")})[data-sitekey]`)) {
      if (!find(container)) api.render(container);
    }
  }
  globalFunction(script.searchParams.get("onload"))();
}

// A page with two forms may well have the script twice. An element's id can take the name, too.
if (!window.captchapool?.render) {
  window.captchapool = api;
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
