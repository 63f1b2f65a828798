// Opens the reports in headless Chromium. Start it through scripts/check-report.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const work = fs.mkdtempSync(path.join(os.tmpdir(), "chargesite-browser-"));
const WIDTHS = [1280, 375];
let browser;

function chargesite(line) {
  return JSON.parse(execFileSync(process.env.CHARGESITE, [...line.split(" "), "--json", "--quiet"], { cwd: work }));
}

// Runs `check` on a report, then requires that it logged nothing, fetched nothing and fits the screen.
async function inspect(folder, width, check) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  const address = pathToFileURL(path.join(work, folder, "report.html")).href;
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === address || trouble.push(request.url()));
  await page.goto(address);
  await check(page);
  assert.deepEqual(trouble, []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
  await page.close();
}

// A cell such as "1,204.5 ± 3.1" or "61.2% ± 0.4" must be the estimate, rounded.
function assertShows(cell, { mean, ci95 }, what) {
  const scale = cell.includes("%") ? 100 : 1;
  const [shownMean, shownHalf = "0"] = cell.replace(/[,%]/g, "").split(" ± ");
  const rounding = 0.5001 * 10 ** -(shownMean.split(".")[1] ?? "").length;
  assert.ok(Math.abs(shownMean - mean * scale) <= rounding && Math.abs(shownHalf - ci95 * scale) <= rounding, `${what}: ${cell}`);
}

before(async () => {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-component-update"] });
});

after(async () => {
  await browser?.close();
  fs.rmSync(work, { recursive: true });
});

test("the demo's report shows the JSON's figures", async () => {
  const json = chargesite("compare --demo --replications 4 --gap 0.05 --out demo");
  const layouts = [...json.layouts, ...json.challengers];
  const advice = json.recommendation;
  for (const width of WIDTHS) {
    await inspect("demo", width, async (page) => {
      assert.equal((await page.locator("#recommendation, #standing, #dependence").allTextContents()).join(" "), advice.sentence);
      assert.equal(await page.textContent("#verdict"), json.verdict.sentence);
      for (const metric of Object.keys(advice.metrics)) {
        const cells = await page.locator(`tr[data-metric=${metric}] td:not(.text)`).allTextContents();
        assert.equal(cells.length, layouts.length);
        cells.forEach((cell, index) => assertShows(cell, layouts[index].metrics[metric], metric));
      }
      for (const [index, stress] of advice.stress.entries()) {
        const cells = await page.locator("#stress tbody tr").nth(index + 1).locator("td").allTextContents();
        assert.equal(cells[1] !== "no", stress.holds);
        assertShows(cells[5], stress.metrics.lost_hours, stress.name);
      }
      const built = await page.locator("#build tbody td:first-child").allTextContents();
      assert.deepEqual(built.sort(), advice.layout.map((entry) => entry.name).sort());
      for (const [index, entry] of layouts.entries()) {
        const markers = await page.locator(".map").nth(index).locator(".station").allTextContents();
        assert.deepEqual(markers.map(Number).sort(), entry.layout.map((station) => station.terminals).sort());
      }
      const defaults = Object.values(json.assumptions).filter((assumption) => assumption.default);
      assert.equal(await page.locator("#assumptions tbody .default").count(), defaults.length);
    });
  }
});

test("the maps zoom together, and a station shows its figures on hover and on focus", async () => {
  await inspect("demo", WIDTHS[0], async (page) => {
    const views = () => page.locator(".map svg").evaluateAll((maps) => maps.map((map) => map.viewBox.baseVal.width));
    const stations = page.locator(".station");
    await stations.last().hover();
    assert.equal(await page.innerText("#tip"), await stations.last().getAttribute("aria-label"));
    await stations.first().focus();
    assert.equal(await page.innerText("#tip"), await stations.first().getAttribute("aria-label"));
    const bar = await page.locator(".scale").first().textContent();
    await page.getByLabel("Zoom in").click({ clickCount: 2 });
    assert.deepEqual(await views(), [360, 360, 360]);
    assert.notEqual(await page.locator(".scale").first().textContent(), bar);
    await page.getByText("Reset").click();
    assert.deepEqual(await views(), [1000, 1000, 1000]);
  });
});

test("awkward site names stay plain text", async () => {
  const names = ["<script>alert(1)</script>", 'a&b"', "=1+1", "Gare de l’Est"];
  const rows = names.map((name, index) => `"${name.replaceAll('"', '""')}",${48.85 + index / 100},2.35\n`);
  fs.writeFileSync(path.join(work, "places.csv"), `id,lat,lon\n${rows.join("")}`);
  chargesite("compare --sites places.csv --zones places.csv --terminals 4 --taxis 10 --replications 2 --out names");
  await inspect("names", WIDTHS[1], async (page) => {
    assert.deepEqual((await page.locator("#build tbody td:first-child").allTextContents()).sort(), [...names].sort());
    assert.equal(await page.locator("script").count(), 1);
    const station = page.locator('.station[aria-label^="<script>"]').first();
    await station.focus();
    assert.ok((await page.innerText("#tip")).startsWith(names[0]));
  });
});

test("a plan's report shows its sites, its baselines and its frontier", async () => {
  fs.writeFileSync(path.join(work, "town.csv"), "id,lat,lon\n<script>alert(1)</script>,48.85,2.35\n=1+1,48.89,2.35\nc,48.85,2.42\n");
  const json = chargesite("plan --sites town.csv --zones town.csv --taxis 30 --replications 4 --out plan");
  for (const width of WIDTHS) {
    await inspect("plan", width, async (page) => {
      const column = (table, number) => page.locator(`#${table} tbody td:nth-child(${number})`).allTextContents();
      const amounts = (entries) => entries.map((entry) => entry.cost.toLocaleString("en-US"));
      assert.ok(json.recommendation.sentence.startsWith(await page.textContent("h1")));
      assert.deepEqual((await column("sites", 1)).sort(), json.layout.map((entry) => entry.site).sort());
      assert.deepEqual(await column("baselines", 4), amounts(json.baselines));
      assert.deepEqual(await column("frontier", 4), amounts(json.frontier));
      assert.ok((await page.textContent("#model")).includes("the model's, not the simulator's"));
      assert.equal(await page.locator("script").count(), 1);
    });
  }
});

test("a sweep's report shows its points", async () => {
  const json = chargesite("sweep --demo --terminals 10,20,30 --replications 3 --gap 0.1 --target-served 0.5 --out sweep");
  for (const width of WIDTHS) {
    await inspect("sweep", width, async (page) => {
      assert.equal(await page.textContent("h1"), json.targets[0].sentence);
      assert.equal(await page.locator(".chart").first().locator("circle").count(), json.points.length + 2);
      const shares = await page.locator("table").first().locator("tbody td:nth-child(5)").allTextContents();
      json.points.forEach((point, index) => {
        const recommended = [...point.layouts, ...point.challengers].find((entry) => entry.name === point.recommendation.name);
        assertShows(shares[index], recommended.metrics.served_share, "share");
      });
    });
  }
});
