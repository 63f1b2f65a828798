// Opens the reports in headless Chromium. Start it through scripts/check-report.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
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
async function inspect(folder, width, check, mayFetch = () => false) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  const address = pathToFileURL(path.join(work, folder, "report.html")).href;
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === address || mayFetch(request.url()) || trouble.push(request.url()));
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
        assert.equal(cells[1].startsWith("none"), stress.holds);
        assertShows(cells[2].split(" (")[0], stress.against_a_normal_day.extra_cost, stress.name);
        assertShows(cells[3], stress.against_a_normal_day.extra_trips_lost, stress.name);
      }
      const built = await page.locator("#build tbody td:first-child").allTextContents();
      assert.deepEqual(built.sort(), advice.layout.map((entry) => entry.name).sort());
      for (const [index, entry] of layouts.entries()) {
        const markers = await page.locator("#maps .map").nth(index).locator(".station").allTextContents();
        assert.deepEqual(markers.map(Number).sort(), entry.layout.map((station) => station.terminals).sort());
      }
      const defaults = Object.values(json.assumptions).filter((assumption) => assumption.default);
      assert.equal(await page.locator("#assumptions tbody .default").count(), defaults.length);
    });
  }
});

test("the maps zoom together, and a station shows its figures on hover and on focus", async () => {
  await inspect("demo", WIDTHS[0], async (page) => {
    const views = () => page.locator("#maps .map svg").evaluateAll((maps) => maps.map((map) => map.viewBox.baseVal.width));
    const stations = page.locator("#maps .station");
    await stations.last().hover();
    assert.equal(await page.innerText("#tip"), await stations.last().getAttribute("aria-label"));
    await stations.first().focus();
    assert.equal(await page.innerText("#tip"), await stations.first().getAttribute("aria-label"));
    const bar = await page.locator("#maps .scale").first().textContent();
    await page.locator("#maps").getByLabel("Zoom in").click({ clickCount: 2 });
    assert.deepEqual(await views(), [360, 360, 360]);
    assert.notEqual(await page.locator("#maps .scale").first().textContent(), bar);
    await page.locator("#maps").getByText("Reset").click();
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

test("markers stay apart, show what exists, and are found from their rows", async () => {
  const rows = Array.from({ length: 14 }, (_, index) => `s${index},${48.85 + index / 20000},2.35,1,${Number(index === 0)}\n`);
  fs.writeFileSync(path.join(work, "crowd.csv"), `id,lat,lon,max_terminals,existing\n${rows.join("")}far,48.9,2.45,1,0\n`);
  chargesite("compare --sites crowd.csv --zones crowd.csv --terminals 14 --taxis 20 --replications 2 --no-stress --out crowd");
  await inspect("crowd", WIDTHS[0], async (page) => {
    const boxes = await page.locator("#place .station rect").evaluateAll((all) => all.map((own) => own.getBoundingClientRect().toJSON()));
    assert.equal(boxes.length, 15);
    const middle = (box) => [box.x + box.width / 2, box.y + box.height / 2];
    for (const [index, a] of boxes.entries()) {
      for (const b of boxes.slice(0, index)) {
        assert.ok(Math.hypot(middle(a)[0] - middle(b)[0], middle(a)[1] - middle(b)[1]) >= 0.95 * (a.width + b.width) / 2);
      }
    }
    assert.match(await page.locator('#place .station:has(rect[rx="0"])').getAttribute("aria-label"), /^s0\n0 new, 1 existing/);
    const row = page.locator("#build tr", { hasText: "far" });
    assert.match(await row.locator("a").getAttribute("href"), /mlat=48\.90*&mlon=2\.450*#/);
    await row.locator("td").first().click();
    assert.match(await page.innerText("#tip"), /^far\n/);
    const [map, found] = [await page.locator("#place svg").boundingBox(), await page.locator("#place .station:focus").boundingBox()];
    middle(map).forEach((value, axis) => assert.ok(Math.abs(value - middle(found)[axis]) < 2));
  });
});

test("street tiles are fetched only when asked for, and lie under their sites", async () => {
  const asked = [];
  const server = http.createServer((request, response) => {
    asked.push(request.url);
    response.writeHead(200, { "content-type": "image/svg+xml" }).end('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>');
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  const origin = `http://127.0.0.1:${server.address().port}`;
  const sites = { north: [60.4, -3.2], south: [60.1, -2.9] };
  fs.writeFileSync(path.join(work, "isles.csv"), `id,lat,lon\n${Object.entries(sites).map((site) => site.flat()).join("\n")}\n`);
  chargesite(`compare --sites isles.csv --zones isles.csv --terminals 2 --stations 2 --range-km 400 --taxis 5 --replications 2 --no-stress --tiles ${origin}/{z}/{x}/{y}.png --tiles-credit <b>ours</b> --out isles`);
  await inspect("isles", WIDTHS[0], async (page) => {
    await page.locator("#place").getByLabel("Zoom out").click();
    await page.waitForTimeout(400);
    assert.deepEqual(asked, []);
    await page.locator("#place").getByText("Load street map").click();
    await page.waitForSelector("#place.has-streets");
    assert.equal(await page.innerText("#place .credit"), "<b>ours</b>");
    const level = asked[0].split("/")[1];
    for (const [name, [lat, lon]] of Object.entries(sites)) {
      const radians = (lat * Math.PI) / 180;
      const x = ((lon + 180) / 360) * 2 ** level;
      const y = ((1 - Math.log(Math.tan(radians) + 1 / Math.cos(radians)) / Math.PI) / 2) * 2 ** level;
      const tile = await page.locator(`#place image[href$="/${level}/${Math.floor(x)}/${Math.floor(y)}.png"]`).boundingBox();
      const marker = await page.locator(`#place .station[aria-label^=${name}] rect`).boundingBox();
      assert.ok(Math.hypot(tile.x + (x % 1) * tile.width - marker.x - marker.width / 2, tile.y + (y % 1) * tile.height - marker.y - marker.height / 2) < 2, name);
    }
    server.closeAllConnections();
    server.close();
    page.removeAllListeners("console");
    await page.locator("#place").getByLabel("Zoom in").click({ clickCount: 2 });
    await page.getByText("did not come from").waitFor();
  }, (address) => address.startsWith(origin));
});

test("a report that is opened from a disk says that it has no street map, and fetches nothing", async () => {
  chargesite("compare --sites isles.csv --zones isles.csv --terminals 2 --stations 2 --range-km 400 --taxis 5 --replications 2 --no-stress --out plain-isles");
  await inspect("plain-isles", WIDTHS[0], async (page) => {
    assert.match(await page.innerText("#place"), /There is no street map/);
    assert.equal(await page.locator("#place").getByText("Load street map").isVisible(), false);
  });
});

test("the first printed page has all of the summary", async () => {
  for (const folder of ["demo", "crowd"]) {
    await inspect(folder, WIDTHS[0], async (page) => {
      await page.addStyleTag({ content: "main > :not(#summary), footer { display: none }" });
      for (const format of ["A4", "Letter"]) {
        assert.equal((await page.pdf({ format })).toString("latin1").match(/\/Type \/Page\b/g).length, 1);
      }
    });
  }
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
      assert.ok((await page.textContent("#model")).includes("That proves nothing about the plan"));
      assert.equal(await page.locator("script").count(), 1);
    });
  }
});

test("a fleet from files fits on a phone", async () => {
  chargesite("compare --demo modern --replications 2 --no-stress --gap 0.05 --out modern");
  await inspect("modern", 375, async (page) => assert.match(await page.textContent("#assumptions"), /from the vehicles file/));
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
