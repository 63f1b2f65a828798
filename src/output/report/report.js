// Zooms and pans all the maps together, and shows a station's figures on hover or focus.
"use strict";
(() => {
  const section = document.getElementById("maps");
  if (!section) return;
  const WIDTH = 1000;
  const height = Number(section.dataset.height);
  const unitsPerKm = Number(section.dataset.unitsPerKm);
  const maps = [...section.querySelectorAll(".map svg")];
  const tip = document.getElementById("tip");
  const home = { x: WIDTH / 2, y: height / 2, zoom: 1 };
  let view = { ...home };

  function draw() {
    const [across, up] = [WIDTH * view.zoom, height * view.zoom];
    maps.forEach((map) => map.setAttribute("viewBox", `${view.x - across / 2} ${view.y - up / 2} ${across} ${up}`));
    section.style.setProperty("--zoom", view.zoom);
    section.classList.toggle("zoomed", view.zoom < 1);
    const least = across / 8 / unitsPerKm;
    const power = 10 ** Math.floor(Math.log10(least));
    const km = [1, 2, 5, 10].map((step) => step * power).find((round) => round >= least);
    for (const bar of section.querySelectorAll(".scale")) {
      bar.style.width = `${((km * unitsPerKm) / across) * 100}%`;
      bar.textContent = km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`;
    }
    tip.hidden = true;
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

  function showTip(station) {
    tip.textContent = station.getAttribute("aria-label");
    tip.hidden = false;
    tip.style.left = "0";
    const box = station.getBoundingClientRect();
    const left = Math.min(box.left + box.width / 2 - tip.offsetWidth / 2, document.documentElement.clientWidth - tip.offsetWidth - 4);
    tip.style.left = `${Math.max(4, left) + scrollX}px`;
    tip.style.top = `${box.bottom + 6 + scrollY}px`;
  }

  section.querySelector(".tools").hidden = false;
  for (const button of section.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => {
      const factor = Number(button.dataset.zoom);
      if (factor === 0) view = { ...home };
      zoomBy(factor || 1);
    });
  }
  for (const box of section.querySelectorAll("[data-layer]")) {
    box.addEventListener("change", () => {
      if (box.dataset.layer === "far") section.classList.toggle("show-far", box.checked);
      else section.classList.toggle("hide-close", !box.checked);
    });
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
  for (const station of section.querySelectorAll(".station")) {
    for (const name of ["mouseenter", "focus"]) station.addEventListener(name, () => showTip(station));
    for (const name of ["mouseleave", "blur"]) station.addEventListener(name, () => (tip.hidden = true));
  }
})();
