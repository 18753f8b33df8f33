// A box holds its control's value, and the slider follows it. An empty box shows the solver's choice.
const shownIn = (text, placeholder) => parseFloat((text || placeholder || "").replaceAll(",", ""));

window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  explore: {
    moveSlider(text, placeholder, slider) {
      const value = shownIn(text, placeholder);
      if (Number.isFinite(value)) window.dash_clientside.set_props(slider, { value });
    },
    fillBox(value, text, placeholder, min, max, step) {
      const within = (number) => Math.min(Math.max(number, min), max);
      const isFollowing = Math.abs(within(value) - within(shownIn(text, placeholder))) < 0.51 * step;
      return isFollowing ? window.dash_clientside.no_update : String(Number(value.toPrecision(12)));
    },
  },
});
