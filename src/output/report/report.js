// Zooms and pans the maps, loads street tiles when asked, and shows a station's figures.
"use strict";
(() => {
  const WIDTH = 1000;
  const TILE_PIXELS = 256;
  const tip = document.getElementById("tip");

  // Returns the function that covers a view with tiles, if the reader has asked for them.
  function streets(atlas, maps, redraw) {
    const button = atlas.querySelector(".load-streets");
    if (!button) return () => {};
    const [left, top, side] = atlas.dataset.world.split(" ").map(Number);
    const credit = atlas.querySelector(".credit");
    const { address, host, deepest } = credit.dataset;
    const state = atlas.querySelector(".tile-state");
    if ("needsReferrer" in credit.dataset && !location.protocol.startsWith("http")) {
      button.hidden = true;
      state.textContent = "There is no street map, because OpenStreetMap does not serve pages that are opened from a disk. Open this page from a web address, or make it again with --tiles.";
      return () => {};
    }
    let isOn = false;
    let timer;
    button.title = `Asks ${host} for pictures of this area`;
    button.addEventListener("click", () => {
      isOn = !isOn;
      button.setAttribute("aria-pressed", isOn);
      button.textContent = isOn ? "Hide street map" : "Load street map";
      state.textContent = "";
      atlas.classList.remove("has-streets");
      credit.hidden = !isOn;
      for (const layer of atlas.querySelectorAll(".street-tiles")) layer.replaceChildren();
      redraw();
    });

    function tile(level, column, row) {
      const [image, size] = [document.createElementNS(maps[0].namespaceURI, "image"), side / 2 ** level];
      // The slight overlap hides the seams.
      const place = { x: left + column * size, y: top + row * size, width: size * 1.002, height: size * 1.002 };
      Object.entries(place).forEach(([name, value]) => image.setAttribute(name, value));
      image.addEventListener("load", () => atlas.classList.toggle("has-streets", isOn));
      image.addEventListener("error", () => {
        image.style.display = "none";
        if (isOn) state.textContent = `Some of the street map did not come from ${host}. Check the connection, or run again with --tiles.`;
      });
      image.setAttribute("href", address.replaceAll("{z}", level).replaceAll("{x}", column).replaceAll("{y}", row));
      return image;
    }

    function cover({ x, y, across, up }) {
      const wanted = Math.log2((side / across) * (maps[0].getBoundingClientRect().width / TILE_PIXELS));
      const level = Math.max(0, Math.min(Number(deepest), Math.round(wanted + 0.3)));
      const index = (offset) => Math.max(0, Math.min(2 ** level - 1, Math.floor((offset / side) * 2 ** level)));
      for (const layer of atlas.querySelectorAll(".street-tiles")) {
        const known = new Map([...layer.children].map((image) => [image.dataset.tile, image]));
        const images = [];
        for (let column = index(x - left); column <= index(x + across - left); column++) {
          for (let row = index(y - top); row <= index(y + up - top); row++) {
            const key = `${level}/${column}/${row}`;
            images.push(known.get(key) ?? tile(level, column, row));
            images.at(-1).dataset.tile = key;
          }
        }
        layer.replaceChildren(...images);
      }
    }

    // Only a view that has come to rest is fetched.
    return (box) => {
      clearTimeout(timer);
      if (isOn) timer = setTimeout(() => cover(box), 150);
    };
  }

  // Makes the maps of one atlas move together. Returns the function that centres them on a place.
  function animate(atlas) {
    const height = Number(atlas.dataset.height);
    const unitsPerKm = Number(atlas.dataset.unitsPerKm);
    const maps = [...atlas.querySelectorAll(".map svg")];
    const home = { x: WIDTH / 2, y: height / 2, zoom: 1 };
    const cover = streets(atlas, maps, draw);
    let view = { ...home };

    function draw() {
      const [across, up] = [WIDTH * view.zoom, height * view.zoom];
      const [x, y] = [view.x - across / 2, view.y - up / 2];
      maps.forEach((map) => map.setAttribute("viewBox", `${x} ${y} ${across} ${up}`));
      atlas.style.setProperty("--zoom", Math.min(1, view.zoom));
      atlas.classList.toggle("zoomed", view.zoom < 1);
      const least = across / 8 / unitsPerKm;
      const power = 10 ** Math.floor(Math.log10(least));
      const km = [1, 2, 5, 10].map((step) => step * power).find((round) => round >= least);
      for (const bar of atlas.querySelectorAll(".scale")) {
        bar.style.width = `${((km * unitsPerKm) / across) * 100}%`;
        bar.textContent = km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`;
      }
      tip.hidden = true;
      cover({ x, y, across, up });
    }

    // Keeps the point under `anchor`, given as shares of the map from its middle, where it is.
    function zoomBy(factor, anchor = { x: 0, y: 0 }) {
      const zoom = Math.min(4, Math.max(1 / 40, view.zoom * factor));
      const change = view.zoom - zoom;
      view = { x: view.x + anchor.x * WIDTH * change, y: view.y + anchor.y * height * change, zoom };
      draw();
    }

    function anchorOf(event, map) {
      const box = map.getBoundingClientRect();
      return { x: (event.clientX - box.left) / box.width - 0.5, y: (event.clientY - box.top) / box.height - 0.5 };
    }

    atlas.querySelector(".tools").hidden = false;
    for (const button of atlas.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => {
        const factor = Number(button.dataset.zoom);
        if (factor === 0) view = { ...home };
        zoomBy(factor || 1);
      });
    }
    for (const box of atlas.querySelectorAll("[data-layer]")) {
      box.addEventListener("change", () => atlas.classList.toggle(`show-${box.dataset.layer}`, box.checked));
    }
    for (const map of maps) {
      let last = null;
      map.addEventListener("pointerdown", (event) => (last = event));
      map.addEventListener("pointermove", (event) => {
        if (!last || event.buttons !== 1) return void (last = null);
        const unitsPerPixel = (WIDTH * view.zoom) / map.getBoundingClientRect().width;
        view.x -= (event.clientX - last.clientX) * unitsPerPixel;
        view.y -= (event.clientY - last.clientY) * unitsPerPixel;
        last = event;
        draw();
      });
      map.addEventListener("dblclick", (event) => zoomBy(0.5, anchorOf(event, map)));
      // A plain wheel scrolls the page. With Ctrl, which is also how a pinch arrives, it zooms.
      map.addEventListener("wheel", (event) => {
        if (!event.ctrlKey) return;
        event.preventDefault();
        zoomBy(event.deltaY > 0 ? 1.2 : 1 / 1.2, anchorOf(event, map));
      }, { passive: false });
    }
    return (x, y) => {
      view = { x, y, zoom: Math.min(view.zoom, 0.4) };
      draw();
    };
  }

  function showTip(station) {
    tip.textContent = station.getAttribute("aria-label");
    tip.hidden = false;
    tip.style.left = "0";
    const box = station.getBoundingClientRect();
    const left = Math.min(box.left + box.width / 2 - tip.offsetWidth / 2, document.documentElement.clientWidth - tip.offsetWidth - 4);
    tip.style.left = `${Math.max(4, left) + scrollX}px`;
    tip.style.top = `${box.bottom + 6 + scrollY}px`;
  }

  const [centreOn] = [...document.querySelectorAll(".atlas")].map(animate);
  for (const station of document.querySelectorAll(".station")) {
    for (const name of ["mouseenter", "focus"]) station.addEventListener(name, () => showTip(station));
    for (const name of ["mouseleave", "blur"]) station.addEventListener(name, () => (tip.hidden = true));
  }
  for (const row of document.querySelectorAll("tr[data-site]")) {
    const station = document.querySelector(`#place .station[data-site="${row.dataset.site}"]`);
    if (!station) continue;
    const find = (event) => {
      if (event.target.closest("a")) return;
      const { e: x, f: y } = station.parentNode.parentNode.transform.baseVal[0].matrix;
      centreOn(x, y);
      station.closest(".map").scrollIntoView({ block: "nearest" });
      station.focus({ preventScroll: true });
      showTip(station);
      for (const other of document.querySelectorAll("tr[data-site]")) other.classList.toggle("found", other.dataset.site === row.dataset.site);
    };
    row.classList.add("finds");
    row.tabIndex = 0;
    row.addEventListener("click", find);
    row.addEventListener("keydown", (event) => event.key === "Enter" && find(event));
  }
})();
