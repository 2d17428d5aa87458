"""The scale factors of a .tir file, which are among its law's parameters."""

# At 0, each of these would leave a curve without a force or a slope.
POSITIVE_SCALES = ("LFZO", "LCX", "LMUX", "LKX", "LCY", "LMUY", "LKY")
RELAXATION_SCALES = ("LSGKP", "LSGAL")
SCALES = (
    *POSITIVE_SCALES,
    *RELAXATION_SCALES,
    *("LEX", "LHX", "LVX", "LEY", "LHY", "LVY", "LKYC", "LKZC", "LGAX", "LGAY", "LGAZ"),
    *("LTR", "LRES", "LXAL", "LYKA", "LVYKA", "LS", "LMX", "LVMX", "LMY"),
)
