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
.changes table{border-collapse:collapse;margin-bottom:6px}.changes td{padding:2px 14px 2px 0;vertical-align:baseline}
.changes p{font-size:13px}
.chart{display:grid;grid-template-columns:fit-content(42%) minmax(0,1fr) max-content;column-gap:16px;max-height:85vh;overflow:auto;font-size:14px;line-height:20px}
.timeline,.timeline li,.row,.axis{display:grid;grid-template-columns:subgrid;grid-column:1/-1}.timeline{list-style:none;margin:0;padding:0}
.row{color:inherit;text-decoration:none;border-radius:4px;scroll-margin-top:24px}.row:hover,summary:hover{background:var(--well)}
.row .time{padding:2px 4px;text-align:right}.group .name,.loading .name{color:var(--soft)}.chain .name{color:var(--ink);font-weight:600}
.row .name{--indent:min(var(--depth)*14px,168px);padding:2px 0 2px calc(var(--indent) + 2px);background:repeating-linear-gradient(90deg,transparent 0 5px,var(--rule) 5px 6px,transparent 6px 14px) 0/var(--indent) no-repeat}
.row .soft{font-size:12px;font-weight:400}
.track{position:relative;min-height:24px;background:linear-gradient(90deg,var(--rule) 1px,transparent 0) 0/var(--step)}
.bar,.span{position:absolute;top:5px;height:14px;min-width:3px;--fill:var(--bar)}.bar{border-radius:3px;background:var(--fill)}
.span{top:9px;height:8px;border:2px solid var(--fill);border-bottom:0}
.chain :is(.bar,.span){--fill:var(--chain)}:is(.failed,.forgiven,.aborted) :is(.bar,.span){--fill:var(--tone)}
.aborted .bar{background:repeating-linear-gradient(135deg,var(--fill) 0 3px,var(--card) 3px 6px)}
.loading .bar{border:1px solid var(--bar);background:color-mix(in srgb,var(--bar) 25%,var(--card))}
.axis{position:sticky;top:0;z-index:1;background:var(--card);font-size:12px;color:var(--soft)}
.axis div{grid-column:2;position:relative;height:22px;border-bottom:1px solid var(--rule)}.axis span{position:absolute;translate:-50%;white-space:nowrap}
.legend{display:flex;flex-wrap:wrap;gap:2px 18px;margin-top:10px;font-size:13px;color:var(--soft)}
.legend :is(.bar,.span){position:static;display:inline-block;width:18px;height:10px;margin-right:6px}
.pipes{margin-bottom:6px}.pipes h3{margin:0;font-size:15px}.pipe{list-style:none;margin:8px 0 0;padding:0;font-size:14px}.pipe+.pipe{margin-top:12px;padding-top:12px;border-top:1px dashed var(--rule)}
.stage{display:grid;grid-template-columns:minmax(0,1fr) 30% 4.5em;gap:0 12px;align-items:center;padding:3px 10px;background:var(--well);border:1px solid var(--bar);border-radius:6px}
.stage .soft,.flow,.unknown{font-size:12px;color:var(--soft)}.stage .time{color:var(--ink);text-align:right}.unknown{grid-column:span 2;text-align:right;font-style:italic}
.share span{display:block;height:12px;min-width:2px;border-radius:3px;background:var(--chain)}
.flow{position:relative;padding:3px 0 3px 42px;background:linear-gradient(var(--bar) 0 0) calc(22px - var(--width)/2) 0/var(--width) calc(100% - 7px) no-repeat}
.flow::after{content:"";position:absolute;left:22px;bottom:0;translate:-50%;border:calc(var(--width)/2 + 4px) solid transparent;border-top:8px solid var(--bar);border-bottom:0}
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
@media (max-width:560px){body{padding:16px 10px 48px}.card{padding:10px}.at,summary .soft{display:none}
.chart{grid-template-columns:0 minmax(0,1fr) max-content;column-gap:6px}.row .name{grid-column:1/-1;padding-bottom:0}.track{grid-column:2}.axis span:nth-child(even){display:none}
.stage{grid-template-columns:minmax(0,1fr) 4.5em}.stage>:first-child{grid-column:1/-1}}
`;
