"""The report's colours. Each has one meaning, in plots, pictures, animations and text alike."""

COLOURS = {
    "ink": "#1f2933",  # text, sketches and guide lines
    "faint": "#5a6673",  # captions and axes
    "rule": "#e1e5ea",  # grids and borders
    "reference": "#aab1b9",
    # These two are Okabe and Ito's, which stay apart for colour-blind readers.
    "nhcontact": "#0072b2",
    "stock": "#e69f00",
    "stable": "#ebe2f7",
    "passed": "#0b7a53",
    "failed": "#b42318",
}
