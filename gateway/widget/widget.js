"use strict";(()=>{var y=[];for(let o=2;y.length<64;o++)y.every(e=>o%e)&&y.push(o);var N=o=>o%1*2**32|0,B=Int32Array.from(y,o=>N(Math.cbrt(o))),g=Int32Array.from(y.slice(0,8),o=>N(Math.sqrt(o))),u=(o,e)=>o>>>e|o<<32-e;function D(o){for(let l=16;l<64;l++){let p=o[l-15],h=o[l-2],P=u(p,7)^u(p,18)^p>>>3,W=u(h,17)^u(h,19)^h>>>10;o[l]=o[l-16]+P+o[l-7]+W}let e=g[0],t=g[1],s=g[2],r=g[3],i=g[4],n=g[5],a=g[6],c=g[7];for(let l=0;l<64;l++){let p=c+(u(i,6)^u(i,11)^u(i,25))+(i&n^~i&a)+B[l]+o[l]|0,h=(u(e,2)^u(e,13)^u(e,22))+(e&t^e&s^t&s)|0;c=a,a=n,n=i,i=r+p|0,r=s,s=t,t=e,e=p+h|0}return e+g[0]>>>0}async function $(o,e,t){let s=new Int32Array(64);for(let i=0;i<4;i++)s[i]=parseInt(o.slice(8*i,8*i+8),16);s[5]=1<<31,s[15]=160;let r=performance.now()+20;for(let i=0;;i++){if(s[4]=i,D(s)*e<2**32)return i;i%2e3===0&&performance.now()>r&&(await new Promise(n=>setTimeout(n)),t.throwIfAborted(),r=performance.now()+20)}}var V=3,j=2,F=2e4,q=5e4,m=class extends Error{constructor(t,s,r){super(s);this.code=t;this.retryAfter=r}},w=class{constructor(e){this.script=e}offers(e=""){return this.call("GET",`sites/${encodeURIComponent(e)}/pools`).catch(()=>[])}async open({options:e,pool:t,trace:s},r,i){let n={sitekey:e.sitekey,action:e.action,cdata:e.cData,pool:t,trace:s};for(let a=1;;a++)try{let c=a===1&&i||await this.call("POST","puzzles",n);if("passed"in c)return c;let l=await $(c.seed,c.work,r);return r.throwIfAborted(),await this.call("POST","challenges",{puzzle:c.puzzle,nonce:l})}catch(c){let l=c instanceof m&&(c.code==="stale-puzzle"?0:c.retryAfter);if(typeof l!="number"||l>j||a===V)throw c;await new Promise(p=>setTimeout(p,1e3*l))}}audioUrl({id:e}){return this.url(`challenges/${e}/audio`)}async picture({id:e}){return createImageBitmap(await(await this.send("GET",`challenges/${e}/picture`)).blob())}answer({id:e},t,s){if(typeof t=="string")return this.call("POST",`challenges/${e}/answer`,{answer:t,trace:s});let r=new FormData;return r.set("trace",JSON.stringify(s)),r.set("recording",t),this.call("POST",`challenges/${e}/recording`,r)}extend({id:e}){return this.call("POST",`challenges/${e}/extend`)}skip({id:e}){this.send("DELETE",`challenges/${e}`).catch(()=>{})}url(e){return new URL(`v1/${e}`,this.script).href}async call(e,t,s){return(await this.send(e,t,s)).json()}async send(e,t,s){let r=s instanceof FormData,i=r?s:JSON.stringify(s),n;try{let a=AbortSignal.timeout(r?q:F),c=await fetch(this.url(t),{method:e,body:i,credentials:"omit",signal:a});if(c.ok)return c;n=await c.json()}catch{throw new m("network")}throw new m(n.error??"network",n.message,n.retryAfter)}};var b={title:"Show that you are a person",start:"Start the check",instructions:"Play the clip, and type the words that you hear. It starts after one second.",alphanumeric:"{instructions}",pauses:"{instructions}",math:"{instructions}",character:"{instructions}",categories:"{instructions}",digits:"{instructions}",spokenRepeat:"Play the clip. Then choose Record, say the words, and choose Check. The recording is not kept.",grid:"{instructions}",round:"Clip {round} of {rounds}.",keys:"To hear it again while typing, press Alt+R.",play:"Play",answer:"Words heard",shortAnswer:"Answer",check:"Check",newClip:"New clip",moreTime:"More time",preparing:"Getting a clip\u2026",ready:"The clip is ready.",checking:"Checking\u2026",right:"That was right.",roundsLost:"The check has started again, so earlier answers no longer count.",wrong:"That was not it.",passed:"Passed. You can send the form.",empty:"Type the words first.",noAnswer:"Type the answer first.",timeLow:"Time is nearly up. Choose More time to keep this clip.",timeAdded:"The time has started again.",noMoreTime:"This clip can have no more time. Answer now, or choose New clip.",expired:"The check has expired. Please start again.",noAudio:"The clip did not play. Try again, or choose New clip.",busy:"The check is busy. Please try again in {seconds} seconds.",offline:"The check could not be reached. Please try again.",broken:"The check is not set up for this page. Please tell the site's owner.",record:"Record",stop:"Stop",asking:"Waiting for the microphone\u2026",recording:"Speak now.",recorded:"Recorded. Choose Check, or record again.",noRecording:"Record the words first.",badRecording:"Nothing could be heard. Check the microphone, and record again.",noMicrophone:"The microphone could not be used. Allow it for this site in your browser, and choose Record again.",orType:"You can type the words instead.",orSwitch:"You can choose another way below.",gridKeys:"Use the arrow keys and Space, or press 1 to 9.",picture:"Picture {number}",newPictures:"New pictures",picturesReady:"The pictures are ready.",noPictures:"Choose the pictures first.",otherWays:"Other ways:",useSentence:"Type a sentence",useAlphanumeric:"Type characters",usePauses:"Type slow characters",useMath:"Do a sum",useCharacter:"Count a character",useCategories:"Count sounds",useDigits:"Type digits",useSpokenRepeat:"Say a sentence",useGrid:"Pick pictures"};var v=class{constructor(e,t){this.audio=e;this.onFailure=t;this.timer=0;this.silenceMs=1e3;e.crossOrigin="anonymous",e.preload="auto"}load(e,t){this.silenceMs=t?0:1e3,this.stop(),this.audio.src=e}play(){let{audio:e}=this;e.error&&e.load(),e.play().catch(()=>{}),this.stop(),e.currentTime=0,this.timer=setTimeout(()=>{e.play().catch(t=>{t.name!=="AbortError"&&this.onFailure()})},this.silenceMs)}stop(){clearTimeout(this.timer),this.audio.pause()}};var X={echoCancellation:!1,noiseSuppression:!1,autoGainControl:!1},k=class{constructor(e){this.onStop=e}get isOn(){return this.media?.state==="recording"}async start(e){let t=await navigator.mediaDevices.getUserMedia({audio:X}),s=()=>t.getTracks().forEach(r=>r.stop());try{e.throwIfAborted();let r=new MediaRecorder(t,{audioBitsPerSecond:64e3});r.start();let i=setTimeout(()=>r.stop(),18e3),n=[];r.ondataavailable=({data:a})=>n.push(a),this.media=r,this.recording=new Promise(a=>{r.onstop=()=>{clearTimeout(i),s(),a(new Blob(n)),this.media===r&&this.onStop()}})}catch(r){throw s(),r}}stop(){this.isOn&&this.media?.stop()}discard(){this.stop(),this.media=this.recording=void 0}};var Y=["alphanumeric","pauses","math","character","categories","digits"],J=["math","character","categories","digits"];function O(o,e){let t=Y.find(i=>i===o.design.toLowerCase()),s=i=>i.replace(/{(instructions|subject|rounds?)}/g,(n,a)=>`${o[a]??""}`),r={isTyped:!0,isSpoken:!1,isGrid:!1,instructions:t?s(e[t]):e.instructions,keys:e.keys,round:o.rounds>1?`${s(e.round)} `:"",label:t?e.shortAnswer:e.answer,empty:t?e.noAnswer:e.empty,ready:e.ready,another:e.newClip,isNumeric:J.includes(t??""),hasOwnSilence:t!==void 0};if(o.design==="SpokenRepeat"){let i=o.allowTyping===!0,n=i?`${e.spokenRepeat} ${e.orType}`:e.spokenRepeat;return{...r,isTyped:i,isSpoken:!0,instructions:n,keys:"",empty:e.noRecording}}return o.design!=="Grid"?r:{...r,isTyped:!1,isGrid:!0,instructions:s(e.grid),keys:e.gridKeys,empty:e.noPictures,ready:e.picturesReady,another:e.newPictures,hasOwnSilence:!0}}var T=class{constructor(e){this.steps=[];this.start=performance.now();this.moves=0;this.lastMove=0;this.hasKey=!1;let t=(r,i)=>e.addEventListener(r,i,{capture:!0,passive:!0}),s=r=>{this.hasKey||this.add(r),this.hasKey=!1};t("keydown",({repeat:r})=>{this.hasKey=!0,r||this.add("k")}),t("pointerdown",()=>this.hasKey=!1),t("click",()=>s("c")),t("input",()=>s("i")),t("pointermove",({pointerType:r,timeStamp:i,clientX:n,clientY:a})=>{if(r!=="mouse"||i-this.lastMove<25||++this.moves>300)return;this.lastMove=i;let{left:c,top:l}=e.getBoundingClientRect();this.add("m",n-c,a-l)})}restart(){this.steps=[],this.moves=0,this.start=performance.now()}add(e,t=0,s=0){let r=Math.min(Math.round(performance.now()-this.start),2147483648),i=n=>n<<16>>16;this.steps.length<500&&this.steps.push([e,r,i(t),i(s)])}};function d(o,e,...t){let s=document.createElement(o);for(let[r,i]of Object.entries(e))s.setAttribute(r,i);return s.append(...t),s}var f=3,H={ArrowLeft:-1,ArrowRight:1,ArrowUp:-f,ArrowDown:f},S=class{constructor(e){this.buttons=Array.from({length:f*f},(t,s)=>{let r=`${s+1}`,i={type:"button","aria-label":e.replace("{number}",r)},n=d("button",i,d("canvas",{}),d("span",{},r));return n.onclick=()=>n.setAttribute("aria-pressed",`${!z(n)}`),n}),this.group=d("div",{id:"tiles",dir:"ltr"},...this.buttons)}get chosen(){return this.buttons.flatMap((e,t)=>z(e)?[t+1]:[]).join(" ")}draw(e){let t=e.width/f;this.buttons.forEach((s,r)=>{let i=s.firstChild;i.width=i.height=t,i.getContext("2d")?.drawImage(e,-t*(r%f),-t*Math.floor(r/f)),s.setAttribute("aria-pressed","false")})}focus(){this.buttons[0].focus()}onKey({key:e,target:t,altKey:s,ctrlKey:r,metaKey:i}){if(this.group.hidden||s||r||i)return!1;if(/^[1-9]$/.test(e)){let a=this.buttons[+e-1];return a.focus(),a.click(),!0}let n=this.buttons.indexOf(t);return n<0||!(e in H)?!1:(this.buttons[n+H[e]]?.focus(),!0)}};function z(o){return o.getAttribute("aria-pressed")==="true"}var G=`* {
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
#challenge [hidden],
#ways[hidden],
[data-stage="passed"] > #ways,
:not([data-stage="start"]) > #start,
:not([data-stage="challenge"]) > #challenge {
  display: none;
}
#listen {
  display: grid;
  grid-template: ". label" "play field" / auto minmax(0, 1fr);
  gap: 0.2em 0.5em;
}
#listen:has(#record:not([hidden])),
#listen:has(input[hidden]) {
  display: flex;
  flex-wrap: wrap;
}
#play {
  grid-area: play;
}
label {
  grid-area: label;
  width: 100%;
}
#ways {
  margin-top: 0.75em;
  padding-top: 0.5em;
  border-top: 1px solid var(--line);
}
#other {
  width: 100%;
}
#actions,
#ways {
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
#record,
#check {
  border-color: var(--accent);
  background: var(--accent);
  color: var(--field);
  font-weight: 600;
}
#tiles {
  display: grid;
  grid-template-columns: repeat(3, 1fr);
  gap: 0.4em;
}
#tiles button {
  position: relative;
  padding: 0;
  border: 0.3em solid var(--paper);
  background: none;
  touch-action: manipulation;
}
canvas {
  display: block;
  width: 100%;
}
#tiles span {
  position: absolute;
  inset: 0 auto auto 0;
  padding: 0 0.3em;
  background: var(--paper);
  line-height: 1.2;
}
#tiles [aria-pressed="true"] {
  border-color: var(--accent);
}
#tiles [aria-pressed="true"] span::after {
  content: " \u2713";
  font-weight: 700;
}
@media (forced-colors: active) {
  #tiles [aria-pressed="false"] {
    border-color: Canvas;
  }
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
`;var Z=500,x=class{constructor(e,t,s,r){this.audio=d("audio",{});this.answer=d("input",{id:"answer",autocomplete:"off",autocapitalize:"none",spellcheck:"false",enterkeyhint:"done",maxlength:`${Z}`,"aria-keyshortcuts":"Alt+R"});this.host=d("div",{});this.instructions=d("span",{});this.keys=d("span",{id:"keys"});this.label=d("label",{for:"answer"});this.status=d("p",{role:"status",tabindex:"-1"});this.tiles=new S(s.picture);let i=(p,h={})=>d("button",{id:p,type:"button",...h},s[p]),n=this.buttons={start:i("start"),play:i("play",{"aria-describedby":"instructions"}),record:i("record"),check:i("check"),newClip:i("newClip"),moreTime:i("moreTime")};this.group=d("div",{role:"group","aria-labelledby":"title",lang:t.language??"en",dir:"auto"},d("p",{id:"title"},s.title),n.start,d("div",{id:"challenge"},d("p",{id:"instructions"},this.instructions,this.keys),d("div",{id:"listen"},n.play,n.record,this.label,this.answer),this.tiles.group,d("div",{id:"actions"},n.check,n.newClip,n.moreTime)),this.status,r,this.audio),this.group.dataset.theme=t.theme??"auto";let[a,c]=[this.host.attachShadow({mode:"open"}),new CSSStyleSheet];c.replaceSync(G),a.adoptedStyleSheets=[c],a.append(this.group);let l=t["response-field-name"]??"captchapool-response";this.response=d("input",{type:"hidden",name:l,autocomplete:"off"}),e.append(this.host,this.response)}ask(e){this.instructions.textContent=`${e.round}${e.instructions} `,this.keys.textContent=e.keys,this.label.textContent=e.label,this.buttons.newClip.textContent=e.another,this.label.hidden=this.answer.hidden=!e.isTyped,this.buttons.record.hidden=!e.isSpoken,this.tiles.group.hidden=!e.isGrid,this.answer.inputMode=e.isNumeric?"numeric":"text"}show(e){let t=this.host.shadowRoot?.activeElement;this.group.dataset.stage=e,this.answer.value="",t&&{start:this.buttons.start,challenge:this.buttons.play,passed:this.status}[e].focus()}prompt({isGrid:e,isSpoken:t}){(e?this.tiles:t?this.buttons.record:this.answer).focus()}say(e,t=""){this.status.className=t,this.status.replaceChildren(...e?[d("span",{},e)]:[])}setBusy(e){for(let t of Object.values(this.buttons))t.setAttribute("aria-disabled",`${e}`)}remove(){this.host.remove(),this.response.remove()}};var C=class{constructor(e,t){this.text=e;this.onChoice=t;this.group=d("div",{id:"ways",hidden:""});this.offers=[]}get isKnown(){return this.offers.length>0}offer(e){this.offers=e,this.draw()}use(e){e!==this.pool&&(this.pool=e,this.draw())}draw(){let e=this.offers.filter(({pool:s})=>s!==this.pool),t=e.map(s=>{let r=this.offers.filter(({design:c})=>c===s.design),i=this.text[`use${s.design}`]??s.design,n=r.length>1?`${i} (${r.indexOf(s)+1})`:i,a=d("button",{type:"button","aria-describedby":"other"},n);return a.onclick=()=>this.onChoice(s),a});this.group.replaceChildren(d("p",{id:"other"},this.text.otherWays),...t),this.group.hidden=e.length===0}};var ee=60,te=["bad-request","unknown-sitekey","unknown-pool","origin-not-allowed","test-key-fails","not-found"],E=class{constructor(e,t,s){this.container=e;this.options=t;this.gateway=s;this.recorder=new k(()=>this.onRecorded());this.preface="";this.isUnderWay=!1;this.timers=[];this.text={...b,...t.text},this.ways=new C(this.text,({pool:h})=>this.run(P=>this.open(P,h)));let r=this.view=new x(e,t,this.text,this.ways.group);this.trace=new T(r.group),this.player=new v(r.audio,()=>this.fail(new m("audio")));let{start:i,play:n,record:a,check:c,newClip:l,moreTime:p}=r.buttons;i.onclick=l.onclick=()=>this.run(h=>this.open(h,this.ways.pool)),n.onclick=()=>this.play(),a.onclick=()=>this.recorder.isOn?this.recorder.stop():this.run(h=>this.record(h)),c.onclick=()=>this.run(h=>this.check(h)),p.onclick=()=>this.run(h=>this.extend(h)),r.group.onkeydown=h=>this.onKey(h),r.show("start")}get response(){return this.view.response.value}reset(){this.task?.abort(),this.setTask(),this.giveUp(),this.isUnderWay=!1,this.view.response.value="",this.view.show("start"),this.view.say("")}remove(){this.reset(),this.view.remove()}onKey(e){let t=e.key==="Enter"&&e.target===this.view.answer&&!e.isComposing,s=e.altKey&&!e.ctrlKey&&(e.key==="r"||e.code==="KeyR");if(t&&this.view.answer.value.trim())this.view.buttons.check.click();else if(t||s)this.play();else if(!this.challenge||!this.view.tiles.onKey(e))return;e.preventDefault(),e.stopPropagation()}play(){this.recorder.stop(),this.challenge&&this.player.play()}async record(e){if(this.player.stop(),this.view.say(this.text.asking),await this.recorder.start(e).catch(()=>Promise.reject(new m("microphone"))),!this.challenge)return this.expire();this.player.stop(),this.view.answer.value="",this.view.buttons.record.textContent=this.text.stop,this.view.say(this.text.recording)}onRecorded(){this.view.buttons.record.textContent=this.text.record,this.task||this.view.say(this.text.recorded)}run(e){if(this.task)return;let t=new AbortController;this.setTask(t),e(t.signal).catch(s=>t.signal.aborted||this.fail(s)).finally(()=>t.signal.aborted||this.setTask())}setTask(e){this.task=e,this.preface="",this.view.setBusy(e!==void 0)}async open(e,t,s){let{options:r,gateway:i}=this;this.player.stop(),this.recorder.stop(),this.ways.isKnown||i.offers(r.sitekey).then(h=>this.ways.offer(h)),this.view.say(this.text.preparing);let n=await i.open({options:r,pool:t,trace:this.trace.steps},e,s),a="id"in n&&n.design==="Grid"&&await i.picture(n);if(e.throwIfAborted(),this.giveUp(),"passed"in n)return this.accept(n);this.startClock(n);let c=O(n,this.text);this.player.load(i.audioUrl(n),c.hasOwnSilence),a&&this.view.tiles.draw(a),this.view.show("challenge"),this.view.ask(c),this.ways.use(t),this.trace.restart();let l=this.isUnderWay&&n.round===1;this.isUnderWay=n.round>1;let p=this.preface+(l?`${this.text.roundsLost} `:"");this.view.say(p+c.round+c.ready,l||p&&!s?"bad":"")}async check(e){let{challenge:t}=this;if(!t)return;let s=O(t,this.text),r=s.isGrid?this.view.tiles.chosen:this.view.answer.value.trim()||this.recorder.recording;if(!r)return this.view.prompt(s),this.view.say(s.empty,"bad");this.player.stop(),this.recorder.stop(),this.view.say(this.text.checking);let i=await this.gateway.answer(t,await r,this.trace.steps);return e.throwIfAborted(),this.close(),this.isUnderWay=!i.passed&&!!i.next&&t.round<t.rounds,i.passed?this.accept(i):(this.preface=`${i.next?this.text.right:this.text.wrong} `,this.open(e,this.ways.pool,i.next))}async extend(e){if(!this.challenge)return;let t=await this.gateway.extend(this.challenge);e.throwIfAborted(),this.startClock(t),this.view.say(this.text.timeAdded)}accept(e){e.passed&&(this.view.response.value=e.token,this.view.say(this.text.passed,"good"),this.view.show("passed"),this.after(e.expiresIn,()=>{this.expire(),this.options["expired-callback"]?.()}),queueMicrotask(()=>this.options.callback?.(e.token)))}startClock(e){this.timers.splice(0).forEach(clearTimeout),this.challenge=e;let{expiresIn:t}=e;this.after(Math.max(t-ee,t/2),()=>this.view.say(this.text.timeLow,"bad")),this.after(t,()=>this.task?this.close():this.expire())}after(e,t){this.timers.push(setTimeout(t,1e3*e))}expire(){this.close(),this.reset(),this.view.say(this.text.expired,"bad")}giveUp(){this.challenge&&this.gateway.skip(this.challenge),this.close()}close(){this.timers.splice(0).forEach(clearTimeout),this.player.stop(),this.recorder.discard(),this.view.buttons.record.textContent=this.text.record,this.challenge=void 0}fail(e){let t=e instanceof m?e:new m("network");if(t.code==="challenge-gone")return this.expire();this.challenge||this.view.show("start"),this.view.say(this.preface+this.explain(t),"bad"),queueMicrotask(()=>this.options["error-callback"]?.(t.code))}explain({code:e,message:t,retryAfter:s}){let r=this.ways.group.hidden?"":` ${this.text.orSwitch}`,i=(this.challenge?.allowTyping?` ${this.text.orType}`:"")+r;return s?this.text.busy.replace("{seconds}",`${s}`)+i:e==="microphone"?this.text.noMicrophone+i:e==="bad-recording"?this.text.badRecording+i:e==="audio"?this.text.noAudio:e==="no-more-time"?this.text.noMoreTime:te.includes(e)?(console.error(`CaptchaPool: ${t}`),this.text.broken):this.text.offline}};var L=["captchapool","cf-turnstile","g-recaptcha","h-captcha"],I=new URL(document.currentScript.src),se=new w(I.href),R=new Map,re=0;function M(o){return e=>{let t=o&&Reflect.get(window,o);typeof t=="function"&&t(e)}}function ie({dataset:o,classList:e}){let t=L.find(r=>e.contains(r))??L[0],s=Object.keys(b).map(r=>[r,o[`text${r[0].toUpperCase()}${r.slice(1)}`]]);return{sitekey:o.sitekey,action:o.action,cData:o.cdata,theme:o.theme,"response-field-name":o.responseFieldName??`${t}-response`,language:o.language,text:Object.fromEntries(s.filter(([,r])=>r)),callback:M(o.callback),"expired-callback":M(o.expiredCallback),"error-callback":M(o.errorCallback)}}function K(o){return typeof o=="string"?document.getElementById(o)??document.querySelector(o):o}function A(o){let e=([t,{container:s}])=>o===void 0?s.isConnected:t===o||s===K(o);return[...R].find(e)}var _={render(o,e){let t=K(o);if(!t)throw new Error("CaptchaPool: there is no such container");let s={...ie(t),...e};if(!s.sitekey)throw new Error("CaptchaPool: a widget needs a sitekey");_.remove(t);let r=`captchapool-widget-${++re}`;return R.set(r,new E(t,s,se)),r},reset:o=>A(o)?.[1].reset(),getResponse:o=>A(o)?.[1].response??"",remove(o){let[e,t]=A(o)??[""];t?.remove(),R.delete(e)}};function U(){if(I.searchParams.get("render")!=="explicit")for(let o of document.querySelectorAll(`:is(.${L.join(",.")})[data-sitekey]`))A(o)||_.render(o);M(I.searchParams.get("onload"))()}window.captchapool?.render||(window.captchapool=_,document.readyState==="loading"?document.addEventListener("DOMContentLoaded",U):U());})();
