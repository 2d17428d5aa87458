// The animations play without this script. It adds their controls, and stops those out of sight.
const still = matchMedia("(prefers-reduced-motion: reduce)").matches;

for (const film of document.querySelectorAll(".film")) {
  const panels = [...film.querySelectorAll("svg")];
  const [button, slider, clock] = film.querySelector(".controls").children;
  const seconds = Number(film.dataset.seconds);
  const speed = Number(film.dataset.speed);
  let playing = !still;
  let visible = false;

  const seek = (time) => panels.forEach((panel) => panel.setCurrentTime(time));
  const showTime = () => {
    slider.value = (panels[0].getCurrentTime() % seconds) * speed;
    clock.value = `${Number(slider.value).toFixed(2)} s`;
  };
  const update = () => {
    button.textContent = playing ? "Pause" : "Play";
    for (const panel of panels) {
      if (playing && visible) panel.unpauseAnimations();
      else panel.pauseAnimations();
    }
  };

  button.addEventListener("click", () => {
    playing = !playing;
    update();
  });
  slider.addEventListener("input", () => {
    playing = false;
    update();
    seek(slider.value / speed);
    showTime();
  });
  new IntersectionObserver((entries) => {
    visible = entries.at(-1).isIntersecting;
    update();
  }).observe(film);
  setInterval(() => playing && visible && showTime(), 50);

  film.querySelector(".controls").hidden = false;
  update();
  seek(still ? slider.max / speed : 0);
  showTime();
}
