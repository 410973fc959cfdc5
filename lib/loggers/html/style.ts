const SIXTEEN = [0, 1, 2, 3, 4, 5, 6, 7]
  .map(
    (code) =>
      `.f${code}{color:var(--c${code})}.b${code}{background:color-mix(in srgb,var(--c${code}) 25%,transparent)}`,
  )
  .join('');

export const STYLE = `
:root{color-scheme:light dark;--page:#f6f7f9;--card:#fff;--ink:#1c2128;--soft:#59626d;--rule:#d8dde3;--well:#f3f5f7;
--failed:#c21f2f;--passed:#17753a;--aborted:#7d5a00;--bar:#9aa9b8;--chain:#1a5fd0;--mark:#ffe27a;
--c0:#1c2128;--c1:#c21f2f;--c2:#17753a;--c3:#7d5a00;--c4:#1a5fd0;--c5:#8a38bd;--c6:#0b707a;--c7:#59626d}
@media (prefers-color-scheme:dark){:root{--page:#0f1318;--card:#181d24;--ink:#e4e9ef;--soft:#9aa6b3;--rule:#303842;--well:#11151b;
--failed:#ff8088;--passed:#5fd085;--aborted:#e6bb55;--bar:#566575;--chain:#6ea9ff;--mark:#e6bb55;
--c0:#9aa6b3;--c1:#ff8088;--c2:#5fd085;--c3:#e6bb55;--c4:#6ea9ff;--c5:#d49cff;--c6:#58cdd8;--c7:#e4e9ef}}
*{box-sizing:border-box}[hidden]{display:none!important}
body{margin:0 auto;padding:24px 16px 64px;max-width:1100px;background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
h1{margin:0;font-size:26px;line-height:1.2}h2{margin:28px 0 8px;font-size:17px}h3{margin:14px 0 6px;font-size:13px;font-weight:600;color:var(--soft)}
p{margin:4px 0}a{color:var(--chain)}:focus-visible{outline:2px solid var(--chain);outline-offset:-2px}
.soft,.count,.time{color:var(--soft)}.time,.count{font-size:13px;font-variant-numeric:tabular-nums;white-space:nowrap}
.failed,.error{--tone:var(--failed)}.passed{--tone:var(--passed)}.aborted,.forgiven,.warning{--tone:var(--aborted)}
h1,.status{color:var(--tone)}.status{font-size:13px;font-weight:600;white-space:nowrap}
.card,.log{background:var(--card);border:1px solid var(--rule);border-radius:8px}.card{padding:12px 16px}
.failure{margin-top:16px;border-left:4px solid var(--failed)}.failure h2{margin:0 0 6px}
.card.warning{margin-top:16px;border-left:4px solid var(--tone)}
.problems{list-style:none;margin:0;padding:0;max-height:50vh;overflow:auto}.problems li{padding:3px 0}.problems .status{display:inline-block;width:5.5em}
pre,code,.lines{margin:0;font:13px/1.5 ui-monospace,SFMono-Regular,Menlo,Consolas,monospace;white-space:pre-wrap}
pre{padding:8px 12px;background:var(--well);border-radius:6px;max-height:24em;overflow:auto}
.timeline{list-style:none;margin:0;padding:0;max-height:70vh;overflow:auto}
.timeline a,.axis{display:grid;grid-template-columns:minmax(80px,22%) 1fr 76px;gap:10px;align-items:center;padding:3px 4px;color:inherit;text-decoration:none;border-radius:4px}
.timeline a:hover,summary:hover{background:var(--well)}.timeline .time{text-align:right}
.timeline .name{overflow:hidden;text-overflow:ellipsis;white-space:nowrap}.chain .name{font-weight:600}
.track{position:relative;height:14px;background:linear-gradient(var(--rule),var(--rule)) center/100% 1px no-repeat}
.bar{position:absolute;top:0;height:100%;min-width:3px;border-radius:3px;background:var(--bar)}
.chain .bar{background:var(--chain)}.failed .bar{background:var(--failed)}
.aborted .bar{background:repeating-linear-gradient(135deg,var(--aborted) 0 3px,transparent 3px 6px)}
.axis{font-size:12px;color:var(--soft)}.axis div{grid-column:2;display:flex;justify-content:space-between}
.legend{display:flex;flex-wrap:wrap;gap:2px 18px;margin-top:6px;font-size:13px;color:var(--soft)}
.legend .bar{position:static;display:inline-block;width:18px;height:10px;margin-right:6px}
#tools{position:sticky;top:0;z-index:1;display:flex;flex-wrap:wrap;gap:8px;align-items:center;padding:8px 0;background:var(--page)}
input,select,button{font:inherit;color:inherit;background:var(--card);border:1px solid var(--rule);border-radius:6px;padding:6px 10px}
input{flex:1 1 160px;min-width:0}button{padding:2px 10px;cursor:pointer}
.log{margin-bottom:6px;scroll-margin-top:96px}summary{display:flex;gap:10px;align-items:baseline;padding:8px 12px;cursor:pointer;border-radius:8px}
summary::before{content:"";flex:none;border:5px solid transparent;border-left:7px solid var(--soft);border-right:0}
[open]>summary::before{rotate:90deg}summary .name{flex:1;font-weight:600}summary .soft{font-weight:400}
.lines{border-top:1px solid var(--rule);padding:6px 0;max-height:70vh;overflow:auto}
.line{display:flex;gap:12px;padding:0 12px 0 6px;border-left:3px solid transparent}.text{min-width:0}
.at{flex:none;min-width:7ch;text-align:right;color:var(--soft);user-select:none}
.p0{color:var(--failed);border-color:var(--failed)}.p1{color:var(--aborted);border-color:var(--aborted)}.p3,.p4{color:var(--soft)}
.gap,.cut{padding:6px 12px;background:var(--well);color:var(--soft);text-align:center}
mark{background:var(--mark);color:#000}.bold{font-weight:700}.dim{opacity:.8}.italic{font-style:italic}.underline{text-decoration:underline}
.f8{color:var(--soft)}${SIXTEEN}
@media (max-width:560px){body{padding:16px 10px 48px}.card{padding:10px}.at,summary .soft{display:none}.timeline a,.axis{grid-template-columns:30% 1fr 56px;gap:6px}}
`;
