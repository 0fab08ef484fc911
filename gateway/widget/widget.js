"use strict";(()=>{var f=[];for(let i=2;f.length<64;i++)f.every(e=>i%e)&&f.push(i);var M=i=>i%1*2**32|0,_=Int32Array.from(f,i=>M(Math.cbrt(i))),d=Int32Array.from(f.slice(0,8),i=>M(Math.sqrt(i))),p=(i,e)=>i>>>e|i<<32-e;function $(i){for(let n=16;n<64;n++){let c=i[n-15],g=i[n-2],z=p(c,7)^p(c,18)^c>>>3,H=p(g,17)^p(g,19)^g>>>10;i[n]=i[n-16]+z+i[n-7]+H}let e=d[0],t=d[1],r=d[2],s=d[3],o=d[4],a=d[5],l=d[6],m=d[7];for(let n=0;n<64;n++){let c=m+(p(o,6)^p(o,11)^p(o,25))+(o&a^~o&l)+_[n]+i[n]|0,g=(p(e,2)^p(e,13)^p(e,22))+(e&t^e&r^t&r)|0;m=l,l=a,a=o,o=s+c|0,s=r,r=t,t=e,e=c+g|0}return e+d[0]>>>0}async function I(i,e,t){let r=new Int32Array(64);for(let o=0;o<4;o++)r[o]=parseInt(i.slice(8*o,8*o+8),16);r[5]=1<<31,r[15]=160;let s=performance.now()+20;for(let o=0;;o++){if(r[4]=o,$(r)*e<2**32)return o;o%2e3===0&&performance.now()>s&&(await new Promise(a=>setTimeout(a)),t.throwIfAborted(),s=performance.now()+20)}}var R=3,G=2,U=2e4,u=class extends Error{constructor(t,r,s){super(r);this.code=t;this.retryAfter=s}},y=class{constructor(e){this.script=e}async open(e,t,r){let s={sitekey:e.sitekey,action:e.action,cdata:e.cData};for(let o=1;;o++)try{let a=o===1&&r||await this.call("POST","puzzles",s);if("passed"in a)return a;let l=await I(a.seed,a.work,t);return t.throwIfAborted(),await this.call("POST","challenges",{puzzle:a.puzzle,nonce:l})}catch(a){let l=a instanceof u&&(a.code==="stale-puzzle"?0:a.retryAfter);if(typeof l!="number"||l>G||o===R)throw a;await new Promise(m=>setTimeout(m,1e3*l))}}audioUrl({id:e}){return this.url(`challenges/${e}/audio`)}answer({id:e},t){return this.call("POST",`challenges/${e}/answer`,{answer:t})}extend({id:e}){return this.call("POST",`challenges/${e}/extend`)}skip({id:e}){this.call("DELETE",`challenges/${e}`).catch(()=>{})}url(e){return new URL(`v1/${e}`,this.script).href}async call(e,t,r){let s,o;try{let l=AbortSignal.timeout(U);s=await fetch(this.url(t),{method:e,body:JSON.stringify(r),credentials:"omit",signal:l}),o=s.status===204?{}:await s.json()}catch{throw new u("network")}if(s.ok)return o;let a=o;throw new u(a.error??"network",a.message,a.retryAfter)}};var w={title:"Show that you are a person",start:"Start the audio check",instructions:"Play the clip, and type the words that you hear. It starts after one second.",alphanumeric:"{instructions}",pauses:"{instructions}",math:"{instructions}",character:"{instructions}",categories:"{instructions}",digits:"{instructions}",round:"Clip {round} of {rounds}.",keys:"To hear it again while typing, press Alt+R.",play:"Play",answer:"Words heard",shortAnswer:"Answer",check:"Check",newClip:"New clip",moreTime:"More time",preparing:"Getting a clip\u2026",ready:"The clip is ready.",checking:"Checking\u2026",right:"That was right.",wrong:"That was not it.",passed:"Passed. You can send the form.",empty:"Type the words first.",noAnswer:"Type the answer first.",timeLow:"Time is nearly up. Choose More time to keep this clip.",timeAdded:"The time has started again.",noMoreTime:"This clip can have no more time. Answer now, or choose New clip.",expired:"The check has expired. Please start again.",noAudio:"The clip did not play. Try again, or choose New clip.",busy:"The check is busy. Please try again in {seconds} seconds.",offline:"The check could not be reached. Please try again.",broken:"The check is not set up for this page. Please tell the site's owner."};var b=class{constructor(e,t){this.audio=e;this.onFailure=t;this.timer=0;this.silenceMs=1e3;e.crossOrigin="anonymous",e.preload="auto"}load(e,t){this.silenceMs=t?0:1e3,this.stop(),this.audio.src=e}play(){let{audio:e}=this;e.error&&e.load(),e.play().catch(()=>{}),this.stop(),e.currentTime=0,this.timer=setTimeout(()=>{e.play().catch(t=>{t.name!=="AbortError"&&this.onFailure()})},this.silenceMs)}stop(){clearTimeout(this.timer),this.audio.pause()}};var j=["alphanumeric","pauses","math","character","categories","digits"],D=["math","character","categories","digits"];function S(i,e){let t=j.find(s=>s===i.design.toLowerCase()),r=s=>s.replace(/{(instructions|subject|rounds?)}/g,(o,a)=>`${i[a]??""}`);return{instructions:t?r(e[t]):e.instructions,round:i.rounds>1?`${r(e.round)} `:"",label:t?e.shortAnswer:e.answer,empty:t?e.noAnswer:e.empty,isNumeric:D.includes(t??""),hasOwnSilence:t!==void 0}}var L=`* {
  box-sizing: border-box;
  margin: 0;
}
[role="group"] {
  --paper: #f7f8fa;
  --field: #fff;
  --ink: #1a1d23;
  --line: #737b89;
  --accent: #1d4fbf;
  --good: #11662e;
  --bad: #a8201a;
  color-scheme: light;
  display: grid;
  max-width: 26rem;
  padding: 1em;
  border: 1px solid var(--line);
  border-radius: 0.6em;
  background: var(--paper);
  color: var(--ink);
  font:
    max(1rem, 16px) / 1.4 system-ui,
    sans-serif;
  text-align: start;
  overflow-wrap: anywhere;
}
[role="group"][data-theme="dark"] {
  --paper: #1c2027;
  --field: #11141a;
  --ink: #eef0f4;
  --line: #8a93a3;
  --accent: #9dbcff;
  --good: #86dfa1;
  --bad: #ffaaa3;
  color-scheme: dark;
}
@media (prefers-color-scheme: dark) {
  [role="group"][data-theme="auto"] {
    --paper: #1c2027;
    --field: #11141a;
    --ink: #eef0f4;
    --line: #8a93a3;
    --accent: #9dbcff;
    --good: #86dfa1;
    --bad: #ffaaa3;
    color-scheme: dark;
  }
}
#title,
label,
.good,
.bad {
  font-weight: 600;
}
#start,
#challenge,
[role="status"]:not(:empty) {
  margin-top: 0.75em;
}
#challenge {
  display: grid;
  gap: 0.75em;
}
:not([data-stage="start"]) > #start,
:not([data-stage="challenge"]) > #challenge {
  display: none;
}
#listen {
  display: grid;
  grid-template: ". label" "play field" / auto minmax(0, 1fr);
  gap: 0.2em 0.5em;
}
#play {
  grid-area: play;
}
label {
  grid-area: label;
}
#actions {
  display: flex;
  flex-wrap: wrap;
  gap: 0.5em;
}
button,
input {
  min-height: 2.75em;
  padding: 0 0.75em;
  border: 1px solid var(--line);
  border-radius: 0.4em;
  background: var(--field);
  color: inherit;
  font: inherit;
}
input {
  grid-area: field;
  width: 100%;
}
button {
  flex: auto;
  cursor: pointer;
}
#start,
#play,
#check {
  border-color: var(--accent);
  background: var(--accent);
  color: var(--field);
  font-weight: 600;
}
[aria-disabled="true"] {
  cursor: progress;
}
:focus-visible {
  outline: 3px solid var(--accent);
  outline-offset: 2px;
}
.good {
  color: var(--good);
}
.bad {
  color: var(--bad);
}
@media (pointer: coarse) {
  #keys {
    display: none;
  }
}
`;var V=500;function h(i,e,...t){let r=document.createElement(i);for(let[s,o]of Object.entries(e))r.setAttribute(s,o);return r.append(...t),r}var v=class{constructor(e,t,r){this.audio=h("audio",{});this.answer=h("input",{id:"answer",autocomplete:"off",autocapitalize:"none",spellcheck:"false",enterkeyhint:"done",maxlength:`${V}`,"aria-keyshortcuts":"Alt+R"});this.host=h("div",{});this.instructions=h("span",{});this.label=h("label",{for:"answer"});this.status=h("p",{role:"status",tabindex:"-1"});let s=(n,c={})=>h("button",{id:n,type:"button",...c},r[n]),o=this.buttons={start:s("start"),play:s("play",{"aria-describedby":"instructions"}),check:s("check"),newClip:s("newClip"),moreTime:s("moreTime")};this.group=h("div",{role:"group","aria-labelledby":"title",lang:t.language??"en",dir:"auto"},h("p",{id:"title"},r.title),o.start,h("div",{id:"challenge"},h("p",{id:"instructions"},this.instructions,h("span",{id:"keys"},r.keys)),h("div",{id:"listen"},o.play,this.label,this.answer),h("div",{id:"actions"},o.check,o.newClip,o.moreTime)),this.status,this.audio),this.group.dataset.theme=t.theme??"auto";let[a,l]=[this.host.attachShadow({mode:"open"}),new CSSStyleSheet];l.replaceSync(L),a.adoptedStyleSheets=[l],a.append(this.group);let m=t["response-field-name"]??"captchapool-response";this.response=h("input",{type:"hidden",name:m,autocomplete:"off"}),e.append(this.host,this.response)}ask(e){this.instructions.textContent=`${e.round}${e.instructions} `,this.label.textContent=e.label,this.answer.inputMode=e.isNumeric?"numeric":"text"}show(e){let t=this.host.shadowRoot?.activeElement;this.group.dataset.stage=e,this.answer.value="",t&&{start:this.buttons.start,challenge:this.buttons.play,passed:this.status}[e].focus()}say(e,t=""){this.status.className=t,this.status.replaceChildren(...e?[h("span",{},e)]:[])}setBusy(e){for(let t of Object.values(this.buttons))t.setAttribute("aria-disabled",`${e}`)}remove(){this.host.remove(),this.response.remove()}};var W=60,B=["bad-request","unknown-sitekey","origin-not-allowed","test-key-fails","not-found"],k=class{constructor(e,t,r){this.container=e;this.options=t;this.gateway=r;this.preface="";this.timers=[];this.text={...w,...t.text};let s=this.view=new v(e,t,this.text);this.player=new b(s.audio,()=>this.fail(new u("audio")));let{start:o,play:a,check:l,newClip:m,moreTime:n}=s.buttons;o.onclick=m.onclick=()=>this.run(c=>this.open(c)),a.onclick=()=>this.play(),l.onclick=()=>this.run(c=>this.check(c)),n.onclick=()=>this.run(c=>this.extend(c)),s.group.onkeydown=c=>this.onKey(c),s.show("start")}get response(){return this.view.response.value}reset(){this.task?.abort(),this.setTask(),this.giveUp(),this.view.response.value="",this.view.show("start"),this.view.say("")}remove(){this.reset(),this.view.remove()}onKey(e){let t=e.key==="Enter"&&e.target===this.view.answer&&!e.isComposing,r=e.altKey&&!e.ctrlKey&&(e.key==="r"||e.code==="KeyR");!t&&!r||(e.preventDefault(),e.stopPropagation(),t&&this.view.answer.value.trim()?this.view.buttons.check.click():this.play())}play(){this.challenge&&this.player.play()}run(e){if(this.task)return;let t=new AbortController;this.setTask(t),e(t.signal).catch(r=>t.signal.aborted||this.fail(r)).finally(()=>t.signal.aborted||this.setTask())}setTask(e){this.task=e,this.preface="",this.view.setBusy(e!==void 0)}async open(e,t){this.player.stop(),this.view.say(this.text.preparing);let r=await this.gateway.open(this.options,e,t);if(e.throwIfAborted(),this.giveUp(),"passed"in r)return this.accept(r);this.startClock(r);let s=S(r,this.text);this.player.load(this.gateway.audioUrl(r),s.hasOwnSilence),this.view.ask(s),this.view.show("challenge"),this.view.say(this.preface+s.round+this.text.ready,this.preface&&!t?"bad":"")}async check(e){let t=this.view.answer.value.trim();if(!this.challenge)return;if(!t)return this.view.answer.focus(),this.view.say(S(this.challenge,this.text).empty,"bad");this.player.stop(),this.view.say(this.text.checking);let r=await this.gateway.answer(this.challenge,t);return e.throwIfAborted(),this.close(),r.passed?this.accept(r):(this.preface=`${r.next?this.text.right:this.text.wrong} `,this.open(e,r.next))}async extend(e){if(!this.challenge)return;let t=await this.gateway.extend(this.challenge);e.throwIfAborted(),this.startClock(t),this.view.say(this.text.timeAdded)}accept(e){e.passed&&(this.view.response.value=e.token,this.view.say(this.text.passed,"good"),this.view.show("passed"),this.after(e.expiresIn,()=>{this.expire(),this.options["expired-callback"]?.()}),queueMicrotask(()=>this.options.callback?.(e.token)))}startClock(e){this.timers.splice(0).forEach(clearTimeout),this.challenge=e;let{expiresIn:t}=e;this.after(Math.max(t-W,t/2),()=>this.view.say(this.text.timeLow,"bad")),this.after(t,()=>this.task?this.close():this.expire())}after(e,t){this.timers.push(setTimeout(t,1e3*e))}expire(){this.close(),this.reset(),this.view.say(this.text.expired,"bad")}giveUp(){this.challenge&&this.gateway.skip(this.challenge),this.close()}close(){this.timers.splice(0).forEach(clearTimeout),this.player.stop(),this.challenge=void 0}fail(e){let t=e instanceof u?e:new u("network");if(t.code==="challenge-gone")return this.expire();this.challenge||this.view.show("start"),this.view.say(this.preface+this.explain(t),"bad"),queueMicrotask(()=>this.options["error-callback"]?.(t.code))}explain({code:e,message:t,retryAfter:r}){return r?this.text.busy.replace("{seconds}",`${r}`):e==="audio"?this.text.noAudio:e==="no-more-time"?this.text.noMoreTime:B.includes(e)?(console.error(`CaptchaPool: ${t}`),this.text.broken):this.text.offline}};var C=["captchapool","cf-turnstile","g-recaptcha","h-captcha"],E=new URL(document.currentScript.src),q=new y(E.href),A=new Map,F=0;function T(i){return e=>{let t=i&&Reflect.get(window,i);typeof t=="function"&&t(e)}}function J({dataset:i,classList:e}){let t=C.find(s=>e.contains(s))??C[0],r=Object.keys(w).map(s=>[s,i[`text${s[0].toUpperCase()}${s.slice(1)}`]]);return{sitekey:i.sitekey,action:i.action,cData:i.cdata,theme:i.theme,"response-field-name":i.responseFieldName??`${t}-response`,language:i.language,text:Object.fromEntries(r.filter(([,s])=>s)),callback:T(i.callback),"expired-callback":T(i.expiredCallback),"error-callback":T(i.errorCallback)}}function O(i){return typeof i=="string"?document.getElementById(i)??document.querySelector(i):i}function x(i){let e=([t,{container:r}])=>i===void 0?r.isConnected:t===i||r===O(i);return[...A].find(e)}var P={render(i,e){let t=O(i);if(!t)throw new Error("CaptchaPool: there is no such container");let r={...J(t),...e};if(!r.sitekey)throw new Error("CaptchaPool: a widget needs a sitekey");P.remove(t);let s=`captchapool-widget-${++F}`;return A.set(s,new k(t,r,q)),s},reset:i=>x(i)?.[1].reset(),getResponse:i=>x(i)?.[1].response??"",remove(i){let[e,t]=x(i)??[""];t?.remove(),A.delete(e)}};function N(){if(E.searchParams.get("render")!=="explicit")for(let i of document.querySelectorAll(`:is(.${C.join(",.")})[data-sitekey]`))x(i)||P.render(i);T(E.searchParams.get("onload"))()}window.captchapool?.render||(window.captchapool=P,document.readyState==="loading"?document.addEventListener("DOMContentLoaded",N):N());})();
