export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --text: #1c2430; --muted: #5f6b7a; --rule: #e4e7ec;
  --actual: #3d4b5e; --forecast: #1668dc; --band: #1668dc2b; --baseline: #c2710c; --anomaly: #d92d2033;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101318; --card: #191e26; --text: #e7ebf0; --muted: #97a3b3; --rule: #2b333f;
    --actual: #b9c4d2; --forecast: #5aa2ff; --band: #5aa2ff38; --baseline: #f0a84a; --anomaly: #ff6b5e40;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; padding: 20px; background: var(--page); color: var(--text); font: 14px/1.4 system-ui, sans-serif; }
main {
  max-width: 1400px; margin: auto; padding: 20px 24px 16px;
  background: var(--card); border: 1px solid var(--rule); border-radius: 10px;
}
header, footer { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 20px; }
header > :first-child { flex: 1 1 260px; min-width: 0; }
h1 { margin: 0; font-size: 20px; font-weight: 600; overflow-wrap: anywhere; }
p { margin: 2px 0 0; color: var(--muted); }
label { color: var(--muted); }
input, select, button {
  height: 32px; padding: 0 12px; font: inherit; color: var(--text);
  background: var(--card); border: 1px solid var(--rule); border-radius: 6px; cursor: pointer;
}
select { min-width: 140px; max-width: min(320px, 55vw); margin-left: 6px; }
input { width: 170px; margin-right: 10px; cursor: text; }
input[aria-invalid="true"] { background: var(--anomaly); }
button[aria-pressed="true"] { color: var(--forecast); border-color: var(--forecast); }
.plot { height: 280px; margin: 16px 0 8px; overflow: hidden; }
#plot { height: clamp(260px, 100vh - 200px, 620px); }
main:has(section:not([hidden])) #plot { height: clamp(260px, 50vh, 420px); }
#notes { white-space: pre-line; }
section { margin-top: 20px; padding-top: 16px; border-top: 1px solid var(--rule); }
h2 { margin: 0; font-size: 16px; font-weight: 600; }
#part-plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: 0 24px; }
figure { min-width: 0; margin: 14px 0 0; }
figure .plot { height: 170px; margin: 4px 0 0; }
figcaption { font-weight: 600; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
figcaption output { margin-left: 8px; color: var(--muted); font-weight: 400; }
table { margin-top: 8px; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 32px 4px 0; text-align: left; border-bottom: 1px solid var(--rule); }
th { color: var(--muted); font-weight: 400; }
th:last-child, td:last-child { padding-right: 0; text-align: right; }
.uplot { font-family: inherit; }
.u-select { background: var(--band); }
.u-hz .u-cursor-x { border-right-color: var(--muted); }
footer { color: var(--muted); font-variant-numeric: tabular-nums; }
footer output { margin-left: 4px; color: var(--text); font-weight: 600; }
footer i { display: inline-block; width: 16px; height: 3px; margin-right: 6px; vertical-align: middle; border-radius: 2px; }
i.actual { background: var(--actual); }
i.forecast { background: var(--forecast); }
i.baseline { background: var(--baseline); }
i.band { height: 12px; background: var(--band); }
#time, #backtest-time { margin-left: auto; }
`;
