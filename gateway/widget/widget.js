"use strict";(()=>{var g=[];for(let i=2;g.length<64;i++)g.every(e=>i%e)&&g.push(i);var P=i=>i%1*2**32|0,_=Int32Array.from(g,i=>P(Math.cbrt(i))),d=Int32Array.from(g.slice(0,8),i=>P(Math.sqrt(i))),p=(i,e)=>i>>>e|i<<32-e;function z(i){for(let n=16;n<64;n++){let l=i[n-15],f=i[n-2],H=p(l,7)^p(l,18)^l>>>3,N=p(f,17)^p(f,19)^f>>>10;i[n]=i[n-16]+H+i[n-7]+N}let e=d[0],t=d[1],r=d[2],s=d[3],a=d[4],o=d[5],h=d[6],m=d[7];for(let n=0;n<64;n++){let l=m+(p(a,6)^p(a,11)^p(a,25))+(a&o^~a&h)+_[n]+i[n]|0,f=(p(e,2)^p(e,13)^p(e,22))+(e&t^e&r^t&r)|0;m=h,h=o,o=a,a=s+l|0,s=r,r=t,t=e,e=l+f|0}return e+d[0]>>>0}async function M(i,e,t){let r=new Int32Array(64);for(let a=0;a<4;a++)r[a]=parseInt(i.slice(8*a,8*a+8),16);r[5]=1<<31,r[15]=160;let s=performance.now()+20;for(let a=0;;a++){if(r[4]=a,z(r)*e<2**32)return a;a%2e3===0&&performance.now()>s&&(await new Promise(o=>setTimeout(o)),t.throwIfAborted(),s=performance.now()+20)}}var R=3,$=2,G=2e4,u=class extends Error{constructor(t,r,s){super(r);this.code=t;this.retryAfter=s}},y=class{constructor(e){this.script=e}async open(e,t){let r={sitekey:e.sitekey,action:e.action,cdata:e.cData};for(let s=1;;s++)try{let a=await this.call("POST","puzzles",r);if("passed"in a)return a;let o=await M(a.seed,a.work,t);return t.throwIfAborted(),await this.call("POST","challenges",{puzzle:a.puzzle,nonce:o})}catch(a){let o=a instanceof u&&(a.code==="stale-puzzle"?0:a.retryAfter);if(typeof o!="number"||o>$||s===R)throw a;await new Promise(h=>setTimeout(h,1e3*o))}}audioUrl({id:e}){return this.url(`challenges/${e}/audio`)}answer({id:e},t){return this.call("POST",`challenges/${e}/answer`,{answer:t})}extend({id:e}){return this.call("POST",`challenges/${e}/extend`)}skip({id:e}){this.call("DELETE",`challenges/${e}`).catch(()=>{})}url(e){return new URL(`v1/${e}`,this.script).href}async call(e,t,r){let s,a;try{let h=AbortSignal.timeout(G);s=await fetch(this.url(t),{method:e,body:JSON.stringify(r),credentials:"omit",signal:h}),a=s.status===204?{}:await s.json()}catch{throw new u("network")}if(s.ok)return a;let o=a;throw new u(o.error??"network",o.message,o.retryAfter)}};var w={title:"Show that you are a person",start:"Start the audio check",instructions:"Play the clip, and type the words that you hear. It starts after one second.",keys:"To hear it again while typing, press Alt+R.",play:"Play",answer:"Words heard",check:"Check",newClip:"New clip",moreTime:"More time",preparing:"Getting a clip\u2026",ready:"The clip is ready.",checking:"Checking\u2026",wrong:"That was not it.",passed:"Passed. You can send the form.",empty:"Type the words first.",timeLow:"Time is nearly up. Choose More time to keep this clip.",timeAdded:"The time has started again.",noMoreTime:"This clip can have no more time. Answer now, or choose New clip.",expired:"The check has expired. Please start again.",noAudio:"The clip did not play. Try again, or choose New clip.",busy:"The check is busy. Please try again in {seconds} seconds.",offline:"The check could not be reached. Please try again.",broken:"The check is not set up for this page. Please tell the site's owner."};var v=class{constructor(e,t){this.audio=e;this.onFailure=t;this.timer=0;e.crossOrigin="anonymous",e.preload="auto"}load(e){this.stop(),this.audio.src=e}play(){let{audio:e}=this;e.error&&e.load(),e.play().catch(()=>{}),this.stop(),e.currentTime=0,this.timer=setTimeout(()=>{e.play().catch(t=>{t.name!=="AbortError"&&this.onFailure()})},1e3)}stop(){clearTimeout(this.timer),this.audio.pause()}};var I=`* {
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
`;var K=500;function c(i,e,...t){let r=document.createElement(i);for(let[s,a]of Object.entries(e))r.setAttribute(s,a);return r.append(...t),r}var b=class{constructor(e,t,r){this.audio=c("audio",{});this.answer=c("input",{id:"answer",autocomplete:"off",autocapitalize:"none",spellcheck:"false",enterkeyhint:"done",maxlength:`${K}`,"aria-keyshortcuts":"Alt+R"});this.host=c("div",{});this.status=c("p",{role:"status",tabindex:"-1"});let s=(n,l={})=>c("button",{id:n,type:"button",...l},r[n]),a=this.buttons={start:s("start"),play:s("play",{"aria-describedby":"instructions"}),check:s("check"),newClip:s("newClip"),moreTime:s("moreTime")};this.group=c("div",{role:"group","aria-labelledby":"title",lang:t.language??"en",dir:"auto"},c("p",{id:"title"},r.title),a.start,c("div",{id:"challenge"},c("p",{id:"instructions"},`${r.instructions} `,c("span",{id:"keys"},r.keys)),c("div",{id:"listen"},a.play,c("label",{for:"answer"},r.answer),this.answer),c("div",{id:"actions"},a.check,a.newClip,a.moreTime)),this.status,this.audio),this.group.dataset.theme=t.theme??"auto";let[o,h]=[this.host.attachShadow({mode:"open"}),new CSSStyleSheet];h.replaceSync(I),o.adoptedStyleSheets=[h],o.append(this.group);let m=t["response-field-name"]??"captchapool-response";this.response=c("input",{type:"hidden",name:m,autocomplete:"off"}),e.append(this.host,this.response)}show(e){let t=this.host.shadowRoot?.activeElement;this.group.dataset.stage=e,this.answer.value="",t&&{start:this.buttons.start,challenge:this.buttons.play,passed:this.status}[e].focus()}say(e,t=""){this.status.className=t,this.status.replaceChildren(...e?[c("span",{},e)]:[])}setBusy(e){for(let t of Object.values(this.buttons))t.setAttribute("aria-disabled",`${e}`)}remove(){this.host.remove(),this.response.remove()}};var D=60,V=["bad-request","unknown-sitekey","origin-not-allowed","test-key-fails","not-found"],k=class{constructor(e,t,r){this.container=e;this.options=t;this.gateway=r;this.preface="";this.timers=[];this.text={...w,...t.text};let s=this.view=new b(e,t,this.text);this.player=new v(s.audio,()=>this.fail(new u("audio")));let{start:a,play:o,check:h,newClip:m,moreTime:n}=s.buttons;a.onclick=m.onclick=()=>this.run(l=>this.open(l)),o.onclick=()=>this.play(),h.onclick=()=>this.run(l=>this.check(l)),n.onclick=()=>this.run(l=>this.extend(l)),s.group.onkeydown=l=>this.onKey(l),s.show("start")}get response(){return this.view.response.value}reset(){this.task?.abort(),this.setTask(),this.giveUp(),this.view.response.value="",this.view.show("start"),this.view.say("")}remove(){this.reset(),this.view.remove()}onKey(e){let t=e.key==="Enter"&&e.target===this.view.answer&&!e.isComposing,r=e.altKey&&!e.ctrlKey&&(e.key==="r"||e.code==="KeyR");!t&&!r||(e.preventDefault(),e.stopPropagation(),t&&this.view.answer.value.trim()?this.view.buttons.check.click():this.play())}play(){this.challenge&&this.player.play()}run(e){if(this.task)return;let t=new AbortController;this.setTask(t),e(t.signal).catch(r=>t.signal.aborted||this.fail(r)).finally(()=>t.signal.aborted||this.setTask())}setTask(e){this.task=e,this.preface="",this.view.setBusy(e!==void 0)}async open(e){this.player.stop(),this.view.say(this.text.preparing);let t=await this.gateway.open(this.options,e);if(e.throwIfAborted(),this.giveUp(),"passed"in t)return this.accept(t);this.startClock(t),this.player.load(this.gateway.audioUrl(t)),this.view.show("challenge"),this.view.say(this.preface+this.text.ready,this.preface?"bad":"")}async check(e){let t=this.view.answer.value.trim();if(!this.challenge)return;if(!t)return this.view.answer.focus(),this.view.say(this.text.empty,"bad");this.player.stop(),this.view.say(this.text.checking);let r=await this.gateway.answer(this.challenge,t);return e.throwIfAborted(),this.close(),r.passed?this.accept(r):(this.preface=`${this.text.wrong} `,this.open(e))}async extend(e){if(!this.challenge)return;let t=await this.gateway.extend(this.challenge);e.throwIfAborted(),this.startClock(t),this.view.say(this.text.timeAdded)}accept(e){e.passed&&(this.view.response.value=e.token,this.view.say(this.text.passed,"good"),this.view.show("passed"),this.after(e.expiresIn,()=>{this.expire(),this.options["expired-callback"]?.()}),queueMicrotask(()=>this.options.callback?.(e.token)))}startClock(e){this.timers.splice(0).forEach(clearTimeout),this.challenge=e;let{expiresIn:t}=e;this.after(Math.max(t-D,t/2),()=>this.view.say(this.text.timeLow,"bad")),this.after(t,()=>this.task?this.close():this.expire())}after(e,t){this.timers.push(setTimeout(t,1e3*e))}expire(){this.close(),this.reset(),this.view.say(this.text.expired,"bad")}giveUp(){this.challenge&&this.gateway.skip(this.challenge),this.close()}close(){this.timers.splice(0).forEach(clearTimeout),this.player.stop(),this.challenge=void 0}fail(e){let t=e instanceof u?e:new u("network");if(t.code==="challenge-gone")return this.expire();this.challenge||this.view.show("start"),this.view.say(this.preface+this.explain(t),"bad"),queueMicrotask(()=>this.options["error-callback"]?.(t.code))}explain({code:e,message:t,retryAfter:r}){return r?this.text.busy.replace("{seconds}",`${r}`):e==="audio"?this.text.noAudio:e==="no-more-time"?this.text.noMoreTime:V.includes(e)?(console.error(`CaptchaPool: ${t}`),this.text.broken):this.text.offline}};var S=["captchapool","cf-turnstile","g-recaptcha","h-captcha"],C=new URL(document.currentScript.src),W=new y(C.href),E=new Map,j=0;function T(i){return e=>{let t=i&&Reflect.get(window,i);typeof t=="function"&&t(e)}}function B({dataset:i,classList:e}){let t=S.find(s=>e.contains(s))??S[0],r=Object.keys(w).map(s=>[s,i[`text${s[0].toUpperCase()}${s.slice(1)}`]]);return{sitekey:i.sitekey,action:i.action,cData:i.cdata,theme:i.theme,"response-field-name":i.responseFieldName??`${t}-response`,language:i.language,text:Object.fromEntries(r.filter(([,s])=>s)),callback:T(i.callback),"expired-callback":T(i.expiredCallback),"error-callback":T(i.errorCallback)}}function O(i){return typeof i=="string"?document.getElementById(i)??document.querySelector(i):i}function x(i){let e=([t,{container:r}])=>i===void 0?r.isConnected:t===i||r===O(i);return[...E].find(e)}var A={render(i,e){let t=O(i);if(!t)throw new Error("CaptchaPool: there is no such container");let r={...B(t),...e};if(!r.sitekey)throw new Error("CaptchaPool: a widget needs a sitekey");A.remove(t);let s=`captchapool-widget-${++j}`;return E.set(s,new k(t,r,W)),s},reset:i=>x(i)?.[1].reset(),getResponse:i=>x(i)?.[1].response??"",remove(i){let[e,t]=x(i)??[""];t?.remove(),E.delete(e)}};function L(){if(C.searchParams.get("render")!=="explicit")for(let i of document.querySelectorAll(`:is(.${S.join(",.")})[data-sitekey]`))x(i)||A.render(i);T(C.searchParams.get("onload"))()}window.captchapool?.render||(window.captchapool=A,document.readyState==="loading"?document.addEventListener("DOMContentLoaded",L):L());})();
